package format

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// value prints a statement up to the end of x, if there is an x.
func (p *printer) value(x parse.Expr) {
	if x == nil {
		return
	}
	p.upTo(x.Pos())
	concat, ok := x.(*parse.ConcatExpr)
	if !ok || !p.wrapped() {
		p.expr(x)
		return
	}
	// The author put the first operand below the "=", and the rest line up with it.
	p.before.wrap = wrapAlways
	p.operands(concat)
}

func (p *printer) expr(x parse.Expr) {
	p.upTo(x.Pos()) // a leading "+"
	switch x := x.(type) {
	case *parse.ParenExpr:
		p.parenthesised(x.X, x.End())
	case *parse.NotExpr:
		p.token()
		p.expr(x.X)
	case *parse.CallExpr:
		p.token()
		p.arguments(x.Args, x.End())
	case *parse.ConcatExpr:
		p.openGroup()
		p.operands(x)
		p.line.closeGroup()
	case *parse.BinaryExpr:
		p.binary(x)
	default:
		p.literal(x)
	}
}

func (p *printer) literal(x parse.Expr) {
	if p.tok.Op == parse.Minus {
		p.token()
		p.before.tight = true
	}
	p.upTo(x.End())
}

// openGroup opens a group with the next token. What goes before that token
// is still the outer group's affair.
func (p *printer) openGroup() { p.opening++ }

func (p *printer) binary(x *parse.BinaryExpr) {
	if isLogic(x) {
		p.openGroup()
		p.chain(x)
		p.line.closeGroup()
		return
	}
	p.expr(x.X)
	p.before.wrap = wrapSuppressed // a long pattern is no reason to break the call before it
	p.token()
	p.expr(x.Y)
}

func isLogic(x parse.Expr) bool {
	binary, ok := x.(*parse.BinaryExpr)
	return ok && (binary.Op == parse.And || binary.Op == parse.Or)
}

// chain prints a run of "&&", or of "||", with a term to a line if the open group is broken.
func (p *printer) chain(x *parse.BinaryExpr) {
	if left, ok := x.X.(*parse.BinaryExpr); ok && left.Op == x.Op {
		p.chain(left)
	} else {
		p.expr(x.X)
	}
	if p.separator(wrapWithGroup) {
		p.line.breakOpenGroups()
	}
	p.expr(x.Y)
}

// separator prints an operator or a comma, and lets the line break after it.
// It reports whether the source has a line break on either side.
func (p *printer) separator(after wrap) (wrapped bool) {
	wrapped = p.wrapped()
	if p.opensSilencedLine() {
		p.before.wrap = wrapAlways
	}
	if p.displaced() || p.opensSilencedLine() {
		p.token() // it starts a line, so another break would leave it alone there
		return true
	}
	p.token()
	p.before.wrap = after
	return wrapped || p.wrapped()
}

// parenthesised prints "(", x and ")", which comes before end.
func (p *printer) parenthesised(x parse.Expr, end source.Pos) {
	breaks := !hugs(x) || p.hasComments(end)
	p.list(1, breaks, func(int) {
		if isLogic(x) {
			p.chain(x.(*parse.BinaryExpr))
		} else {
			p.expr(x)
		}
	})
}

func (p *printer) arguments(args []parse.Expr, end source.Pos) {
	p.before.tight = true
	breaks := len(args) > 1 || p.hasComments(end)
	if len(args) == 1 {
		_, isCall := args[0].(*parse.CallExpr)
		breaks = breaks || !isCall && !hugs(args[0])
	}
	p.list(len(args), breaks, func(i int) { p.expr(args[i]) })
}

// list prints n elements within parentheses. If it breaks at all, each gets a line.
func (p *printer) list(n int, breaks bool, element func(int)) {
	between := wrapNever
	if breaks {
		between = wrapWithGroup
		p.openGroup()
	}
	p.token()
	if p.before.wrap = between; breaks && p.wrapped() {
		p.line.breakOpenGroups()
	}
	for i := range n {
		if i > 0 {
			p.separator(between)
		}
		element(i)
	}
	p.before = joint{wrap: between, outdent: true}
	if p.token(); breaks {
		p.line.closeGroup()
	}
}

// hugs reports whether x stays on the line of the parentheses around it, since
// it has nowhere to break, or parentheses of its own to do so.
func hugs(x parse.Expr) bool {
	switch x := x.(type) {
	case *parse.NotExpr:
		return hugs(x.X)
	case *parse.ParenExpr:
		return true
	case *parse.BinaryExpr:
		return !isLogic(x) && isAtom(x.X) && isAtom(x.Y)
	}
	return isAtom(x)
}

// isAtom reports whether x has nowhere to break.
func isAtom(x parse.Expr) bool {
	switch x := x.(type) {
	case *parse.CallExpr:
		return len(x.Args) == 0 || len(x.Args) == 1 && isAtom(x.Args[0])
	case *parse.ParenExpr, *parse.NotExpr, *parse.BinaryExpr, *parse.ConcatExpr:
		return false
	}
	return true
}

// operands prints a concatenation. Its author's line breaks are kept, since
// they follow the shape of the text being built. A line that is too long is
// broken before a string if possible, which keeps a label with its value.
func (p *printer) operands(x *parse.ConcatExpr) {
	fill := p.fill
	if slices.ContainsFunc(x.Parts, p.spansLines) {
		fill = wrapNever // a page with values set into it
	}
	p.findField(x.Parts)
	p.expr(x.Parts[0].X)
	label := -1 // the item that starts the last string
	for i, part := range x.Parts[1:] {
		p.join(part, fill)
		p.findField(x.Parts[i+1:])
		start := len(p.line.items)
		p.expr(part.X)
		end := len(p.line.items)
		p.line.items[start].reach = end
		if _, isString := part.X.(*parse.StringLit); isString {
			label = start
		} else if label >= 0 {
			p.line.items[label].reach = end
		}
	}
}

// join prints the sign before an operand, if it has one, and says how to break there.
func (p *printer) join(part parse.ConcatPart, fill wrap) {
	if addsTime(part) {
		p.token()
		return
	}
	wrapped := p.wrapped()
	if part.Op == parse.NoOp {
		p.before.wrap = fill
	} else {
		displaced := p.displaced() || p.opensSilencedLine()
		wrapped = p.separator(fill) && !displaced
	}
	if wrapped {
		p.before.wrap = wrapAlways
	}
}

func (p *printer) spansLines(part parse.ConcatPart) bool {
	s, ok := part.X.(*parse.StringLit)
	return ok && s.Long && strings.Contains(p.text[s.From:s.To], "\n")
}

// addsTime reports whether part is the like of "+ 5m", which makes one value with "now".
func addsTime(part parse.ConcatPart) bool {
	_, isTime := part.X.(*parse.RTimeLit)
	return isTime && part.Op != parse.NoOp
}

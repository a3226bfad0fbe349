package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// call checks a call in an expression.
func (c *exprChecker) call(e *parse.CallExpr, want builtin.Type) Expr {
	name, at := e.Func.Text, c.span(e.Func)
	if name == "if" {
		return c.ifExpr(e, want)
	} else if c.frame.isUnitName(e.Func) {
		return c.unitValue(e)
	}
	fn := builtin.LookupFunction(name)
	switch r := c.symbols.subs[name]; {
	case fn != nil && fn.Result != builtin.Void:
		return c.funcCall(e, fn)
	case fn != nil:
		c.errorf(ruleType, at, "%s has no result", name).help("make it a statement of its own")
	case r != nil && r.Result == builtin.Void:
		c.frame.noteCall(r, at)
		c.errorf(ruleType, at, "%s has no type, so it has no result", name).help("run it with call, or give it a type")
	case r != nil:
		if args, ok := c.subArgs(r, e.Func, e.Args); ok {
			return &SubCall{c.at(e), r.Sub, args}
		}
		return &Bad{c.at(e)}
	case reportLaterVarnish(c.reporter, name+"()", at):
	case c.mayBeExternalSub(name):
		return &SubCall{node: c.at(e), Sub: c.externalSub(e.Func, e.Args, guessType(want))}
	default:
		reportUnknownFunction(c.reporter, name, at)
	}
	c.checkOnly(e.Args...)
	return &Bad{c.at(e)}
}

// mayBeExternalSub reports whether an unknown callee is taken for a subroutine
// outside the files, rather than for a misspelt function.
func (c *exprChecker) mayBeExternalSub(name string) bool {
	if !isPlainName(name) {
		return false
	}
	return c.missing.wasMentioned(kindSub, name) || nearFunction(c.reporter, name) == ""
}

// externalSub checks a call of a subroutine that is declared nowhere. Its
// stand-in does nothing, so the arguments are checked and dropped.
func (c *exprChecker) externalSub(name *parse.Name, args []parse.Expr, result builtin.Type) *Sub {
	at := c.span(name)
	c.missing.reportName(kindSub, name.Text, at, declaredNames(c.symbols.subs))
	c.checkOnly(args...)
	r := c.symbols.externalSub(name.Text, result)
	c.frame.noteCall(r, at)
	return r.Sub
}

func reportUnknownFunction(rp *reporter, name string, at source.Span) {
	rp.errorf(ruleUndefined, at, "there is no function %s", name).suggest(nearFunction(rp, name))
}

// ifExpr checks if(condition, then, else).
func (c *exprChecker) ifExpr(e *parse.CallExpr, want builtin.Type) Expr {
	if !c.countArgs(e.Func, e.Args, 3, 3, func() string { return "if(condition, STRING then, STRING else)" }) {
		return &Bad{c.at(e)}
	}
	if refusesStrings(want) {
		c.condition(e.Args[0])
		c.checkOnly(e.Args[1:]...)
		return c.errorf(ruleType, c.span(e.Func), "if() can only choose a STRING, and %s is needed here",
			withArticle(want)).
			help("use an if statement, with a set in each branch").bad()
	}
	const what = "each choice of if()"
	return &Choose{
		c.at(e), c.condition(e.Args[0]), c.passed(e.Args[1], builtin.String, what),
		c.passed(e.Args[2], builtin.String, what),
	}
}

// countArgs reports whether there are from least to most arguments. A negative most is no limit.
func (c *exprChecker) countArgs(callee *parse.Name, args []parse.Expr, least, most int, signature func() string) bool {
	tooMany := most >= 0 && len(args) > most
	if len(args) >= least && !tooMany {
		return true
	}
	count := fmt.Sprintf("%d to %d arguments", least, most)
	switch {
	case most < 0:
		count = fmt.Sprintf("%d or more arguments", least)
	case most == 0:
		count = "no arguments"
	case least == 1 && most == 1:
		count = "1 argument"
	case least == most:
		count = fmt.Sprintf("%d arguments", least)
	}
	c.errorf(ruleType, c.span(callee), "%s takes %s, not %d", callee.Text, count, len(args)).
		note("it is " + signature())
	c.checkOnly(args...)
	return false
}

// subArgs notes a call of r and checks its arguments. It reports whether the call is sound.
func (c *exprChecker) subArgs(r *routine, callee *parse.Name, args []parse.Expr) ([]Expr, bool) {
	c.frame.noteCall(r, c.span(callee))
	if !c.countArgs(callee, args, len(r.Params), len(r.Params), r.Signature) {
		return nil, false
	}
	checked := make([]Expr, len(args))
	for i, param := range r.Params {
		checked[i] = c.converter.argument(c.value(args[i], param.Type), param.Type, param.Name, r.Name)
	}
	return checked, r.Result != builtin.Invalid
}

// Signature returns the subroutine's heading, such as "fits(STRING var.s) BOOL".
func (s *Sub) Signature() string {
	params := make([]string, len(s.Params))
	for i, p := range s.Params {
		params[i] = p.Type.String() + " " + p.Name
	}
	return strings.TrimSuffix(s.Name+"("+strings.Join(params, ", ")+") "+s.Result.String(), " VOID")
}

// funcCall checks a call of one of Fastly's functions.
func (c *exprChecker) funcCall(e *parse.CallExpr, fn *builtin.Function) Expr {
	least, most := 0, len(fn.Params)
	for _, p := range fn.Params {
		if !p.Optional {
			least++
		}
		if p.Repeats {
			most = -1
		}
	}
	if !c.countArgs(e.Func, e.Args, least, most, fn.Signature) {
		return &Bad{c.at(e)}
	}
	c.frame.noteDemand(fn.Scope, c.span(e.Func), toUse)
	call := c.slabs.calls.New(FuncCall{c.at(e), fn, c.slabs.operands.Take(len(e.Args))})
	for i, arg := range e.Args {
		call.Args[i] = c.funcArg(arg, &fn.Params[min(i, len(fn.Params)-1)], fn)
	}
	checkConstants(c.reporter, call)
	return call
}

func (c *exprChecker) funcArg(e parse.Expr, p *builtin.Param, fn *builtin.Function) Expr {
	switch p.Type {
	case builtin.Word:
		return c.wordArg(e, p, fn)
	case builtin.Header:
		return c.headerArg(e, fn)
	}
	x := c.value(e, p.Type)
	if p.Type == builtin.RTime && x.Type() == builtin.Time {
		x = convert(x, p.Type) // Fastly's own list types these parameters as TIME
	}
	if fn.Name == "std.time" && p.Type == builtin.Time && x.Type() == builtin.RTime {
		x = convert(x, p.Type) // deployed services write std.time(text, 0s)
	}
	x = c.converter.argument(x, p.Type, p.Name, fn.Name)
	if ref, ok := x.(*TableRef); ok && p.Holds != builtin.Invalid {
		return c.tableArg(ref, p.Holds, fn)
	}
	if p.Constant && x.Type() != builtin.Invalid && !isLiteral(x) {
		return c.errorf(ruleType, x.Span(), "argument %s of %s must be a literal", p.Name, fn.Name).bad()
	}
	return x
}

// wordArg checks an argument that is one of a few bare words, such as sha256.
func (c *exprChecker) wordArg(e parse.Expr, p *builtin.Param, fn *builtin.Function) Expr {
	at := c.span(e)
	name, ok := e.(*parse.Name)
	if !ok || !slices.Contains(p.Choices, name.Text) {
		r := c.errorf(ruleType, at, "argument %s of %s must be %s", p.Name, fn.Name, joinWords(p.Choices, "or"))
		if lit, quoted := e.(*parse.StringLit); quoted && slices.Contains(p.Choices, lit.Value) {
			return r.help("drop the quotes").bad()
		}
		return r.suggest(c.nearest(oneLine(at), slices.Values(p.Choices))).bad()
	}
	// A word that stands for a message is good only where its headers are.
	if def, _ := builtin.LookupVariable(strings.TrimSuffix(name.Text, ".headers") + ".headers"); def != nil {
		c.frame.noteDemand(def.Read, at, toUse)
	}
	return &Word{node{at}, name.Text}
}

func (c *exprChecker) headerArg(e parse.Expr, fn *builtin.Function) Expr {
	x := c.value(e, anyType)
	header, ok := x.(*Header)
	isWhole := ok && header.Field == ""
	if isWhole || x.Type() == builtin.Invalid {
		return x
	}
	return c.errorf(ruleType, x.Span(), "%s takes a whole header, such as req.http.Cookie", fn.Name).bad()
}

func (c *exprChecker) tableArg(ref *TableRef, holds builtin.Type, fn *builtin.Function) Expr {
	t := ref.Table
	c.symbols.inferTableType(t, holds)
	if t.Type == holds || t.Type == builtin.Invalid {
		return ref
	}
	r := c.errorf(ruleType, ref.span, "%s needs a table of %s, and %s holds %s", fn.Name, holds, t.Name, t.Type).
		related(t.NameSpan, "declared here")
	for other := range builtin.Functions() {
		if len(other.Params) > 0 && other.Params[0].Holds == t.Type {
			r.help("use " + other.Name)
		}
	}
	return r.bad()
}

// checkConstants refuses the literals that Fastly's compiler looks into.
func checkConstants(rp *reporter, call *FuncCall) {
	switch args := call.Args; call.Func.Name {
	case "addr.extract_bits":
		start, okStart := args[1].(*IntegerLit)
		count, okCount := args[2].(*IntegerLit)
		switch {
		case !okStart || !okCount:
		case count.Value < 0 || count.Value > 32:
			rp.errorf(ruleType, count.span, "addr.extract_bits takes from 0 to 32 bits, not %d", count.Value)
		case start.Value < 0 || start.Value > 128-count.Value:
			rp.errorf(ruleType, start.span, "%d bits from bit %d lie outside the 128 of an address",
				count.Value, start.Value)
		}
	case "header.filter", "header.filter_except":
		checkHeaderNames(rp, call)
	case "subfield":
		if lit, ok := args[len(args)-1].(*StringLit); ok && len(args) == 3 && len(lit.Value) != 1 {
			rp.errorf(ruleType, lit.span, "the separator of subfield must be one character")
		}
	}
}

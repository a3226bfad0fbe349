package format

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

func (p *printer) file() {
	p.line.reset()
	p.advance()
	afterBody := false
	for _, node := range p.tree.Nodes {
		if isMacro(node) {
			continue
		}
		above := blankIfGiven
		if afterBody || hasBody(node) {
			above = blankAlways
		}
		p.startLine(above)
		p.node(node)
		afterBody = hasBody(node)
	}
	p.outerComments(blankIfGiven)
}

// isMacro reports whether node is a macro, which is printed as the comment that it is.
func isMacro(node parse.Node) bool {
	_, ok := node.(*parse.MacroStmt)
	return ok
}

func hasBody(node parse.Node) bool {
	switch node.(type) {
	case *parse.ACLDecl, *parse.BackendDecl, *parse.DirectorDecl, *parse.TableDecl, *parse.SubDecl,
		*parse.DescribeDecl:
		return true
	}
	return false
}

// node prints a declaration or a statement on the line that has been started.
func (p *printer) node(node parse.Node) {
	switch node := node.(type) {
	case *parse.BlockStmt:
		p.block(node)
	case *parse.IfStmt:
		p.ifChain(node)
	case *parse.SwitchStmt:
		p.switchStmt(node)
	case *parse.SetStmt:
		p.value(node.Value)
	case *parse.AddStmt:
		p.value(node.Value)
	case *parse.DeclareStmt:
		p.value(node.Value)
	case *parse.LogStmt:
		p.value(node.Line)
	case *parse.SyntheticStmt:
		p.value(node.Body)
	case *parse.ErrorStmt:
		p.value(node.Status)
		p.value(node.Response)
	case *parse.ReturnStmt:
		p.token()
		p.before.tight = isAction(node.Value)
		p.value(node.Value)
	case *parse.CallStmt:
		if p.upTo(node.Sub.End()); p.tok.Kind == parse.LeftParen {
			p.arguments(node.Args, node.End())
		}
	case *parse.ExprStmt:
		p.expr(node.Call)
	case parse.Decl:
		p.decl(node)
	}
	p.upTo(node.End())
}

// isAction reports whether x is the like of (lookup).
func isAction(x parse.Expr) bool {
	paren, ok := x.(*parse.ParenExpr)
	if !ok {
		return false
	}
	name, ok := paren.X.(*parse.Name)
	return ok && !strings.Contains(name.Text, ".")
}

// braces prints the rest of a heading, "{", what inside prints a level deeper, and "}".
func (p *printer) braces(inside func()) { p.bracesThen(false, inside) }

// bracesThen is braces for a block that an "else" may follow. An empty block is
// closed up to "{}", but not if that would pull an "else" up from its own line.
func (p *printer) bracesThen(hasElse bool, inside func()) {
	for p.tok.Kind != parse.LeftBrace {
		p.token()
	}
	p.before.outdent = true
	p.token()
	if p.tok.Kind == parse.RightBrace && len(p.comments) == 0 && (!hasElse || !p.wrapped()) {
		p.before.tight = true
		p.token()
		return
	}
	p.flush()
	p.level++
	inside()
	p.outerComments(p.spacing())
	p.level--
	p.breakLine()
	p.token()
}

// spacing drops a blank line at the start of a block or a clause, and keeps others.
func (p *printer) spacing() spacing {
	if p.prev.Kind == parse.LeftBrace {
		return blankNever
	}
	return blankIfGiven
}

func (p *printer) block(block *parse.BlockStmt) {
	p.braces(func() { p.statements(block.Stmts) })
}

func (p *printer) statements(list []parse.Stmt) {
	for _, stmt := range list {
		if !isMacro(stmt) {
			p.startLine(p.spacing())
			p.node(stmt)
		}
	}
}

func (p *printer) ifChain(branch *parse.IfStmt) {
	for {
		p.heading(branch.Cond, branch.Then.Pos())
		p.bracesThen(branch.Else != nil, func() { p.statements(branch.Then.Stmts) })
		if branch.Else == nil {
			return
		}
		// Comments above an "else" are about its branch, so they keep their lines.
		if p.displaced() {
			p.startLine(blankIfGiven)
		}
		next, ok := branch.Else.(*parse.IfStmt)
		if !ok {
			p.node(branch.Else)
			return
		}
		branch = next
	}
}

// heading prints an "if" or a "switch" up to its ")", which comes before end.
func (p *printer) heading(x parse.Expr, end source.Pos) {
	for p.tok.Kind != parse.LeftParen {
		p.token()
	}
	p.parenthesised(x, end)
}

func (p *printer) switchStmt(stmt *parse.SwitchStmt) {
	end := stmt.End()
	if len(stmt.Cases) > 0 {
		end = stmt.Cases[0].Pos()
	}
	p.heading(stmt.Subject, end)
	p.braces(func() {
		for _, clause := range stmt.Cases {
			p.flush()
			p.level-- // level with the "switch"
			p.startLine(p.spacing())
			for p.value(clause.Value); p.tok.Kind != parse.Colon; {
				p.token()
			}
			p.token()
			p.flush()
			p.level++
			p.statements(clause.Stmts)
		}
	})
}

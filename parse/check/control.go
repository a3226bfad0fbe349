package check

import (
	"maps"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func (c *checker) returnStmt(s *parse.ReturnStmt) Stmt {
	r, at := c.frame.routine, c.at(s)
	switch {
	case r.Result != builtin.Void:
		return c.returnValue(s)
	case s.Value != nil:
		return c.returnAction(s)
	case r.kind == stateSub:
		return c.errorf(ruleControlFlow, at.span, "a return from %s must say where to go next", r.Name).
			help("write " + listReturns(r.Scope)).bad()
	}
	return &Return{node: at}
}

func (c *checker) returnValue(s *parse.ReturnStmt) Stmt {
	r, at := c.frame.routine, c.at(s)
	if r.Result == builtin.Invalid {
		return &Bad{at}
	}
	if _, isAction := c.actionOf(s.Value); isAction || s.Value == nil {
		return c.errorf(ruleControlFlow, at.span, "%s must return %s", r.Name, a(r.Result)).bad()
	}
	if r.Result == builtin.Bool && !is[*parse.IntegerLit](s.Value) && !is[*parse.StringLit](s.Value) {
		return &Return{at, c.condition(s.Value)}
	}
	value := c.assigned(s.Value, r.Result, "the result of "+r.Name)
	if _, joined := value.(*Concat); joined {
		c.errorf(ruleType, value.Span(), "return takes one operand, not a concatenation").
			help("set a local to the whole string, and return that")
	}
	return &Return{at, value}
}

func (c *checker) actionOf(e parse.Expr) (builtin.Action, bool) {
	name, ok := unparen(e).(*parse.Name)
	if !ok || c.declaredAs(name.Text) != builtin.Invalid && c.frame.routine.Result != builtin.Void {
		return builtin.NoAction, false
	}
	return builtin.LookupAction(name.Text)
}

func (c *checker) returnAction(s *parse.ReturnStmt) Stmt {
	at, value := c.at(s), unparen(s.Value)
	action, ok := c.actionOf(value)
	if !ok {
		c.notAnAction(value)
		return &Bad{at}
	}
	if c.frame.routine.kind != pipeSub {
		c.demand(statesAllowing(action), c.span(value), toReturn)
	}
	if action == builtin.ReturnError {
		return &Error{node: at}
	}
	return &Exit{at, action}
}

func (c *checker) notAnAction(e parse.Expr) {
	r, at := c.frame.routine, c.span(e)
	if call, ok := e.(*parse.CallExpr); ok && c.laterVarnish(call.Func.Text+"()", at) {
		return
	}
	name, ok := e.(*parse.Name)
	if ok && c.laterVarnish("return("+name.Text+")", at) {
		return
	}
	if ok && isPlainName(name.Text) {
		c.errorf(ruleUndefined, at, "%s is not an action", name.Text).help("write " + listReturns(r.fits)).
			suggest(c.nearest(name.Text, slices.Values(actionNames(r.fits))))
		return
	}
	help := "give it a type, as in: sub " + r.Name + " STRING {"
	if r.kind != customSub {
		help = "write " + listReturns(r.fits)
	}
	c.errorf(ruleControlFlow, at, "%s has no type, so it cannot return a value", r.Name).help(help)
}

func statesAllowing(action builtin.Action) builtin.Scope {
	var scope builtin.Scope
	for state := range builtin.Everywhere.States() {
		if state.Allows(action) {
			scope |= state.Scope()
		}
	}
	return scope
}

// actionNames lists the actions of a scope's states, but for those that few services want.
func actionNames(scope builtin.Scope) []string {
	var names []string
	for state := range scope.States() {
		for _, action := range state.Actions() {
			rare := action == builtin.ReturnPipe || action == builtin.ReturnChallenge || action == builtin.ReturnHitForPass
			if !rare && !slices.Contains(names, action.String()) {
				names = append(names, action.String())
			}
		}
	}
	return names
}

func listReturns(scope builtin.Scope) string {
	names := actionNames(scope)
	for i, name := range names {
		names[i] = "return(" + name + ")"
	}
	return list(names, "or")
}

func (c *checker) gotoStmt(s *parse.GotoStmt) Stmt {
	f, name := c.frame, s.Label.Text
	if label := f.labels[name]; label != nil && f.macro == nil {
		return c.errorf(ruleControlFlow, c.span(s), "goto %s jumps backward", name).
			related(label.span, "the label is here").note("VCL has no loops: a label must come after its goto").bad()
	}
	// Until its label is met, a goto has one that leads nowhere.
	jump := &Goto{c.at(s), &Label{Name: name}}
	put(&f.jumps, name, append(f.jumps[name], jump))
	return jump
}

func (c *checker) label(s *parse.LabelStmt) Stmt {
	f, label := c.frame, &Label{c.at(s), s.Name.Text}
	if first := f.labels[label.Name]; first != nil && (f.macro == nil || first.span != label.span) {
		c.duplicate("label "+label.Name, label.span, first.span)
	}
	put(&f.labels, label.Name, label)
	for _, jump := range f.jumps[label.Name] {
		jump.Label = label
	}
	delete(f.jumps, label.Name)
	return label
}

// closeLabels lands the gotos that never met their label at the end of body.
func (c *checker) closeLabels(body *Block) {
	f := c.frame
	for _, name := range slices.Sorted(maps.Keys(f.jumps)) {
		first := f.jumps[name][0]
		if label := f.labels[name]; label != nil {
			c.errorf(ruleControlFlow, first.span, "goto %s jumps backward", name).related(label.span, "the label is here")
		} else if !f.open && !c.unread[name] {
			c.errorf(ruleUndefined, first.span, "there is no label %s in %s", name, f.routine.Name).
				suggest(c.nearest(name, maps.Keys(f.labels)))
		}
		for _, jump := range f.jumps[name] {
			jump.Label = first.Label
		}
		body.Stmts = append(body.Stmts, first.Label)
		f.open = true // so that nothing is concluded from the new way to the end
	}
}

func (c *checker) switchStmt(s *parse.SwitchStmt) Stmt {
	stmt := &Switch{node: c.at(s), Subject: c.switchSubject(s.Subject)}
	if len(s.Cases) == 0 && !c.hasSyntaxErrors(c.file) {
		c.errorf(ruleControlFlow, c.firstWord(s), "a switch needs at least one case")
	}
	outer := len(c.frame.blockLocals)
	seen := make(map[caseKey]source.Span, len(s.Cases))
	for i, clause := range s.Cases {
		checked := &Case{node: c.at(clause), Test: c.caseTest(clause, seen)}
		c.caseBody(checked, clause, i == len(s.Cases)-1)
		stmt.Cases = append(stmt.Cases, checked)
	}
	c.frame.closeBrace(outer)
	return stmt
}

func (c *checker) switchSubject(e parse.Expr) Expr {
	x := c.value(e, anyType)
	switch x := x.(type) {
	case *Concat, *Compare, *Match, *Logical, *Not:
		return c.errorf(ruleType, x.Span(), "a switch takes a variable, a call or a literal").
			help("set a local to this value, and switch on that").bad()
	case *SubCall:
		if x.Type() != builtin.String {
			return c.errorf(ruleType, x.span, "a subroutine in a switch must return a STRING, and %s returns %s", x.Sub.Name, a(x.Type())).bad()
		}
	}
	return c.assign(x, builtin.String, "the subject of a switch")
}

// A caseKey tells the clauses of a switch apart. That of default is the zero one.
type caseKey struct {
	op    parse.Op
	value string
}

func (c *checker) caseTest(clause *parse.CaseClause, seen map[caseKey]source.Span) Expr {
	var test Expr
	key, at, what := caseKey{}, c.firstWord(clause), "default"
	if clause.Value != nil {
		at = c.span(clause.Value)
		lit, ok := clause.Value.(*parse.StringLit)
		if !ok {
			return c.errorf(ruleType, at, "a case must be one string literal").
				note("a switch turns its subject into a string").bad()
		}
		key, what = caseKey{parse.Equal, lit.Value}, "case "+at.Text()
		text := &StringLit{node{at}, lit.Value}
		if test = text; clause.Match {
			key.op, test = parse.Match, c.pattern(text)
		}
	}
	if first, repeated := seen[key]; repeated {
		c.errorf(ruleDuplicate, at, "this switch has %s twice", what).related(first, "the first is here")
	} else {
		seen[key] = at
	}
	return test
}

func (c *checker) caseBody(into *Case, clause *parse.CaseClause, last bool) {
	stmts := clause.Stmts
	var ending parse.Stmt
	if len(stmts) > 0 {
		ending = stmts[len(stmts)-1]
	}
	switch ending.(type) {
	case *parse.FallthroughStmt:
		if into.Fallthrough = !last; last {
			c.errorf(ruleControlFlow, c.span(ending), "the last case has nothing to fall through to").help("write break;")
		}
		stmts = stmts[:len(stmts)-1]
	case *parse.BreakStmt:
		stmts = stmts[:len(stmts)-1]
	default:
		if !slices.ContainsFunc(stmts, mayEndCase) {
			c.errorf(ruleControlFlow, c.firstWord(clause), "this case must end with break; or fallthrough;").
				note("that holds even after a return")
		}
	}
	into.Body = &Block{node: into.node}
	for _, s := range stmts {
		c.add(into.Body, s)
	}
}

// mayEndCase reports whether s draws an error of its own that tells how a case should end.
func mayEndCase(s parse.Stmt) bool {
	switch s := s.(type) {
	case *parse.BreakStmt, *parse.FallthroughStmt, *parse.BadStmt:
		return true
	case *parse.BlockStmt:
		return slices.ContainsFunc(s.Stmts, mayEndCase)
	case *parse.IfStmt:
		return mayEndCase(s.Then) || mayEndCase(s.Else)
	}
	return false
}

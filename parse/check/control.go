package check

import (
	"maps"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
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
			rare := action == builtin.ReturnPipe || action == builtin.ReturnChallenge ||
				action == builtin.ReturnHitForPass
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
			c.errorf(ruleControlFlow, first.span, "goto %s jumps backward", name).
				related(label.span, "the label is here")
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

package check

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

func (nr *nameResolver) unitVariable(n *parse.Name) Expr {
	if !slices.Contains(builtin.UnitVariables(), n.Text) {
		return nr.errorf(ruleUndefined, nr.span(n), "there is no variable %s", n.Text).
			suggest(nr.nearest(n.Text, slices.Values(builtin.UnitVariables()))).bad()
	}
	return &FuncCall{nr.at(n), &builtin.Function{Name: n.Text, Result: builtin.String}, nil}
}

func (c *stmtChecker) unitStmt(s *parse.ExprStmt) Stmt {
	switch n := c.exprs.unitCall(s.Call).(type) {
	case Stmt:
		return n
	case *FuncCall:
		return &Do{c.at(s), n}
	}
	return c.errorf(ruleType, c.span(s), "the result of %s must be used", s.Call.Func.Text).bad()
}

func (c *exprChecker) unitValue(e *parse.CallExpr) Expr {
	if x, ok := c.unitCall(e).(Expr); ok && x.Type() != builtin.Void {
		return x
	}
	return c.errorf(ruleType, c.span(e.Func), "%s has no result", e.Func.Text).bad()
}

// unitCall checks a call of assert.* or testing.*. One that plain VCL can express
// becomes that VCL, so the result may be a statement.
func (c *exprChecker) unitCall(e *parse.CallExpr) Node {
	name, at := e.Func.Text, c.at(e)
	var names []string
	for _, f := range builtin.UnitFunctions() {
		names = append(names, f.Name)
	}
	index := slices.Index(names, name)
	if index < 0 {
		return c.errorf(ruleUndefined, c.span(e.Func), "there is no function %s", name).
			suggest(c.nearest(name, slices.Values(names))).bad()
	}
	def := builtin.UnitFunctions()[index]
	if !c.countUnitArgs(e, def) {
		return &Bad{at}
	}
	switch name {
	case "testing.inspect":
		return c.names.namedVariable(e.Args[0])
	case "testing.inject_variable":
		return c.inject(at, c.names.namedVariable(e.Args[0]), e.Args[1])
	case "testing.override_host":
		return c.inject(at, &Header{node: at, Message: builtin.Req, Name: "Host"}, e.Args[0])
	}
	call := &FuncCall{at, &builtin.Function{Name: name, Result: def.Result}, nil}
	for i, param := range def.Params[:min(len(def.Params), len(e.Args))] {
		arg := c.unitArg(e.Args[i], param, call)
		if arg.Type() == builtin.Invalid {
			return &Bad{at}
		}
		call.Args = append(call.Args, arg)
	}
	return c.finishUnitCall(call, e)
}

func (c *exprChecker) countUnitArgs(e *parse.CallExpr, def builtin.UnitFunction) bool {
	var params []string
	least, most := 0, len(def.Params)
	for _, p := range def.Params {
		if params = append(params, p.String()); !p.Optional {
			least++
		}
	}
	if def.Name == "testing.call_subroutine" {
		most = -1
	}
	return c.countArgs(e.Func, e.Args, least, most, func() string {
		return def.Name + "(" + strings.Join(params, ", ") + ")"
	})
}

// finishUnitCall checks the functions whose arguments depend on the subroutine that they name.
func (c *exprChecker) finishUnitCall(call *FuncCall, e *parse.CallExpr) Expr {
	switch call.Func.Name {
	case "testing.call_subroutine":
		sub, args := call.Args[0].(*SubCall), e.Args[1:]
		if !c.countArgs(e.Func, e.Args, 1+len(sub.Sub.Params), 1+len(sub.Sub.Params), sub.Sub.Signature) {
			return &Bad{call.node}
		}
		for i, param := range sub.Sub.Params {
			x := c.value(args[i], param.Type)
			sub.Args = append(sub.Args, c.converter.argument(x, param.Type, param.Name, sub.Sub.Name))
		}
		call.Func.Result = sub.Sub.Result
	case "testing.mock":
		original, mock := call.Args[0].(*SubCall).Sub, call.Args[1].(*SubCall).Sub
		sameParams := slices.EqualFunc(original.Params, mock.Params, func(x, y *Local) bool { return x.Type == y.Type })
		if !sameParams || original.Result != mock.Result {
			return c.errorf(ruleType, call.span, "%s cannot stand in for %s",
				mock.Signature(), original.Signature()).bad()
		}
	}
	return call
}

func (c *exprChecker) unitArg(e parse.Expr, param builtin.UnitParam, call *FuncCall) Expr {
	switch param.Kind {
	case builtin.TakesCondition:
		return c.condition(e)
	case builtin.TakesAny:
		return checkComparable(c.reporter, c.value(e, anyType))
	case builtin.TakesSame:
		want := call.Args[len(call.Args)-1].Type()
		x := checkComparable(c.reporter, c.value(e, want))
		if same := c.converter.tryCoerce(x, want, passableTypes); same != nil && want != builtin.String {
			return same
		}
		return x
	case builtin.TakesAction:
		word := strings.ToLower(strings.Trim(c.span(e).Text(), `"`))
		if _, ok := builtin.LookupAction(word); !ok {
			return c.errorf(ruleUndefined, c.span(e), "%s is not something that a state returns", word).
				suggest(c.nearest(word, slices.Values(actionNames(builtin.Everywhere)))).bad()
		}
		return &Word{c.at(e), word}
	case builtin.TakesSub:
		return c.names.namedSub(e)
	}
	return c.passed(e, param.Type, "an argument of "+call.Func.Name)
}

func checkComparable(rp *reporter, x Expr) Expr {
	if x.Type() != builtin.Invalid && !comparables.has(x.Type()) {
		return rp.errorf(ruleType, x.Span(), "%s cannot be compared", withArticle(x.Type())).bad()
	}
	return x
}

// namedSub returns a SubCall that only names its subroutine. It is no edge of
// the call graph, so a test lends its scope to nothing.
func (nr *nameResolver) namedSub(e parse.Expr) Expr {
	name := strings.Trim(nr.span(e).Text(), `"`)
	r := nr.symbols.subs[name]
	if state, ok := builtin.LookupState(strings.TrimPrefix(name, "vcl_")); ok && name == state.Sub() {
		r = nr.symbols.states[state]
	}
	if r == nil {
		return nr.errorf(ruleUndefined, nr.span(e), "there is no subroutine %s", name).
			suggest(nr.nearest(name, declaredNames(nr.symbols.subs))).bad()
	}
	r.use(nr.span(e))
	return &SubCall{node: nr.at(e), Sub: r.Sub}
}

// namedVariable resolves the variable whose name a string literal holds.
func (nr *nameResolver) namedVariable(e parse.Expr) Expr {
	lit, ok := e.(*parse.StringLit)
	if !ok {
		return nr.errorf(ruleType, nr.span(e), "a variable is named by a string literal").bad()
	}
	return nr.read(&parse.Name{Range: lit.Range, Text: lit.Value}, anyType)
}

// inject returns a statement that sets target, even if it is read-only.
func (c *exprChecker) inject(at node, target Expr, value parse.Expr) Stmt {
	switch target := target.(type) {
	case *Bad:
		return target
	case *Variable, *Header:
		return &Set{at, target, parse.Assign, c.assigned(value, target.Type(), "the value")}
	}
	return c.errorf(ruleType, target.Span(), "only one of Fastly's variables can be injected").bad()
}

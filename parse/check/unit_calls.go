package check

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

func (c *checker) isTestName(n *parse.Name) bool {
	if c.frame == nil || !c.frame.routine.inTest {
		return false
	}
	family, _, _ := strings.Cut(n.Text, ".")
	return family == "assert" || family == "testing"
}

func (c *checker) testVariable(n *parse.Name) Expr {
	if !slices.Contains(builtin.UnitVariables(), n.Text) {
		return c.errorf(ruleUndefined, c.span(n), "there is no variable %s", n.Text).
			suggest(c.nearest(n.Text, slices.Values(builtin.UnitVariables()))).bad()
	}
	return &FuncCall{c.at(n), &builtin.Function{Name: n.Text, Result: builtin.String}, nil}
}

func (c *checker) testStmt(s *parse.ExprStmt) Stmt {
	switch n := c.testCall(s.Call).(type) {
	case Stmt:
		return n
	case *FuncCall:
		return &Do{c.at(s), n}
	}
	return c.errorf(ruleType, c.span(s), "the result of %s must be used", s.Call.Func.Text).bad()
}

func (c *checker) testValue(e *parse.CallExpr) Expr {
	if x, ok := c.testCall(e).(Expr); ok && x.Type() != builtin.Void {
		return x
	}
	return c.errorf(ruleType, c.span(e.Func), "%s has no result", e.Func.Text).bad()
}

// testCall returns plain VCL for the functions that can be said in it.
func (c *checker) testCall(e *parse.CallExpr) Node {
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
	if !c.countTestArgs(e, def) {
		return &Bad{at}
	}
	switch name {
	case "testing.inspect":
		return c.namedVariable(e.Args[0])
	case "testing.inject_variable":
		return c.inject(at, c.namedVariable(e.Args[0]), e.Args[1])
	case "testing.override_host":
		return c.inject(at, &Header{node: at, Message: builtin.Req, Name: "Host"}, e.Args[0])
	}
	call := &FuncCall{at, &builtin.Function{Name: name, Result: def.Result}, nil}
	for i, param := range def.Params[:min(len(def.Params), len(e.Args))] {
		arg := c.testArg(e.Args[i], param, call)
		if arg.Type() == builtin.Invalid {
			return &Bad{at}
		}
		call.Args = append(call.Args, arg)
	}
	return c.finishTestCall(call, e)
}

func (c *checker) countTestArgs(e *parse.CallExpr, def builtin.UnitFunction) bool {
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

func (c *checker) finishTestCall(call *FuncCall, e *parse.CallExpr) Expr {
	switch call.Func.Name {
	case "testing.call_subroutine":
		sub, args := call.Args[0].(*SubCall), e.Args[1:]
		if !c.countArgs(e.Func, e.Args, 1+len(sub.Sub.Params), 1+len(sub.Sub.Params), sub.Sub.Signature) {
			return &Bad{call.node}
		}
		for i, param := range sub.Sub.Params {
			sub.Args = append(sub.Args, c.argument(c.value(args[i], param.Type), param.Type, param.Name, sub.Sub.Name))
		}
		call.Func.Result = sub.Sub.Result
	case "testing.mock":
		original, mock := call.Args[0].(*SubCall).Sub, call.Args[1].(*SubCall).Sub
		if original.Result != mock.Result ||
			!slices.EqualFunc(original.Params, mock.Params, func(x, y *Local) bool { return x.Type == y.Type }) {
			return c.errorf(ruleType, call.span, "%s cannot stand in for %s",
				mock.Signature(), original.Signature()).bad()
		}
	}
	return call
}

func (c *checker) testArg(e parse.Expr, param builtin.UnitParam, call *FuncCall) Expr {
	switch param.Kind {
	case builtin.TakesCondition:
		return c.condition(e)
	case builtin.TakesAny:
		return c.scalar(c.value(e, anyType))
	case builtin.TakesSame:
		want := call.Args[len(call.Args)-1].Type()
		x := c.scalar(c.value(e, want))
		if same := c.tryCoerce(x, want, passableTypes); same != nil && want != builtin.String {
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
		return c.namedSub(e)
	}
	return c.passed(e, param.Type, "an argument of "+call.Func.Name)
}

func (c *checker) scalar(x Expr) Expr {
	if x.Type() != builtin.Invalid && !(printable &^ regexes).has(x.Type()) {
		return c.errorf(ruleType, x.Span(), "%s cannot be compared", a(x.Type())).bad()
	}
	return x
}

// namedSub returns a SubCall that only names its subroutine. It is no edge of
// the call graph, so a test lends its scope to nothing.
func (c *checker) namedSub(e parse.Expr) Expr {
	name := strings.Trim(c.span(e).Text(), `"`)
	r := c.subs[name]
	if state, ok := builtin.LookupState(strings.TrimPrefix(name, "vcl_")); ok && name == state.Sub() {
		r = c.states[state]
	}
	if r == nil {
		return c.errorf(ruleUndefined, c.span(e), "there is no subroutine %s", name).
			suggest(c.nearest(name, declaredNames(c.subs))).bad()
	}
	r.use(c.span(e))
	return &SubCall{node: c.at(e), Sub: r.Sub}
}

func (c *checker) namedVariable(e parse.Expr) Expr {
	lit, ok := e.(*parse.StringLit)
	if !ok {
		return c.errorf(ruleType, c.span(e), "a variable is named by a string literal").bad()
	}
	return c.name(&parse.Name{Range: lit.Range, Text: lit.Value}, anyType)
}

func (c *checker) inject(at node, target Expr, value parse.Expr) Stmt {
	switch target := target.(type) {
	case *Bad:
		return target
	case *Variable, *Header:
		return &Set{at, target, parse.Assign, c.assigned(value, target.Type(), "the value")}
	}
	return c.errorf(ruleType, target.Span(), "only one of Fastly's variables can be injected").bad()
}

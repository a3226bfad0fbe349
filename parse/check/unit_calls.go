package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

// testFunctions gives the parameters of each function of a test file. Beside
// VCL's types there are CONDITION, ANY, SAME as the argument before, and the
// name of an ACTION or a SUB. A question mark makes one optional.
func testFunctions() map[string]string {
	functions := map[string]string{
		"assert": "CONDITION", "assert.true": "CONDITION", "assert.false": "CONDITION",
		"assert.is_json": "STRING", "assert.is_notset": "STRING",
		"assert.equal": "ANY SAME", "assert.strict_equal": "ANY SAME",
		"assert.not_equal": "ANY SAME", "assert.not_strict_equal": "ANY SAME",
		"assert.equal_fold": "STRING STRING", "assert.match": "STRING STRING", "assert.not_match": "STRING STRING",
		"assert.contains": "STRING STRING", "assert.not_contains": "STRING STRING",
		"assert.starts_with": "STRING STRING", "assert.ends_with": "STRING STRING",
		"assert.subroutine_called": "SUB ANY?", "assert.not_subroutine_called": "SUB",
		"assert.restart": "", "assert.not_restart": "", "assert.state": "ACTION", "assert.not_state": "ACTION",
		"assert.error": "INTEGER STRING?", "assert.not_error": "",
	}
	for name := range functions {
		functions[name] += " STRING?" // the message
	}
	maps.Copy(functions, map[string]string{
		"testing.call_subroutine": "SUB", "testing.inspect": "STRING", "testing.inject_variable": "STRING ANY",
		"testing.override_host": "STRING", "testing.fixed_time": "ANY", "testing.fixed_access_rate": "FLOAT",
		"testing.table_set": "TABLE STRING STRING", "testing.table_merge": "TABLE TABLE",
		"testing.mock": "SUB SUB", "testing.restore_mock": "SUB", "testing.restore_all_mocks": "",
		"testing.get_env": "STRING", "testing.set_backend_health": "BACKEND BOOL",
	})
	return functions
}

var testVariables = []string{"testing.state", "testing.synthetic_body", "testing.origin_host_header"}

func (c *checker) isTestName(n *parse.Name) bool {
	if c.frame == nil || !c.frame.routine.inTest {
		return false
	}
	family, _, _ := strings.Cut(n.Text, ".")
	return family == "assert" || family == "testing"
}

func (c *checker) testVariable(n *parse.Name) Expr {
	if !slices.Contains(testVariables, n.Text) {
		return c.errorf(ruleUndefined, c.span(n), "there is no variable %s", n.Text).suggest(c.nearest(n.Text, slices.Values(testVariables))).bad()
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
	name, at, functions := e.Func.Text, c.at(e), testFunctions()
	signature, known := functions[name]
	if !known {
		return c.errorf(ruleUndefined, c.span(e.Func), "there is no function %s", name).
			suggest(c.nearest(name, slices.Values(slices.Sorted(maps.Keys(functions))))).bad()
	}
	params := strings.Fields(signature)
	most := len(params)
	if name == "testing.call_subroutine" {
		most = -1
	}
	if !c.countArgs(e.Func, e.Args, len(params)-strings.Count(signature, "?"), most, func() string { return name + "(" + strings.Join(params, ", ") + ")" }) {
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
	call := &FuncCall{at, &builtin.Function{Name: name, Result: builtin.Void}, nil}
	for i, param := range params[:min(len(params), len(e.Args))] {
		arg := c.testArg(e.Args[i], strings.TrimSuffix(param, "?"), call)
		if arg.Type() == builtin.Invalid {
			return &Bad{at}
		}
		call.Args = append(call.Args, arg)
	}
	return c.finishTestCall(call, e)
}

func (c *checker) finishTestCall(call *FuncCall, e *parse.CallExpr) Expr {
	switch call.Func.Name {
	case "testing.get_env":
		call.Func.Result = builtin.String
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
		if original.Result != mock.Result || !slices.EqualFunc(original.Params, mock.Params, func(x, y *Local) bool { return x.Type == y.Type }) {
			return c.errorf(ruleType, call.span, "%s cannot stand in for %s", mock.Signature(), original.Signature()).bad()
		}
	}
	return call
}

func (c *checker) testArg(e parse.Expr, param string, call *FuncCall) Expr {
	switch param {
	case "CONDITION":
		return c.condition(e)
	case "ANY":
		return c.scalar(c.value(e, anyType))
	case "SAME":
		want := call.Args[len(call.Args)-1].Type()
		x := c.scalar(c.value(e, want))
		if same := c.tryCoerce(x, want, passableTypes); same != nil && want != builtin.String {
			return same
		}
		return x
	case "ACTION":
		word := strings.ToLower(strings.Trim(c.span(e).Text(), `"`))
		if _, ok := builtin.LookupAction(word); !ok {
			return c.errorf(ruleUndefined, c.span(e), "%s is not something that a state returns", word).
				suggest(c.nearest(word, slices.Values(actionNames(builtin.Everywhere)))).bad()
		}
		return &Word{c.at(e), word}
	case "SUB":
		return c.namedSub(e)
	case "TABLE":
		return c.passed(e, builtin.Table, "an argument of "+call.Func.Name)
	}
	typ, _ := builtin.LookupType(param)
	return c.passed(e, typ, "an argument of "+call.Func.Name)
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
		return c.errorf(ruleUndefined, c.span(e), "there is no subroutine %s", name).suggest(c.nearest(name, declaredNames(c.subs))).bad()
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

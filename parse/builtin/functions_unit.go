package builtin

import (
	"slices"
	"sync"
)

// A UnitFunction is a function that only a file of unit tests may call.
// These are not Fastly's, so [Functions] leaves them out.
type UnitFunction struct {
	Name   string
	Params []UnitParam
	// Result is Invalid if it depends on the arguments.
	Result Type
}

// A UnitParam is a parameter of a [UnitFunction].
type UnitParam struct {
	Kind     UnitParamKind
	Type     Type // of a TakesType
	Optional bool
}

// A UnitParamKind says what a [UnitParam] takes, which may be more than a type can say.
type UnitParamKind uint8

// What a parameter of a test function takes.
const (
	TakesType      UnitParamKind = iota
	TakesCondition               // whatever "if" does
	TakesAny                     // a value of any type that can be compared
	TakesSame                    // a value to compare with the argument before
	TakesAction                  // the name of what a state returns
	TakesSub                     // the name of a subroutine
)

func (p UnitParam) String() string {
	text := [...]string{p.Type.String(), "CONDITION", "ANY", "SAME", "ACTION", "SUB"}[p.Kind]
	if p.Optional {
		return text + "?"
	}
	return text
}

// UnitFunctions returns the functions of unit tests. The caller must not change them.
func UnitFunctions() []UnitFunction { return unitFunctions() }

// UnitVariables returns the names of the variables of unit tests. Each is a STRING.
func UnitVariables() []string {
	return []string{"testing.state", "testing.synthetic_body", "testing.origin_host_header"}
}

var unitFunctions = sync.OnceValue(func() []UnitFunction {
	var (
		condition, value, same = UnitParam{Kind: TakesCondition}, UnitParam{Kind: TakesAny}, UnitParam{Kind: TakesSame}
		action, sub            = UnitParam{Kind: TakesAction}, UnitParam{Kind: TakesSub}
		text, table            = UnitParam{Type: String}, UnitParam{Type: Table}
	)
	optional := func(p UnitParam) UnitParam { p.Optional = true; return p }
	function := func(name string, result Type, params ...UnitParam) UnitFunction {
		return UnitFunction{name, params, result}
	}
	// An assertion ends with a message.
	assertion := func(name string, params ...UnitParam) UnitFunction {
		return UnitFunction{name, slices.Concat(params, []UnitParam{optional(text)}), Void}
	}
	return []UnitFunction{
		assertion("assert", condition),
		assertion("assert.contains", text, text),
		assertion("assert.ends_with", text, text),
		assertion("assert.equal", value, same),
		assertion("assert.equal_fold", text, text),
		assertion("assert.error", UnitParam{Type: Integer}, optional(text)),
		assertion("assert.false", condition),
		assertion("assert.is_json", text),
		assertion("assert.is_notset", text),
		assertion("assert.match", text, text),
		assertion("assert.not_contains", text, text),
		assertion("assert.not_equal", value, same),
		assertion("assert.not_error"),
		assertion("assert.not_match", text, text),
		assertion("assert.not_restart"),
		assertion("assert.not_state", action),
		assertion("assert.not_strict_equal", value, same),
		assertion("assert.not_subroutine_called", sub),
		assertion("assert.restart"),
		assertion("assert.starts_with", text, text),
		assertion("assert.state", action),
		assertion("assert.strict_equal", value, same),
		assertion("assert.subroutine_called", sub, optional(value)),
		assertion("assert.true", condition),

		function("testing.call_subroutine", Invalid, sub), // and then the subroutine's own arguments
		function("testing.fixed_access_rate", Void, UnitParam{Type: Float}),
		function("testing.fixed_time", Void, value),
		function("testing.get_env", String, text),
		function("testing.inject_variable", Void, text, value),
		function("testing.inspect", Invalid, text),
		function("testing.mock", Void, sub, sub),
		function("testing.override_host", Void, text),
		function("testing.restore_all_mocks", Void),
		function("testing.restore_mock", Void, sub),
		function("testing.set_backend_health", Void, UnitParam{Type: Backend}, UnitParam{Type: Bool}),
		function("testing.table_merge", Void, table, table),
		function("testing.table_set", Void, table, text, text),
	}
})

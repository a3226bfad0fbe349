package vm

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// maxUnitDepth stops a mock that calls what it stands in for.
const maxUnitDepth = 200

// A Unit runs the subroutines of unit tests, one after another on one context.
// It has a build of its own, so that requests pay nothing for mocks.
type Unit struct {
	Host // with the clock and the health that tests have set

	cc      *compiler
	context *Context
	mocks   map[*check.Sub]*check.Sub
	calls   map[*check.Sub]int
	depth   int
	// left is how the last subroutine that a test called ended its state.
	left builtin.Action
	now  time.Time
	rate *float64
	sick map[*check.Backend]bool
}

// NewUnit takes over a context, which must have a trace.
func (p *Program) NewUnit(c *Context) *Unit {
	u := &Unit{
		Host: c.Host, context: c, mocks: map[*check.Sub]*check.Sub{}, calls: map[*check.Sub]int{},
		sick: map[*check.Backend]bool{},
	}
	u.cc = p.compiler(p.store.overrides.Load(), true)
	u.cc.unit, c.Host = u, u
	return u
}

// Run runs a test or a hook as if in a state. Its error is a [*Mismatch] if an
// assertion failed.
func (u *Unit) Run(sub *check.Sub, state builtin.State) error {
	c := u.context
	c.enter(state)
	c.serviceID = u.cc.serviceID()
	c.Abort, c.Trace.Here.State, u.depth = nil, state, 0
	c.runState(u.cc.routine(sub))
	return c.Abort
}

// Now is the time that a test has fixed, if one has.
func (u *Unit) Now() time.Time {
	if u.now.IsZero() {
		return u.Host.Now()
	}
	return u.now
}

// Healthy is true until a test says otherwise.
func (u *Unit) Healthy(b *check.Backend) bool {
	if b == nil || u.sick[b] {
		return false
	}
	return b.Director == nil || len(b.Director.Members) == 0 ||
		slices.ContainsFunc(b.Director.Members, func(m check.Member) bool { return u.Healthy(m.Backend) })
}

// call counts each call, and looks for a mock. The callee is compiled only
// then, since mocks and tests can make cycles.
func (u *Unit) call(sub *check.Sub, args []check.Expr) expr[bool] {
	compiled := map[*check.Sub]expr[bool]{}
	return func(c *Context) bool {
		u.calls[sub]++
		callee := cmp.Or(u.mocks[sub], sub)
		if compiled[callee] == nil {
			compiled[callee] = u.cc.directCall(callee, args)
		}
		if u.depth++; u.depth > maxUnitDepth {
			c.fault(fmt.Errorf("%s calls itself through a mock or a test", sub.Name))
		}
		defer func() { u.depth-- }()
		return compiled[callee](c)
	}
}

// callSubroutine goes on with the test even if the callee ends the state.
func (u *Unit) callSubroutine(e *check.SubCall) operand {
	call := u.call(e.Sub, e.Args)
	run := func(c *Context) *cell {
		frame, height, at := c.frame, len(c.stack), c.at
		c.action, c.result = builtin.NoAction, cell{}
		c.runState(&routine{instructions: []instruction{{*at, func(c *Context) *label { call(c); return nil }}}})
		if c.Abort != nil {
			panic(halt{})
		}
		c.frame, c.stack, c.at, u.left = frame, c.stack[:height], at, c.action
		if u.left == builtin.ReturnError {
			c.Obj.Status, c.Obj.Reason = c.Raised.Status, c.RaisedReason()
		}
		return &c.result
	}
	if e.Type() == builtin.Void {
		return effect(func(c *Context) { run(c) })
	}
	return kindOf(e.Type()).fromCell(run)
}

func effect(do func(*Context)) operand {
	return expr[void](func(c *Context) void { do(c); return void{} })
}

// function compiles a function of test files, or one that they can fake.
// It returns nil for any other.
func (u *Unit) function(e *check.FuncCall) operand {
	sub := func(i int) *check.Sub { return e.Args[i].(*check.SubCall).Sub }
	switch e.Func.Name {
	case "testing.call_subroutine":
		return u.callSubroutine(e.Args[0].(*check.SubCall))
	case "testing.mock":
		return effect(func(*Context) { u.mocks[sub(0)] = sub(1) })
	case "testing.restore_mock":
		return effect(func(*Context) { delete(u.mocks, sub(0)) })
	case "testing.restore_all_mocks":
		return effect(func(*Context) { clear(u.mocks) })
	case "testing.fixed_time":
		return u.fixTime(u.cc.expression(e.Args[0]))
	case "ratelimit.check_rate", "ratelimit.check_rates", "ratelimit.ratecounter_increment":
		return u.fakeRate(e)
	}
	if b, ok := u.bindings()[e.Func.Name]; ok {
		return b.bind(u.cc.arguments(e))
	}
	if strings.HasPrefix(e.Func.Name, "assert") {
		return u.assertion(e)
	}
	return nil
}

func (u *Unit) bindings() map[string]binding {
	return map[string]binding{
		"testing.state":              pure0(func() string { return strings.ToUpper(u.left.String()) }),
		"testing.synthetic_body":     call0(func(c *Context) string { return string(c.Obj.Synthetic) }),
		"testing.origin_host_header": call0(originHost),
		"testing.get_env":            pure1(func(name string) String { return textIf(os.LookupEnv(name)) }),
		"testing.fixed_access_rate":  pure1(func(rate float64) void { u.rate = &rate; return void{} }),
		"testing.set_backend_health": pure2(func(b *check.Backend, well bool) void {
			u.sick[b] = !well
			return void{}
		}),
		"testing.table_set": call3(func(c *Context, t *table, key, value string) void {
			return u.setItems(c, t, map[string]string{key: value})
		}),
		"testing.table_merge": call2(func(c *Context, into, from *table) void {
			return u.setItems(c, into, u.itemsOf(c, from))
		}),
	}
}

func originHost(c *Context) String { return OriginHost(c.Req.Backend, c.Req.Header) }

func (u *Unit) itemsOf(c *Context, t *table) map[string]string {
	if t.holds != builtin.String {
		c.fault(fmt.Errorf("this table holds %s values, and only a STRING table can be edited", t.holds))
	}
	return *t.items.Load()
}

func (u *Unit) setItems(c *Context, t *table, more map[string]string) void {
	items := maps.Clone(u.itemsOf(c, t))
	maps.Copy(items, more)
	t.items.Store(&items)
	return void{}
}

func (u *Unit) fixTime(x operand) operand {
	read := stringForm(x)
	return effect(func(c *Context) {
		text := read(c).Text
		var ok bool
		if u.now, ok = parseTime(text); !ok {
			u.now, ok = parseTime(strings.Replace(text, " ", "T", 1) + "Z")
		}
		if !ok {
			c.fault(fmt.Errorf(
				"%q is not a time: give seconds since 1970, a TIME, or a date such as 2026-01-01 12:00:00", text))
		}
	})
}

// fakeRate answers from the rate that a test has fixed, once it has.
func (u *Unit) fakeRate(e *check.FuncCall) operand {
	args := u.cc.arguments(e)
	counted := bindings()[e.Func.Name].bind(args)
	if e.Type() == builtin.Integer {
		return u.orFixedRate(counted)
	}
	const firstLimit, argsPerLimit = 4, 4
	return expr[bool](func(c *Context) bool {
		if u.rate == nil {
			return as[bool](counted)(c)
		}
		for i := firstLimit; i < len(args); i += argsPerLimit {
			if *u.rate >= float64(as[int64](args[i])(c)) {
				return true
			}
		}
		return false
	})
}

func (u *Unit) orFixedRate(counted operand) operand {
	measure := toFloat(counted)
	return convert(expr[float64](func(c *Context) float64 {
		if u.rate == nil {
			return measure(c)
		}
		return *u.rate
	}), counted.vclType())
}

// injectable lets a test assign to a variable that VCL can only read.
func (u *Unit) injectable(v *check.Variable, p lvalue) lvalue {
	fixed, isReadOnly := p.(readOnly)
	switch {
	case !isReadOnly:
		return p
	case v.Counter != nil:
		fixed.value = u.orFixedRate(fixed.value)
	}
	if strings.Contains(v.Def.Name, "{") {
		return uninjectable{fixed}
	}
	def, _ := builtin.LookupVariable(currentName(v.Def))
	return kindOf(def.Type).remembered(def, fixed.value)
}

type uninjectable struct{ readOnly }

func (uninjectable) assign(operand) stmt {
	return func(c *Context) *label {
		c.fault(errors.New(
			"this variable cannot be injected; see testing.set_backend_health and testing.fixed_access_rate"))
		return nil
	}
}

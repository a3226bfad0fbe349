package localserve

import (
	"math/rand/v2"
	"time"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Mismatch is an assertion of a unit test that did not hold.
type Mismatch = vm.Mismatch

// A Unit runs single subroutines on one request, with no cache and no origin.
// The request is GET http://localhost/, and each response to it a 200.
type Unit struct {
	vm      *vm.Unit
	context *vm.Context
}

// NewUnit starts a request at a fixed time, for a program of [check.UnitTests].
func NewUnit(program *check.Program, now time.Time) (*Unit, error) {
	compiled, err := vm.Compile(program, vm.NewStore())
	if err != nil {
		return nil, err
	}
	node := stillHost{now: now, chance: rand.New(rand.NewPCG(0, 0))}
	c, err := EvalRequest{URL: "http://localhost/"}.context(node)
	if err != nil {
		return nil, err
	}
	c.Req.Backend = program.DefaultBackend
	answerOK(c)
	return &Unit{compiled.NewUnit(c), c}, nil
}

// Run runs a test or a hook as if in a state, and returns what it did.
// The error is a [*Mismatch] if an assertion failed.
func (u *Unit) Run(sub *check.Sub, state builtin.State) (*trace.Trace, error) {
	u.context.Trace = &trace.Trace{Detail: trace.Statements}
	return u.context.Trace, u.vm.Run(sub, state)
}

// A stillHost gives the same answers on every run.
type stillHost struct {
	bareHost
	now    time.Time
	chance *rand.Rand
}

func (h stillHost) Now() time.Time   { return h.now }
func (h stillHost) Rand() *rand.Rand { return h.chance }

package values

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Pass is a way in which vcl_recv runs again for a request that it has let through.
type Pass uint8

// The passes.
const (
	AfterRestart Pass = iota
	AtShield
	numPasses
)

// A SecondLook is what a test of vcl_recv finds on a second pass.
type SecondLook struct {
	Outcomes Outcomes
	// Subject is what the test asks about, or nil if it is not understood.
	Subject *Value
}

// SecondLook returns what a test finds on a second pass. Its outcomes are
// empty if that pass does not happen, or does not reach the test.
func (a *Analysis) SecondLook(pass Pass, test *flow.Step) SecondLook {
	return a.secondLooks[pass][test]
}

// lookAgain follows a request that vcl_recv lets through, back into vcl_recv.
// The main walks cannot tell this, as they join it with those that were refused.
func (l *lifecycle) lookAgain() {
	shielded := slices.ContainsFunc(l.program.Backends, (*check.Backend).IsShield)
	restarts := slices.ContainsFunc(l.graph.Exits, func(s *flow.Step) bool {
		return s.Action == builtin.ReturnRestart && (!s.Fastly || s.Sub() == l.program.States[builtin.Fetch])
	})
	if !shielded && !restarts {
		return
	}
	l.rehearsing, l.second = true, map[*flow.Step]SecondLook{}
	restarted := l.try(l.with(blind, restartsSlot, between(0, 0)))
	look := func(pass Pass, arriving env) {
		l.second = map[*flow.Step]SecondLook{}
		l.run(builtin.Recv, arriving)
		l.secondLooks[pass] = l.second
	}
	look(AfterRestart, l.with(restarted, restartsSlot, between(1, 1)))
	if shielded {
		look(AtShield, l.with(l.copyTwins(l.sent, "req."), restartsSlot, between(0, 0)))
	}
	l.rehearsing, l.second = false, nil
}

func (a *Analysis) noteSecondLook(test *flow.Step, e env, outcomes Outcomes) {
	look := a.second[test]
	look.Outcomes |= outcomes
	if subject := a.Subject(test); subject != nil {
		v := a.eval(test, subject, e)
		if look.Subject != nil {
			v = v.join(look.Subject)
		}
		look.Subject = v
	}
	a.second[test] = look
}

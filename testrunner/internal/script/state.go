package script

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// cmdReset starts afresh, as the next script would. Variables and files stay.
func (s *session) cmdReset(c call) error {
	if len(c.args) > 0 {
		return errUsage
	}
	s.rig, s.client.jar, s.client.resetAt = s.newRig(), nil, len(s.client.rounds)
	return nil
}

func (s *session) cmdRandom(c call) error {
	if len(c.args) == 0 {
		return errUsage
	}
	var fractions []float64
	for _, arg := range c.args {
		if arg == "off" && len(c.args) == 1 {
			break
		}
		number, marked := strings.CutSuffix(arg, "%")
		percent, err := strconv.ParseFloat(number, 64)
		if inRange := 0 <= percent && percent <= 100; !marked || err != nil || !inRange {
			return report.Failf("%s is not a percentage", explain.Show(arg)).
				Helpf("write one from 0%% to 100%%: at 0%% each randombool is true, and at 100%% each is false")
		}
		fractions = append(fractions, percent/100)
	}
	return s.onEdge(func() error {
		s.rig.Edge.FixDraws(fractions...)
		return nil
	})
}

// declares answers a condition such as [table:flags], and says whether it is one.
func (s *session) declares(condition string) (holds, known bool) {
	kind, name, _ := strings.Cut(condition, ":")
	if !slices.Contains([]cases.Kind{cases.Backend, cases.Table, cases.ACL}, cases.Kind(kind)) {
		return false, false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	// Asking must not deploy, or a later serve would find the wrong service running.
	program := s.rig.Edge.Program()
	if program == nil {
		at, err := s.finder.defaultService()
		if err == nil {
			program, err = s.finder.load(at, nil)
		}
		if err != nil {
			return true, true // so that the command runs, and says why there is no service
		}
	}
	return slices.Contains(cases.Names(program), cases.Name{Kind: cases.Kind(kind), Text: name}), true
}

// cachedSubject returns a subject that tells what the last request stored, or the zero subject.
func cachedSubject(r *rig.Rig, ref reference) subject {
	known, ok := cases.LookupSubject(ref.name)
	if !ok {
		return subject{}
	}
	read := func(x *rig.Exchange) (value, error) {
		if x == nil {
			return value{}, noRequest()
		}
		stored := cases.LastStored(append([]*trace.Trace{x.Trace}, r.History.Offspring(x.Trace)...))
		text, set := cases.StoredValue(stored, known.Aspect)
		return value{text: text, set: set}, nil
	}
	blame := func(q explain.Inquiry, x *rig.Exchange) explain.Blame {
		return q.Variable(x.Trace, x.Trace.Events, known.Aspect.Variables()[0])
	}
	return subject{read: read, blame: blame}
}

// IsExpectation reports whether the command at a place is an expect.
func IsExpectation(at source.Span) bool { return strings.HasPrefix(at.Text(), "expect ") }

package generate

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// maxEffects bounds the values that one request's test expects.
const maxEffects = 12

// effects are what some statements did in one round.
type effects struct {
	*cases.Outcome
	// ran holds the indexes of their events, with -1 for each in a request that this one caused.
	ran []int
	// facts are the values that they had a part in, and byChance those of them that depend on chance.
	facts    []cases.Fact
	byChance []cases.Subject
	// variableChecks are expectations of variables, for when nothing shows outside.
	variableChecks []string
	// written names those variables.
	written []string
}

func effectsOf(o *cases.Outcome, own statementSet) effects {
	e := effects{Outcome: o}
	for _, t := range o.Traces {
		for i := range t.Events {
			if event := &t.Events[i]; cases.StatementAt(event) != nil && own[positionOf(event.Span)] {
				if t != o.Trace {
					i = -1
				}
				e.ran = append(e.ran, i)
			}
		}
	}
	if len(e.ran) == 0 {
		return e
	}
	for _, subject := range append(cases.Subjects(o), e.removed(own)...) {
		if e.goesWithoutSaying(subject) {
			continue
		}
		fact, slice := o.Fact(subject), o.SliceOf(subject, false)
		known := slices.ContainsFunc(e.facts, func(f cases.Fact) bool { return f.Subject.Is(subject) })
		notStored := subject.Aspect.OfCache() && !fact.Set
		if known || notStored || !slices.ContainsFunc(slice.Statements(), own.has) {
			continue
		}
		if e.facts = append(e.facts, fact); fact.Set && cases.ByChance(slice) {
			e.byChance = append(e.byChance, subject)
		}
	}
	if e.facts = e.facts[:min(len(e.facts), maxEffects)]; len(e.facts) == 0 {
		e.variableChecks, e.written = e.variables(own)
	}
	return e
}

func (e effects) goesWithoutSaying(s cases.Subject) bool {
	switch s.Aspect {
	case cases.BackendAddress, cases.Completed:
		return true
	case cases.Reason:
		return e.Response.Reason == http.StatusText(e.Response.Status)
	case cases.Body:
		return len(e.Response.Body) == 0
	}
	return s.Fetch > 0 && s.Aspect != cases.BackendName
}

// removed returns the headers that were there until one of the statements removed them.
func (e effects) removed(own statementSet) (subjects []cases.Subject) {
	for i := range e.Trace.Events {
		event := &e.Trace.Events[i]
		if event.Kind != trace.Write || !event.NotSet || !own[positionOf(event.Span)] {
			continue
		}
		ref := lineage.Ref(event.Name)
		if name, isHeader := ref.Header(); isHeader && lineage.WasSet(e.Trace, ref, i) {
			if !strings.HasSuffix(ref.Message(), "req") {
				subjects = append(subjects, cases.Subject{Aspect: cases.ResponseHeader, Header: name})
			} else if len(e.Fetches) > 0 {
				subjects = append(subjects, cases.Subject{Aspect: cases.FetchHeader, Header: name})
			}
		}
	}
	return subjects
}

// variables returns expectations of what the statements wrote, as their states left it.
func (e effects) variables(own statementSet) (lines, names []string) {
	const enough = 3
	events := e.Events()
	for i := range events {
		write := &events[i]
		if write.Kind != trace.Write || write.Shield || !own[positionOf(write.Span)] || write.Name == "req.hash" {
			continue
		}
		leave := e.LastEvent(func(e *trace.Event) bool {
			return e.Kind == trace.Leave && e.State == write.State && !e.Shield
		})
		value, set, err := events[leave].Variables.Read(write.Name)
		if err != nil || !set || value != write.Value || len(e.Traces) > 1 || cases.ByChance(events.SliceAt(i, false)) {
			continue
		}
		line := cases.ExpectValue(write.State.Sub()+":"+write.Name, value)
		if len(lines) < enough && !slices.Contains(lines, line) {
			lines, names = append(lines, line), append(names, write.Name)
		}
	}
	return lines, names
}

// enablesESI reports whether one of the statements is an esi.
func (e effects) enablesESI() bool {
	return slices.ContainsFunc(e.ran, func(i int) bool {
		return i >= 0 && cases.Running[*check.ESI](&e.Trace.Events[i])
	})
}

func (e effects) fact(aspect cases.Aspect) (cases.Fact, bool) {
	i := slices.IndexFunc(e.facts, func(f cases.Fact) bool {
		return f.Subject.Aspect == aspect && f.Subject.Fetch == 0
	})
	return e.Fact(cases.Subject{Aspect: aspect}), i >= 0
}

// exits reports whether one of the statements ended a state with an action, or ended one of the states at all.
func (e effects) exits(action builtin.Action, states ...builtin.State) bool {
	return slices.ContainsFunc(e.ran, func(i int) bool {
		if i < 0 {
			return false
		}
		exit, ok := e.Events().Statement(i).(*check.Exit)
		if !ok {
			return false
		}
		return exit.Action == action || slices.Contains(states, e.Trace.Events[i].State)
	})
}

// endsFetch reports whether one of the statements ended vcl_fetch.
func (e effects) endsFetch() bool { return e.exits(builtin.NoAction, builtin.Fetch) }

func (e effects) expectations() []string {
	var lines []string
	expect := func(line string) {
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	of := func(aspect cases.Aspect) string { return e.Fact(cases.Subject{Aspect: aspect}).Expectation() }
	expect(of(cases.Status))
	if e.redirects() && !cases.ByChance(e.SliceOf(location(), false)) {
		expect(e.Fact(location()).Expectation())
	}
	restartsMatter := e.exits(builtin.ReturnRestart) || len(e.facts) == 0
	if e.Trace.Restarts > 0 && restartsMatter {
		expect(cases.Expect("req.restarts", "==", strconv.Itoa(e.Trace.Restarts)))
	}
	if e.exits(builtin.ReturnDeliverStale, builtin.Recv, builtin.Hit, builtin.Miss) || len(e.ran) == 0 || e.Hit() {
		expect(cases.Expect("fastly_info.state", "~", "^"+string(e.Trace.State().Unclustered())))
	}
	if e.endsFetch() && !e.Passed() {
		expect(of(cases.TTL))
	}
	for _, fact := range e.facts {
		if slices.ContainsFunc(e.byChance, fact.Subject.Is) {
			expect(cases.Expect(fact.Subject.String(), "set"))
		} else {
			expect(fact.Expectation())
		}
	}
	if hasIncludes := len(e.Traces) > 1 && !e.Hit(); hasIncludes || e.enablesESI() {
		expect(of(cases.Body))
	}
	return append(lines, e.variableChecks...)
}

func location() cases.Subject { return cases.Subject{Aspect: cases.ResponseHeader, Header: "Location"} }

// redirects reports whether the service itself sent the client elsewhere.
func (e effects) redirects() bool {
	return e.Response.Status/100 == 3 && e.Fact(location()).Set && e.synthetic()
}

func (e effects) synthetic() bool {
	return e.Trace.State().IsSynthetic()
}

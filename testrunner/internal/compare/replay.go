package compare

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/search"
	"github.com/vcl/vcl/testrunner/internal/traffic"
)

// These bound the memory that traffic takes, however much of it there is.
const (
	replayBatch = 512
	maxKinds    = 1000
	maxRecalled = 1 << 16
)

// A Traffic says how much of some real traffic is treated differently.
type Traffic struct {
	Requests int `json:"requests"`
	Changed  int `json:"changed"`
	// Unreadable counts the entries that are no request, and Failed those that could not be run.
	Unreadable int `json:"unreadable"`
	Failed     int `json:"failed"`
	// FirstProblem tells of the first of those.
	FirstProblem string `json:"firstProblem,omitempty"`
	// Kinds sorts the changed requests by what differs first, the commonest first.
	Kinds []*TrafficKind `json:"kinds"`
}

// A TrafficKind is the requests that differ in one way.
type TrafficKind struct {
	What     string `json:"what"`
	Requests int    `json:"requests"`
	Example  string `json:"example"`
	example  *cases.Case
}

type replayed struct {
	what string // empty if nothing differs
	err  error
}

// replay runs each request on both versions, with empty caches.
func (cp *comparison) replay(requests *traffic.Reader, plain *cases.Case) (*Traffic, error) {
	t, kinds, recalled := &Traffic{Kinds: []*TrafficKind{}}, map[string]*TrafficKind{}, map[string]replayed{}
	for done := false; !done && cp.ctx.Err() == nil; {
		var batch []*cases.Case
		for len(batch) < replayBatch && !done {
			round, err := requests.Next()
			if bad, ok := errors.AsType[*traffic.EntryError](err); ok {
				t.Unreadable, t.FirstProblem = t.Unreadable+1, cmp.Or(t.FirstProblem, bad.Error())
			} else if done = errors.Is(err, io.EOF); err != nil && !done {
				return nil, err
			} else if !done {
				c := &cases.Case{Healthy: plain.Healthy, Rounds: []cases.Round{round}}
				batch = append(batch, cp.deterministic(c))
			}
		}
		for i, r := range search.Map(batch, func(c *cases.Case) replayed { return cp.replayOne(c, recalled) }) {
			if text, _ := batch[i].Text(); len(recalled) < maxRecalled {
				recalled[text] = r
			}
			t.count(batch[i], r, kinds)
		}
	}
	if t.Requests == 0 {
		return nil, errors.New(requests.Name + " holds no request that can be run: " +
			cmp.Or(t.FirstProblem, "it is empty"))
	}
	slices.SortStableFunc(t.Kinds, func(a, b *TrafficKind) int { return b.Requests - a.Requests })
	var examples []*cases.Case
	for _, kind := range t.Kinds {
		if _, sayable := kind.example.Text(); sayable {
			examples = append(examples, kind.example)
		}
	}
	cp.tryAll(examples)
	return t, nil
}

func (cp *comparison) replayOne(c *cases.Case, recalled map[string]replayed) replayed {
	text, _ := c.Text()
	if r, known := recalled[text]; known {
		return r
	}
	results, ok := cp.run(c, trace.States)
	if !ok {
		return replayed{err: cmp.Or(results[older].Err, results[newer].Err)}
	}
	_, changes := cp.firstChanges(results)
	if changes == nil {
		return replayed{}
	}
	first := changes[0]
	what := first.Before.Subject.String()
	if a := first.Before.Subject.Aspect; a == cases.Status || a == cases.BackendName || a == cases.TTL {
		what += ": " + first.Before.Shown() + " becomes " + first.After.Shown()
	}
	return replayed{what: what}
}

func (t *Traffic) count(c *cases.Case, r replayed, kinds map[string]*TrafficKind) {
	if r.err != nil {
		t.Failed, t.FirstProblem = t.Failed+1, cmp.Or(t.FirstProblem, c.Last().Name()+": "+r.err.Error())
		return
	}
	if t.Requests++; r.what == "" {
		return
	}
	if t.Changed++; kinds[r.what] == nil && len(kinds) >= maxKinds {
		r.what = "other things"
	}
	if kinds[r.what] == nil {
		kinds[r.what] = &TrafficKind{What: r.what, Example: c.Last().Name(), example: c}
		t.Kinds = append(t.Kinds, kinds[r.what])
	}
	kinds[r.what].Requests++
}

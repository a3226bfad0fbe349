// Package search finds the requests, origin answers and data that run each
// branch of a service.
//
// It needs no solver, because VCL has no loops and a trace says where each
// value came from. Take
//
//	set req.http.Section = regsub(req.url.path, "^/([a-z]+).*", "\1");
//	if (req.http.Section == "admin" && req.http.Cookie:role) { ... }
//
// The search starts with GET /. Its trace shows that the == failed, so "this
// test holds" becomes a goal. To reach it, the search wants "admin" for
// req.http.Section, and walks back to the set. There it wants the first group
// of the pattern to be "admin", which means a path of /admin, which is an input.
// The case GET /admin is run, and kept since it does something new. Its trace
// shows the next test failing, and so on: each case is its parent with one more
// thing right.
//
// Some values come from no input: a flag that another branch sets, a restart,
// a stale object. For those a case is merged with the one that reached that
// other branch, or given a second request. What is left of the budget goes to
// near misses, which tell two versions of a pattern apart.
//
// Cases are run in batches whose make-up does not depend on timing, and their
// results are taken in order, so every machine finds the same.
package search

import (
	"context"
	"fmt"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
)

// DefaultBudget is how many cases a search may try unless it is told otherwise.
const DefaultBudget = 6000

// batchSize bounds how many traces are held at once.
const batchSize = 32

// Options steer a search.
type Options struct {
	// Budget is the most cases to try.
	Budget int
	// Patience, unless it is zero, ends the search once that many cases in a row have run no new statement.
	Patience int
	// Satisfied, if set, reports whether the caller has what it came for. Patience counts only then.
	Satisfied func() bool
	// Seeds are tried first, after the plain request.
	Seeds []*cases.Case
	// Progress, if set, is told now and then how many cases have been tried.
	Progress func(tried, budget int)

	// Focus, if set, picks the statements that get the most attention, and
	// FocusOn holds values that are tried in them wherever they fit.
	Focus   func(check.Stmt) bool
	FocusOn []string
	// EditTables allows edits to tables and ACLs that the VCL itself fills.
	// Dictionaries and others that are kept outside it can always be edited.
	EditTables bool
	// Adapt, if set, returns the cases to try in place of one that was proposed.
	Adapt func(*cases.Case) []*cases.Case
	// Judge, if set, sees each case that ran, with a result for each service.
	// Calls overlap, but the functions that they return are called in order.
	Judge func(*cases.Case, []*cases.Result) func()
}

// A Search explores one service, or several versions of one on the same cases.
type Search struct {
	Options
	// Kept holds the cases that did something new, in the order found.
	Kept []*cases.Case
	// Tried counts the cases that were run.
	Tried int
	// Exhausted says that the budget ended the search while it still had ideas.
	Exhausted bool

	// failure is the error of the first case that could not be run.
	failure  error
	versions []*version
	// queues hold the cases that no goal is waiting for.
	queues [numPriorities][]*cases.Case
	tried  map[uint64]bool
	// routes holds a digest of each way that cases have taken through the focus.
	routes map[uint64]bool
	// followedUp counts the kept cases that have been given their follow-ups.
	followedUp int
	// lastGain is how many cases had been tried when one last ran a new statement.
	lastGain int
	// turn says which source of less likely cases is next.
	turn int
	// attempts holds the proposed cases that aim at a goal.
	attempts map[*cases.Case]attempt
}

type priority uint8

const (
	first priority = iota // the seeds
	soon                  // near misses and follow-ups of the focus
	later                 // other follow-ups
	last                  // other near misses
	numPriorities
)

// Run searches until it has no more ideas, the budget is spent or ctx ends.
func Run(ctx context.Context, o Options, services ...*cases.Service) (*Search, error) {
	s := &Search{Options: o, tried: map[uint64]bool{}, routes: map[uint64]bool{}, attempts: map[*cases.Case]attempt{}}
	if s.Budget <= 0 {
		s.Budget = DefaultBudget
	}
	plain := cases.Plain()
	for _, service := range services {
		s.versions = append(s.versions, newVersion(service, &s.Options))
		plain.Healthy = append(plain.Healthy, service.Plain().Healthy...)
	}
	slices.Sort(plain.Healthy)
	plain.Healthy = slices.Compact(plain.Healthy)
	plain.Last().URL.Host = cases.HostAmong(services[len(services)-1].Program.Service.Domains)
	s.enqueue(first, plain)
	for _, seed := range o.Seeds {
		s.enqueue(first, Merge(plain, seed))
	}
	for ctx.Err() == nil {
		proposed := s.propose(ctx)
		if s.Exhausted = len(proposed) > 0 && s.Tried >= s.Budget; s.Exhausted || len(proposed) == 0 {
			break
		}
		for batch := range slices.Chunk(proposed[:min(len(proposed), s.Budget-s.Tried)], batchSize) {
			s.try(ctx, batch)
		}
	}
	if len(s.Kept) == 0 && ctx.Err() == nil {
		return s, fmt.Errorf("not even a plain request can be run: %w", s.failure)
	}
	return s, ctx.Err()
}

func (s *Search) enqueue(p priority, proposed ...*cases.Case) {
	s.queues[p] = append(s.queues[p], proposed...)
}

// propose returns the next cases to try. What is likely to run new code comes
// first, and the other sources take turns with what is left.
func (s *Search) propose(ctx context.Context) []*cases.Case {
	type source func() []*cases.Case
	queued := func(p priority) source { return func() []*cases.Case { return s.dequeue(p) } }
	pursued := func(kind goalKind, visitors int) source {
		return func() []*cases.Case { return s.pursue(ctx, kind, visitors) }
	}
	nearMissesOf := func(p priority) source {
		return func() []*cases.Case { s.queueNearMisses(ctx, p); return s.dequeue(p) }
	}
	s.queueFollowUps()
	likely := []source{queued(first), pursued(branchGoal, 2), nearMissesOf(soon), s.combine}
	others := []source{pursued(valueGoal, 1), queued(later), pursued(branchGoal, maxVisitors), nearMissesOf(last)}
	for _, next := range likely {
		if proposed := next(); len(proposed) > 0 {
			return proposed
		}
	}
	if s.isOutOfPatience() {
		return nil
	}
	for range others {
		s.turn++
		if proposed := others[s.turn%len(others)](); len(proposed) > 0 {
			return proposed
		}
	}
	return nil
}

func (s *Search) isOutOfPatience() bool {
	if s.Patience <= 0 || s.Tried-s.lastGain <= s.Patience {
		return false
	}
	return s.Satisfied == nil || s.Satisfied()
}

func (s *Search) dequeue(p priority) (proposed []*cases.Case) {
	for len(proposed) < 4*batchSize && len(s.queues[p]) > 0 {
		proposed, s.queues[p] = append(proposed, s.admit(s.queues[p][0])...), s.queues[p][1:]
	}
	return proposed
}

// admit returns what to run for a proposed case: nothing if it has been tried.
func (s *Search) admit(c *cases.Case) []*cases.Case {
	adapted := []*cases.Case{c}
	if s.Adapt != nil {
		adapted = s.Adapt(c)
	}
	return slices.DeleteFunc(adapted, func(c *cases.Case) bool {
		text, sayable := c.Text()
		key := digest(0, text)
		known := s.tried[key]
		s.tried[key] = true
		return known || !sayable
	})
}

// A trial is what was learnt from running a case.
type trial struct {
	// sightings has a list for each version.
	sightings [][]sighting
	err       error
	verdict   func()
}

func (s *Search) try(ctx context.Context, batch []*cases.Case) {
	trials := Map(batch, func(c *cases.Case) trial {
		var t trial
		results := make([]*cases.Result, len(s.versions))
		for i, v := range s.versions {
			if results[i] = v.service.Run(ctx, c, trace.Terms); results[i].Err != nil {
				return trial{err: results[i].Err}
			}
			t.sightings = append(t.sightings, v.sightingsOf(c, results[i]))
		}
		if s.Judge != nil {
			t.verdict = s.Judge(c, results)
		}
		return t
	})
	for i, t := range trials {
		if s.Tried++; s.failure == nil {
			s.failure = t.err
		}
		isNew := false
		for j, sightings := range t.sightings {
			newCode, newOutcome := s.versions[j].noteReached(batch[i], sightings)
			if isNew = isNew || newCode || newOutcome; newCode {
				s.lastGain = s.Tried
			}
		}
		newRoute, firstToRun := s.takesNewRoute(t), len(s.Kept) == 0 && t.err == nil
		if isNew || newRoute || firstToRun {
			s.keep(batch[i], t)
		}
		s.noteStray(batch[i], t)
		if t.verdict != nil {
			t.verdict()
		}
	}
	if s.Progress != nil {
		s.Progress(s.Tried, s.Budget)
	}
}

func (s *Search) keep(c *cases.Case, t trial) {
	s.Kept = append(s.Kept, c)
	for i, sightings := range t.sightings {
		s.versions[i].addVisitor(c, sightings)
	}
}

// Witness returns the first case that ran a statement of the nth service, or nil.
func (s *Search) Witness(service int, stmt check.Stmt) *cases.Case {
	if at := s.versions[service].statement(stmt); at != nil {
		return at.witness
	}
	return nil
}

// Package compare shows what a change to a service does.
//
// One search explores both versions, and dwells on the statements that differ.
// Each case runs on both. Where the outcomes differ, the changed statements that
// had an effect are held responsible, and each keeps its least such case. A
// changed cache key shows in no single request, so cases that share an object in
// only one version are then run one after the other.
package compare

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
	"github.com/vcl/vcl/testrunner/internal/traffic"
)

// A Version is one side of a comparison.
type Version struct {
	*cases.Service
	// Name is what the user called it.
	Name string
	// Passes reports whether a script does, and Fails whether it fails at an expectation.
	Passes, Fails func(script string) bool
}

// The sides, as indexes.
const (
	older = iota
	newer
)

// maxCandidates is how many cases are kept for each hunk of changed code,
// in case the first turns out to differ only by chance.
const maxCandidates = 3

// A candidate is a case whose last round is the first that the versions treat differently.
type candidate struct {
	*cases.Case
	changes []cases.Change
	size    int
	// blamed holds the hunks that had a part in it.
	blamed []*hunk
	widens bool
}

// A cause is what candidates are kept by: a hunk or, if none is to blame, the subject that differs.
type cause struct {
	hunk    *hunk
	subject string
	// widens tells the requests that now run more of the code from those
	// that run less, as a changed condition has both.
	widens bool
}

type comparison struct {
	ctx      context.Context
	versions [2]Version
	edits    *edits
	unshield [2]func() map[check.Node]check.Node
	// draws says that a version calls a random function, and constants fix what depends on the source text.
	draws     bool
	constants []cases.Override

	candidates map[cause][]*candidate
	causes     []cause // in the order found
	sharing    sharing
}

// Run compares two versions. Requests, if not nil, is real traffic to try as well.
func Run(ctx context.Context, before, after Version, o search.Options, requests *traffic.Reader) (*Report, error) {
	cp := &comparison{ctx: ctx, versions: [2]Version{before, after}, candidates: map[cause][]*candidate{}}
	pairRenamed(before.Service, after.Service)
	cp.edits = findEdits(before.Program, after.Program)
	cp.findNondeterminism()
	for side, v := range cp.versions {
		cp.unshield[side] = sync.OnceValue(func() map[check.Node]check.Node { return search.Unshield(v.Service) })
	}
	o.Focus = func(s check.Stmt) bool { return cp.edits.of[s] != nil }
	o.FocusOn, o.Judge = cp.edits.values, cp.judge
	o.Patience, o.Satisfied = cmp.Or(o.Budget, search.DefaultBudget)/12, cp.explainsEveryEdit
	o.Adapt = func(c *cases.Case) []*cases.Case { return []*cases.Case{cp.deterministic(c)} }
	found, err := search.Run(ctx, o, before.Service, after.Service)
	if err != nil {
		return nil, err
	}
	report := &Report{Old: before.Name, New: after.Name, Tried: found.Tried, Exhausted: found.Exhausted}
	report.Tried += cp.tryAll(cp.sharing.conflicts)
	if requests != nil {
		if report.Traffic, err = cp.replay(requests, found.Kept[0]); err != nil {
			return nil, err
		}
	}
	report.Differences = append([]*Difference{}, cp.explainAll()...)
	report.Rekeyed = cp.sharing.rekeyed(cp)
	cp.countChanged(report, found)
	return report, ctx.Err()
}

// explainsEveryEdit reports whether each hunk of changed code has had a part in a difference.
func (cp *comparison) explainsEveryEdit() bool {
	unexplained := func(s *hunk) bool {
		return cp.candidates[cause{hunk: s}] == nil && cp.candidates[cause{hunk: s, widens: true}] == nil
	}
	return len(cp.causes) > 0 && !slices.ContainsFunc(cp.edits.hunks, unexplained)
}

// findNondeterminism finds what would differ between any two versions: draws, and the digest of the source.
func (cp *comparison) findNondeterminism() {
	for _, v := range cp.versions {
		search.WalkProgram(v.Program, func(n check.Node) bool {
			switch n := n.(type) {
			case *check.FuncCall:
				cp.draws = cp.draws || lineage.IsDraw(n) || n.Func.Name == "randomstr" ||
					strings.HasPrefix(n.Func.Name, "uuid.version")
			case *check.Variable:
				digest := strings.Repeat("0", 32)
				value := map[string]string{"req.vcl.md5": digest, "req.vcl": "service.1_1-" + digest}[n.Def.Name]
				if fixed := (cases.Override{Variable: n.Def.Name, Value: value}); value != "" &&
					!slices.Contains(cp.constants, fixed) {
					cp.constants = append(cp.constants, fixed)
				}
			}
			return true
		})
	}
}

// deterministic returns a case in which every draw falls at one point, so that their order is of no account.
func (cp *comparison) deterministic(c *cases.Case) *cases.Case {
	if !cp.draws && cp.constants == nil {
		return c
	}
	return c.With(func(c *cases.Case) {
		if cp.draws {
			point := 0.5
			if len(c.Draws) > 0 {
				point = c.Draws[len(c.Draws)-1]
			}
			c.Draws = []float64{point}
		}
		for _, constant := range cp.constants {
			c.SetOverride(constant)
		}
	})
}

func (cp *comparison) run(c *cases.Case, detail trace.Detail) (results []*cases.Result, ok bool) {
	for _, v := range cp.versions {
		results = append(results, v.Run(cp.ctx, c, detail))
	}
	return results, results[older].Err == nil && results[newer].Err == nil
}

// tryAll judges cases that the search did not make, and returns how many.
func (cp *comparison) tryAll(more []*cases.Case) int {
	for _, verdict := range search.Map(more, func(c *cases.Case) func() {
		if results, ok := cp.run(c, trace.Terms); ok {
			return cp.judge(c, results)
		}
		return func() {}
	}) {
		verdict()
	}
	return len(more)
}

func (cp *comparison) judge(c *cases.Case, results []*cases.Result) func() {
	found, keys := cp.candidateOf(c, results), keysOf(c, results)
	return func() {
		cp.sharing.add(c, keys)
		if found != nil {
			cp.keepIfAmongBest(found)
		}
	}
}

// firstChanges returns the first round that two results differ in, and how.
func (cp *comparison) firstChanges(results []*cases.Result) (round int, changes []cases.Change) {
	for round := range results[older].Rounds {
		before, after := results[older].Rounds[round], results[newer].Rounds[round]
		changes = slices.DeleteFunc(cases.Changes(before, after), func(c cases.Change) bool {
			if c.Before.Subject.Aspect == cases.BackendName {
				name, _ := cp.versions[newer].Own(cases.Backend, c.Before.Value)
				return name == c.After.Value
			}
			return showsOnlyDigest(c, before, after)
		})
		if len(changes) > 0 {
			return round, changes
		}
	}
	return 0, nil
}

// showsOnlyDigest reports whether a value differs only in the digest of the cache key that it holds.
func showsOnlyDigest(c cases.Change, before, after *cases.Outcome) bool {
	a, b := before.Digest(), after.Digest()
	return a != b && a != "" && c.Before.Set == c.After.Set && strings.ReplaceAll(c.Before.Value, a, b) == c.After.Value
}

// candidateOf returns the candidate that some results make, or nil if they are the same.
func (cp *comparison) candidateOf(c *cases.Case, results []*cases.Result) *candidate {
	round, changes := cp.firstChanges(results)
	if changes == nil {
		return nil
	}
	if round < len(c.Rounds)-1 {
		c = c.With(func(c *cases.Case) { c.Rounds = c.Rounds[:round+1] })
	}
	var seen [2]activity
	for side, result := range results {
		var own map[check.Node]check.Node
		if c.Shielded {
			own = cp.unshield[side]()
		}
		seen[side] = cp.edits.activityIn(result.Rounds[:round+1], own)
	}
	found := &candidate{Case: c, changes: changes, size: c.Size()}
	found.blamed, found.widens = cp.edits.blame(seen, changes)
	return found
}

func (c *candidate) subject() cases.Subject { return c.changes[0].Before.Subject }

// tier is 0 if a request gets another answer or goes elsewhere, and more for lesser things.
func (c *candidate) tier() int {
	switch s := c.subject(); {
	case s.Rank() <= cases.Subject{Aspect: cases.TTL}.Rank():
		return 0
	case s.Header != "" && cases.DescribesRoute(s.Header):
		return 2
	}
	return 1
}

// keepIfAmongBest keeps a candidate for each of its causes for which it is among the best.
func (cp *comparison) keepIfAmongBest(found *candidate) {
	causes := []cause{{subject: strings.ToLower(found.subject().String())}}
	if len(found.blamed) > 0 {
		causes = nil
	}
	for _, s := range found.blamed {
		causes = append(causes, cause{hunk: s, widens: found.widens && s.isChoice()})
	}
	for _, c := range causes {
		if cp.candidates[c] == nil {
			cp.causes = append(cp.causes, c)
		}
		kept := append(cp.candidates[c], found)
		slices.SortStableFunc(kept, func(a, b *candidate) int {
			return cmp.Or(
				cmp.Compare(len(a.Items)+len(a.Entries), len(b.Items)+len(b.Entries)),
				cmp.Compare(len(a.Rounds), len(b.Rounds)),
				cmp.Compare(a.tier(), b.tier()),
				cmp.Compare(a.size, b.size))
		})
		cp.candidates[c] = kept[:min(len(kept), maxCandidates)]
	}
}

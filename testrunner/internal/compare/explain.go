package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// explainAll shrinks the best candidate of each cause, and makes a difference of each distinct one.
func (cp *comparison) explainAll() []*Difference {
	least := search.Map(cp.causes, func(c cause) *candidate {
		for _, found := range cp.candidates[c] {
			if !cp.onlyByChance(found) {
				return cp.shrink(found, c)
			}
		}
		return nil
	})
	var distinct []*candidate
	byText := map[string]*candidate{}
	for i, found := range least {
		s := cp.causes[i].hunk
		if found == nil {
			continue
		}
		text, _ := found.Text()
		if byText[text] == nil {
			byText[text] = &candidate{Case: found.Case, changes: found.changes, size: found.size}
			distinct = append(distinct, byText[text])
		}
		if s != nil {
			s.matters = true
			byText[text].blamed = append(byText[text].blamed, s)
		}
	}
	slices.SortStableFunc(distinct, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(a.tier(), b.tier()), cmp.Compare(a.size, b.size))
	})
	return slices.DeleteFunc(search.Map(distinct, cp.explain), func(d *Difference) bool { return d == nil })
}

// shrink returns the least case that shows the same difference, for the same reason and with nothing new in it.
func (cp *comparison) shrink(found *candidate, c cause) *candidate {
	original := found
	search.Shrink(found.Case, func(smaller *cases.Case) bool {
		results, ok := cp.run(smaller, trace.Terms)
		if !ok {
			return false
		}
		now := cp.candidateOf(smaller, results)
		if now == nil || len(now.Rounds) < len(smaller.Rounds) ||
			c.hunk != nil && !slices.Contains(now.blamed, c.hunk) ||
			now.widens != original.widens {
			return false
		}
		isNew := func(change cases.Change) bool {
			known := func(other cases.Change) bool { return other.Before.Subject.Is(change.Before.Subject) }
			return !slices.ContainsFunc(original.changes, known)
		}
		fixesLess := len(smaller.Draws) < len(original.Draws) || len(smaller.Overrides) < len(original.Overrides)
		if !now.subject().Is(original.subject()) || fixesLess && slices.ContainsFunc(now.changes, isNew) {
			return false
		}
		if len(smaller.Draws) == 0 && cp.draws && drew(results) {
			return false // the proof would rest on the seed
		}
		found = now
		return true
	})
	return found
}

func drew(results []*cases.Result) bool { return slices.ContainsFunc(results, (*cases.Result).Drew) }

// onlyByChance reports whether the versions give the same outcomes as often as
// each other, though for different draws: two branches that have swapped, say.
func (cp *comparison) onlyByChance(found *candidate) bool {
	const points = 100
	c := found.Case
	if results, ok := cp.run(c, trace.Terms); !cp.draws || !ok || !drew(results) {
		return false
	}
	counts, differs := [2]map[string]int{{}, {}}, false
	for point := range points {
		results, ok := cp.run(c.With(func(c *cases.Case) {
			c.Draws = []float64{(float64(point) + 0.5) / points}
		}), trace.States)
		if !ok {
			return false
		}
		var seen [2]string
		for _, change := range found.changes {
			for side, result := range results {
				seen[side] += fmt.Sprint(result.Last().Fact(change.Before.Subject).Comparable())
			}
		}
		counts[older][seen[older]]++
		counts[newer][seen[newer]]++
		differs = differs || seen[older] != seen[newer]
	}
	// A difference too rare for any of the points is a real one.
	return differs && maps.Equal(counts[older], counts[newer])
}

func (cp *comparison) explain(found *candidate) *Difference {
	results, ok := cp.run(found.Case, trace.States)
	if !ok {
		return nil
	}
	before, after := results[older].Last(), results[newer].Last()
	d := &Difference{Summary: summarise(found, before, after), Request: found.Story(), Lines: linesOf(found.blamed)}
	var expectations []string
	for _, change := range worthShowing(found.changes) {
		d.Changes = append(d.Changes, changeOf(change))
		expectations = append(expectations, change.Expectation())
	}
	const enough = 6
	script := cases.Script{Services: []*cases.Service{cp.versions[older].Service, cp.versions[newer].Service}}
	for _, lines := range append([][]string{expectations[:min(len(expectations), enough)]},
		slices.Collect(slices.Chunk(expectations, 1))...) {
		script.After = map[int][]string{len(found.Rounds) - 1: lines}
		if proof := cases.Comment(d.Summary) + script.Of(found.Case); cp.versions[older].Passes(proof) &&
			cp.versions[newer].Fails(proof) {
			d.Proof, d.Callouts = proof, cp.callouts(found, before, after)
			return d
		}
	}
	return nil
}

// worthShowing leaves out the changes that only follow from another.
func worthShowing(changes []cases.Change) []cases.Change {
	changed := func(a cases.Aspect) bool {
		return slices.ContainsFunc(changes, func(c cases.Change) bool { return c.Before.Subject.Aspect == a })
	}
	shown := slices.DeleteFunc(slices.Clone(changes), func(c cases.Change) bool {
		switch s := c.Before.Subject; {
		case s.Aspect == cases.Reason, s.Aspect == cases.Body:
			return changed(cases.Status)
		case s.Aspect == cases.BackendAddress:
			return changed(cases.BackendName)
		case s.Aspect.OfCache() && s.Aspect != cases.TTL:
			return changed(cases.TTL) && c.Before.Set != c.After.Set
		case s.Aspect.OfFetch() && s.Fetch > 0:
			s.Fetch = 0
			return slices.ContainsFunc(changes, func(other cases.Change) bool { return other.Before.Subject.Is(s) })
		case s.Header != "":
			// as an error page has them
			own := slices.Contains([]string{"Server", "Retry-After", "Content-Type"}, s.Header)
			return cases.DescribesRoute(s.Header) || own && changed(cases.OriginRequests)
		}
		return false
	})
	if len(shown) == 0 {
		return changes
	}
	return shown
}

func summarise(found *candidate, before, after *cases.Outcome) string {
	first := found.changes[0]
	subject, was, is := first.Before.Subject, first.Before.Shown(), first.After.Shown()
	request := found.Last().Name() + found.Last().Details()
	var now string
	switch aspect := subject.Aspect; {
	case aspect == cases.Status:
		now = "now gets " + is + ", not " + was
	case aspect == cases.OriginRequests && after.Hit():
		now = "is now answered from the cache"
	case aspect == cases.OriginRequests && len(after.Fetches) == 0:
		now = "no longer reaches the origin"
	case aspect == cases.OriginRequests && len(before.Fetches) == 0:
		now = "now reaches the origin"
	case aspect == cases.OriginRequests:
		now = fmt.Sprintf("is now fetched %s, not %d", explain.Count(len(after.Fetches), "time"), len(before.Fetches))
	case aspect == cases.BackendName || aspect == cases.BackendAddress:
		now = "now goes to " + is + ", not " + was
	case aspect == cases.FetchURL || aspect == cases.FetchMethod:
		now = "is now fetched as " + is + ", not " + was
	case aspect == cases.TTL && !first.After.Set:
		now = "is no longer cached"
	case aspect == cases.TTL && !first.Before.Set:
		now = "is now cached, for " + is
	case aspect == cases.TTL:
		now = "is now cached for " + is + ", not " + was
	case aspect == cases.Body:
		now = "gets another body"
	case aspect == cases.Log:
		now = "is logged differently"
	case subject.Header != "":
		verb := map[bool]string{true: "gets ", false: "sends the origin "}[aspect == cases.ResponseHeader]
		if now = verb + "another " + subject.Header; !first.Before.Set {
			now = "now " + verb + subject.Header
		} else if !first.After.Set {
			now = "no longer " + verb + subject.Header
		}
	default:
		now = "has another " + subject.String()
	}
	return request + " " + now + found.Circumstances()
}

// changeOf cuts two long values down to where they differ.
func changeOf(c cases.Change) Change {
	before, after := c.Before.Value, c.After.Value
	if explain.IsLong(before) || explain.IsLong(after) {
		before, after = cases.Excerpts(before, after)
	}
	change := Change{Subject: c.Before.Subject.String()}
	if c.Before.Set {
		change.Before = &before
	}
	if c.After.Set {
		change.After = &after
	}
	return change
}

func (cp *comparison) callouts(found *candidate, before, after *cases.Outcome) (all []Callout) {
	if a, b := before.Stored(), after.Stored(); len(found.Rounds) > 1 && found.subject().Aspect != cases.Status {
		if sameRequest := found.Rounds[0].Details() == found.Last().Details() &&
			found.Rounds[0].URL == found.Last().URL; !sameRequest && (a == nil) != (b == nil) {
			all = append(all, CacheKeyChanged)
		}
	}
	switch {
	case !before.Cached() && !before.Hit() && after.Cached():
		all = append(all, NewlyCached)
	case !before.Passed() && after.Passed(), before.Cached() && !after.Cached() && len(after.Fetches) > 0:
		all = append(all, NewlyPassed)
	}
	if before.Cached() && len(found.Rounds) == 1 {
		warm, err := cp.versions[newer].RunAfter(cp.ctx, cp.versions[older].Service, found.Case)
		if err == nil && warm.Hit() &&
			(!after.Cached() || slices.ContainsFunc(found.changes, func(c cases.Change) bool {
				s := c.After.Subject
				stays := s.Aspect.OfResponse() && !cases.DescribesRoute(s.Header) && warm.Fact(s) != c.After
				return stays || s.Aspect == cases.FetchURL || s.Aspect == cases.BackendName || s.Aspect == cases.TTL ||
					s.Aspect == cases.Vary || s.Aspect == cases.SurrogateKeys
			})) {
			all = append(all, NeedsPurge)
		}
	}
	return all
}

// linesOf returns the first line of each statement and row of some hunks, the old version's first.
func linesOf(hunks []*hunk) []Line {
	lines := []Line{}
	for _, s := range hunks {
		spans := slices.Clone(s.rows)
		for _, stmt := range s.statements {
			if len(s.rows) == 0 {
				spans = append(spans, stmt.Span())
			}
		}
		for _, span := range spans {
			lines = append(lines, lineAt(s.side, span))
		}
	}
	slices.SortStableFunc(lines, func(a, b Line) int {
		return cmp.Or(-cmp.Compare(a.Version, b.Version), cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return slices.Compact(lines)
}

func lineAt(side int, span source.Span) Line {
	line := Line{Version: [...]Side{Old, New}[side]}
	if span = span.Original(); span.File != nil {
		line.File, line.Line = span.File.Name, span.Line()
		line.Text = strings.TrimSpace(span.File.Line(line.Line).Text())
	}
	return line
}

// countChanged says how much of the change was run, and lists what had no part in any difference.
func (cp *comparison) countChanged(report *Report, found *search.Search) {
	report.NeverRan, report.NoEffect = []Line{}, []Line{}
	for _, s := range cp.edits.hunks {
		for _, stmt := range s.statements {
			if !lineage.ByUser(stmt) {
				continue
			}
			ran := found.Witness(s.side, stmt) != nil
			if report.Changed++; ran {
				report.ChangedRan++
			}
			switch line := lineAt(s.side, stmt.Span()); {
			case s.side == older || s.moved:
			case !ran:
				report.NeverRan = append(report.NeverRan, line)
			case !s.matters && !cp.holdsChanges(stmt):
				report.NoEffect = append(report.NoEffect, line)
			}
		}
	}
	for _, stmt := range search.Statements(cp.versions[newer].Program) {
		if report.Statements++; found.Witness(newer, stmt) != nil {
			report.StatementsRan++
		}
	}
}

// holdsChanges reports whether a statement leads to changed ones, which speak for it.
func (cp *comparison) holdsChanges(stmt check.Stmt) (holds bool) {
	_, holds = stmt.(*check.Call)
	check.Walk(stmt, func(n check.Node) bool {
		inner, _ := n.(check.Stmt)
		holds = holds || inner != stmt && cp.edits.of[inner] != nil
		return !holds
	})
	return holds
}

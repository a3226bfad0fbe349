package compare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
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
	// If the expectations make no proof together, one of them may alone.
	together := [][]string{expectations[:min(len(expectations), enough)]}
	for _, lines := range slices.AppendSeq(together, slices.Chunk(expectations, 1)) {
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
			ofErrorPage := slices.Contains([]string{"Server", "Retry-After", "Content-Type"}, s.Header)
			comesWithPage := ofErrorPage && changed(cases.OriginRequests)
			return comesWithPage || cases.DescribesRoute(s.Header)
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
		verb := "sends the origin "
		if aspect == cases.ResponseHeader {
			verb = "gets "
		}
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

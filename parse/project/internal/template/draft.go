package template

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// A draft is VCL that a template could become. Each condition that has no value
// is taken one way, each such loop runs once or not at all, and a stand-in takes
// the place of each value.
//
// Nobody knows which conditions can hold together. Here, both cannot:
//
//	%{ if env == "live" } backend app { ... } %{ endif }
//	%{ if env == "test" } backend app { ... } %{ endif }
//
// So each branch gets two drafts: one in which all other conditions hold, and
// one in which none does. Lint reports a finding only if every draft that has
// its place makes it. Above, one draft declares app twice, but each declaration
// also has a draft to itself, and nothing is reported.

const (
	maxDrafts = 64
	// maxDraftText bounds the text that is rendered and parsed for one template.
	maxDraftText = 64 << 20
)

// A plan says which way a draft takes each condition, by the condition's text.
type plan struct {
	forced    map[string]bool
	otherwise bool
}

// A chooser takes the conditions of one draft, and plans the drafts of their other sides.
type chooser struct {
	plan
	// enclosing holds the conditions that lead to the branch being rendered.
	enclosing map[string]bool
	others    []plan
	// unbalanced says that the draft's braces depend on which branches it has.
	unbalanced bool
}

// choose calls render with the way that a condition goes.
func (c *chooser) choose(condition string, render func(holds bool)) {
	condition = strings.Join(strings.Fields(condition), " ")
	outer := c.enclosing
	with := func(holds bool) map[string]bool {
		path := map[string]bool{condition: holds}
		maps.Copy(path, outer)
		return path
	}
	for _, holds := range []bool{true, false} {
		c.others = append(c.others, plan{with(holds), true}, plan{with(holds), false})
	}
	holds, forced := c.forced[condition]
	holds = holds || !forced && c.otherwise
	c.enclosing = with(holds)
	render(holds)
	c.enclosing = outer
}

// checkBraces notes a branch that opens or closes a block of the text around it.
func (c *chooser) checkBraces(branch string) {
	depth := 0
	for token := range parse.Tokens(source.New("", branch)) {
		switch token.Kind {
		case parse.LeftBrace:
			depth++
		case parse.RightBrace:
			depth--
			c.unbalanced = c.unbalanced || depth < 0
		}
	}
	c.unbalanced = c.unbalanced || depth != 0
}

// id is the same for two plans that take every condition the same way.
func (p plan) id() string {
	differing := maps.Clone(p.forced)
	maps.DeleteFunc(differing, func(_ string, holds bool) bool { return holds == p.otherwise })
	return fmt.Sprintf("%t %q", p.otherwise, slices.Sorted(maps.Keys(differing)))
}

// An expander renders a template's conditions and loops, and returns the
// placeholders that are left. Its file is nil if it cannot.
type expander func(*chooser) (*source.File, []placeholder)

// drafts returns what a template could become, the fullest first. It is not
// complete if some branch is in none of them.
func drafts(expand expander) (files []*source.File, complete bool) {
	queue := []plan{{otherwise: true}, {otherwise: false}}
	planned := map[string]bool{queue[0].id(): true, queue[1].id(): true}
	texts := map[string]bool{}
	fit := fitter{budget: maxDraftText, fitting: map[source.Span]int{}}
	var unfit []*source.File
	for tried := 0; len(queue) > 0 && tried < maxDrafts && fit.budget > 0; tried, queue = tried+1, queue[1:] {
		c := &chooser{plan: queue[0]}
		expanded, open := expand(c)
		for _, other := range c.others {
			if id := other.id(); !planned[id] {
				queue, planned[id] = append(queue, other), true
			}
		}
		if expanded == nil || texts[expanded.Text] {
			continue
		}
		texts[expanded.Text] = true
		// A syntax error is the user's, unless a stand-in or a choice of branches may have made it.
		if file, state := fit.fill(expanded, open); state == parses || state == brokenElsewhere && !c.unbalanced {
			files = append(files, file)
		} else {
			unfit = append(unfit, expanded)
		}
	}
	isLost := func(f *source.File) bool { return !covered(f, files) }
	return files, len(queue) == 0 && !slices.ContainsFunc(unfit, isLost)
}

// covered reports whether each line of a draft that was given up is in some other.
func covered(lost *source.File, kept []*source.File) bool {
	for n := 1; n <= lost.Lines(); n++ {
		line := lost.Line(n)
		has := func(f *source.File) bool { return f.Covers(line.Original()) }
		if strings.TrimSpace(line.Text()) != "" && !slices.ContainsFunc(kept, has) {
			return false
		}
	}
	return true
}

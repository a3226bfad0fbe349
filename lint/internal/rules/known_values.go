package rules

import (
	"slices"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A valuesPass is a rule at work on the values of a program.
type valuesPass struct {
	*pass
	*values.Analysis
	// warned holds what earlier rules have warned of, by the line on which it starts.
	warned map[fileLine][]source.Span
	// drafts holds the findings so far, each with the step that it is about.
	drafts []draft
}

type fileLine struct {
	file *source.File
	line int
}

type draft struct {
	step *flow.Step
	*finding
}

// startValues begins the analysis beside the rules that do not need it, and
// returns a function that waits for it. That gives nil after a syntax error,
// which may have moved statements out of their blocks.
func (p *pass) startValues() func() *values.Analysis {
	if p.hasSyntaxError() {
		return func() *values.Analysis { return nil }
	}
	graph, program := p.Graph, p.program
	wait := sync.OnceValue(func() *values.Analysis { return values.Analyze(graph, program) })
	go func() {
		defer func() { _ = recover() }() // wait panics again, for its caller to handle
		wait()
	}()
	return wait
}

// onValues makes a rule's run of one that needs the values.
func onValues(run func(*valuesPass)) func(*pass) {
	return func(p *pass) {
		if analysis := p.analysis(); analysis != nil {
			v := &valuesPass{pass: p, Analysis: analysis}
			defer v.publish()
			run(v)
		}
	}
}

func (p *pass) hasSyntaxError() bool {
	for _, tree := range p.program.Trees {
		if _, errs := p.program.Service.Parse(tree.File); errs.Worst() == diag.Error {
			return true
		}
	}
	return false
}

// draftf starts a finding about a step. It is dropped if an earlier rule has
// warned of the same code, since one cause gets one finding.
func (p *valuesPass) draftf(s *flow.Step, at source.Span, format string, args ...any) *finding {
	before := len(p.found)
	f := new(*p.reportf(at, format, args...))
	if len(p.found) > before {
		if p.found = p.found[:before]; !p.alreadyWarned(s.Span) {
			p.drafts = append(p.drafts, draft{s, f})
		}
	}
	return f
}

func (p *valuesPass) alreadyWarned(at source.Span) bool {
	lineOf := func(s source.Span) fileLine { return fileLine{s.File, s.Line()} }
	if p.warned == nil {
		p.warned = map[fileLine][]source.Span{}
		for _, d := range p.found {
			if d.Severity > diag.Note {
				p.warned[lineOf(d.Span)] = append(p.warned[lineOf(d.Span)], d.Span)
			}
		}
	}
	return slices.ContainsFunc(p.warned[lineOf(at)], func(s source.Span) bool {
		return s.Start < at.End && at.Start < s.End
	})
}

// publish reports the drafts. A file that is included twice has two steps for
// each statement, and a finding must hold for all that can run.
func (p *valuesPass) publish() {
	if len(p.drafts) == 0 {
		return
	}
	drafted, doubted := map[*flow.Step]bool{}, map[source.Span]bool{}
	for _, d := range p.drafts {
		drafted[d.step], doubted[d.step.Span] = true, false
	}
	for _, steps := range p.Subs() {
		for _, s := range steps {
			if _, ok := doubted[s.Span]; ok && !drafted[s] && p.Reached(s) && s.Kind != flow.Call {
				doubted[s.Span] = true
			}
		}
	}
	published := map[source.Span]bool{}
	for _, d := range p.drafts {
		if !doubted[d.step.Span] && !published[d.Span] {
			published[d.Span] = true
			p.found = append(p.found, diag.Diagnostic(*d.finding))
		}
	}
}

// hasFound reports whether an earlier rule has found anything.
func (p *pass) hasFound(rule *Rule) bool {
	return slices.ContainsFunc(p.found, func(d diag.Diagnostic) bool { return d.Rule == rule.Name })
}

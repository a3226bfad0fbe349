package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var wrongMacro = &Rule{
	Name:     "wrong-macro",
	Severity: diag.Warning,
	Summary:  "a #FASTLY line is repeated, misspelled or in another state's subroutine",
	Doc: `A macro is expanded wherever it stands. A second one runs every snippet and
setting again, and another state's puts code where it was never meant to run.
Give each state its own macro, once:

    sub vcl_fetch {
      #FASTLY fetch
    }`,
	run: func(p *pass) {
		if p.program.Generated {
			return
		}
		for state := range builtin.Everywhere.States() {
			var fitting []*flow.Step
			for _, s := range p.Macros {
				switch {
				case !s.In(state):
				case isMacroOf(s, state):
					fitting = append(fitting, s)
				default:
					p.reportf(s.Span, "#FASTLY %s runs in %s", s.Node.(*check.Macro).State, state.Sub()).
						helpf("write #FASTLY %s, once", state)
				}
			}
			if len(fitting) > 1 || len(fitting) == 1 && fitting[0].Sub() != p.program.States[state] {
				reportRepeatedMacros(p, state, fitting)
			}
		}
		for _, tree := range p.program.Trees {
			reportUnknownMacros(p, tree)
		}
	},
}

func reportRepeatedMacros(p *pass, state builtin.State, macros []*flow.Step) {
	const expanded = 1
	paths := p.Follow(state, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
		if isMacroOf(e.Step, state) {
			return expanded
		}
		return m
	})
	for _, s := range macros {
		if !paths.At(s).Has(expanded) {
			continue
		}
		at, other := s.Span, macros[0].Span
		if s.Fastly { // an init snippet has the macro, and the boilerplate follows it
			at = other
		}
		f := p.reportf(at, "#FASTLY %s runs twice, and its snippets and settings with it", state).helpf("keep only one")
		if at != other {
			f.related(other, "it has run here")
		}
	}
}

func reportUnknownMacros(p *pass, tree *parse.Tree) {
	for _, node := range tree.Nodes {
		sub, ok := node.(*parse.SubDecl)
		if !ok || sub.Body == nil {
			continue
		}
		for _, stmt := range sub.Body.Stmts {
			macro, ok := stmt.(*parse.MacroStmt)
			if !ok {
				continue
			}
			if _, known := builtin.LookupState(macro.State); known {
				continue
			}
			var states []string
			for state := range builtin.Everywhere.States() {
				states = append(states, state.String())
			}
			if near := diag.Nearest(macro.State, slices.Values(states)); near != "" {
				p.reportf(tree.File.Span(macro.From, macro.To), "there is no macro %q, so this line is only a comment",
					macro.State).
					helpf("did you mean #FASTLY %s?", near)
			}
		}
	}
}

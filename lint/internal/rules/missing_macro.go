package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var missingMacro = &Rule{
	Name:     "missing-macro",
	Severity: diag.Warning,
	Summary:  "a state's subroutine lacks its #FASTLY line, or can return before it",
	Doc: `Fastly expands the comment "#FASTLY recv" in place, into the code that chooses the
backend and the shield and runs your snippets and settings. Each state has such a
macro. Without it the service still compiles, and what is configured outside the
file silently does nothing. Put it first:

    sub vcl_recv {
      #FASTLY recv
      return(lookup);
    }

An error raised before the macro is taken to be deliberate, as is answering your
own status before #FASTLY error.`,
	Whole: true,
	run: func(p *pass) {
		if p.program.Generated || !p.LooksUp() && !p.CanEnd(builtin.Recv, builtin.ReturnPass) {
			return
		}
		for state := range (builtin.Everywhere &^ p.Opaque).States() {
			if !p.program.States[state].Custom || state == builtin.Hash && hashesGeneration(p) {
				continue
			}
			if macro := macroOf(p, state); macro != nil {
				reportEarlyReturns(p, state, macro)
			} else if !p.program.Partial {
				reportNoMacro(p, state)
			}
		}
	},
}

// macroWork says what is lost with each state's macro.
var macroWork = [builtin.NumStates]string{
	builtin.Recv:    "the choice of backend and shield",
	builtin.Hash:    "the generation that makes purge-all work",
	builtin.Hit:     "the hit's debug headers",
	builtin.Miss:    "the preparing of the backend request",
	builtin.Pass:    "the preparing of the backend request",
	builtin.Fetch:   "cache, header and compression settings",
	builtin.Error:   "the redirect to TLS and response objects",
	builtin.Deliver: "X-Cache and the hiding of Surrogate-Key",
	builtin.Log:     "the lines for logging endpoints",
}

func hashesGeneration(p *pass) bool {
	return exists(userAccesses(p.Lvalue("req.hash").Writes, builtin.Hash.Scope()), func(w *flow.Access) bool {
		return w.Read(p.Lvalue("req.vcl.generation")) != nil || mentions(w.Step, "#####generation#####")
	})
}

// takesFastlysStatuses reports whether vcl_error reaches a step for what its
// macro would answer, and not only for a case that the user singled out.
func takesFastlysStatuses(p *pass, s *flow.Step) bool {
	const firstResponseObject = 900
	return p.Handling(statusForceTLS).Reach(s) && p.Handling(firstResponseObject).Reach(s) &&
		!tested(p.Enclosing(s), func(read *flow.Lvalue) bool { return read.Name != "obj.status" && read.Name != "" })
}

func isMacroOf(s *flow.Step, state builtin.State) bool {
	return s.Kind == flow.EnterMacro && s.Node.(*check.Macro).State == state
}

// macroOf returns the state's macro, even if nothing can reach it, or nil.
func macroOf(p *pass, state builtin.State) *flow.Step {
	return first(slices.Values(p.Macros), func(s *flow.Step) bool {
		return isMacroOf(s, state) && s.Sub().Scope.Has(state) && !s.Sub().Unreached
	})
}

func reportNoMacro(p *pass, state builtin.State) {
	sub := p.program.States[state]
	p.reportf(sub.NameSpan, "%s has no #FASTLY %s line, so it skips %s", sub.Name, state, macroWork[state]).
		note("snippets and settings for this state are placed in the macro too").
		helpf("start the subroutine with: #FASTLY %s", state).
		fix("Add #FASTLY "+state.String(), openingLine(sub.Bodies[0], "#FASTLY "+state.String())...).
		safeIf(p.macroIsInert(state))
}

// openingLine returns the edit that makes text the first line of a block.
func openingLine(block *check.Block, text string) []diag.Edit {
	at := block.Span()
	if !strings.HasPrefix(at.Text(), "{") {
		return nil
	}
	outer, _ := indentOf(at.File, at.Start)
	inner := outer + "  "
	rest, _, _ := strings.Cut(at.Text()[1:], "\n")
	code := strings.TrimLeft(rest, " \t\r")
	if code != "" && !strings.HasPrefix(code, "#") && !strings.HasPrefix(code, "//") {
		// The block goes on in the line of its brace, which a comment would swallow.
		gap := at.File.Span(at.Start+1, at.Start+1+source.Pos(len(rest)-len(code)))
		return []diag.Edit{{Span: gap, Text: "\n" + inner + text + "\n" + inner}}
	}
	lineEnd := at.Start + 1 + source.Pos(len(strings.TrimSuffix(rest, "\r")))
	body := at.File.Span(lineEnd, at.End).Text()
	if indent, _ := indentOf(at.File,
		at.End-source.Pos(len(strings.TrimLeft(body, " \t\r\n")))); len(indent) > len(outer) {
		inner = indent
	}
	return []diag.Edit{{Span: at.File.Span(lineEnd, lineEnd), Text: "\n" + inner + text}}
}

func reportEarlyReturns(p *pass, state builtin.State, macro *flow.Step) {
	early := p.Until(state, flow.Always, func(e flow.Edge) bool { return isMacroOf(e.Step, state) })
	for exit := range p.exits(state, builtin.ReturnLookup, builtin.ReturnPass, builtin.ReturnHitForPass,
		builtin.ReturnHash, builtin.ReturnFetch, builtin.ReturnDeliver, builtin.ReturnUpgrade) {
		if !early.Reach(exit) || state == builtin.Error && !takesFastlysStatuses(p, exit) {
			continue
		}
		p.reportf(exit.Span, "this can return before #FASTLY %s, and skip %s", state, macroWork[state]).
			related(macro.Span, "the macro is here").
			helpf("move #FASTLY %s above this return, or the return below it", state)
	}
}

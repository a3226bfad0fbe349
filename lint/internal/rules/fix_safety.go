package rules

import (
	"slices"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// This file holds the proofs that let --fix make a fix unseen: see [finding.safeIf].

// seesAllCode reports whether the program is all that the service runs: no part
// is outside the files, failed to check, or lies in a template's other branch.
func (p *pass) seesAllCode() bool {
	isRendered := func(tree *parse.Tree) bool { return tree.File.Span(0, 0).Original().File != tree.File }
	return !p.program.Service.Fragment && !p.program.Partial && p.Opaque == 0 &&
		!slices.ContainsFunc(p.program.Trees, isRendered)
}

// hasPlainKey reports whether vcl_hash decides nothing and adds only parts of
// Fastly's default key, so that adding the rest gives just that key.
func (p *pass) hasPlainKey() bool {
	for s := range p.StepsIn(builtin.Hash.Scope()) {
		if s.Fastly {
			continue
		}
		if s.Kind == flow.Test || s.Write != nil && !addsDefaultPart(s.Write) {
			return false
		}
	}
	return p.seesAllCode()
}

func addsDefaultPart(write *flow.Access) bool {
	read := write.ReadOf(write.Value)
	if write.Lvalue.Name != "req.hash" || read == nil || read.Field() != "" {
		return false
	}
	name := flow.VariableName(read.Expr)
	return name == "req.url" || name == "req.vcl.generation" || read.Lvalue.Name == "req.http.host"
}

// macroIsInert reports whether adding a state's macro would run nothing of the
// service's own, and change nothing that the user's code depends on.
func (p *pass) macroIsInert(state builtin.State) bool {
	service := p.program.Service
	hasSnippet := slices.ContainsFunc(service.Snippets, func(s project.Snippet) bool { return s.Scope.Has(state) })
	hasSetting := slices.ContainsFunc(service.Settings, func(s project.Setting) bool { return s.State == state })
	if hasSnippet || hasSetting || !p.seesAllCode() {
		return false
	}
	switch state {
	case builtin.Recv: // it chooses the backend and the shield
		isShielded := func(b project.Backend) bool { return b.Shield != "" }
		if len(p.program.Backends) > 1 || slices.ContainsFunc(service.Backends, isShielded) {
			return false
		}
	case builtin.Error: // it answers Fastly's statuses before the user's code can
		if slices.ContainsFunc(p.Exits, raisesFastlysStatus) {
			return false
		}
	}
	return !slices.ContainsFunc(macroWrites()[state], func(name string) bool {
		lvalue := p.Lvalue(name)
		isUsers := func(a *flow.Access) bool { return !a.Fastly }
		return name != "req.hash" && slices.ContainsFunc(slices.Concat(lvalue.Reads, lvalue.Writes), isUsers)
	})
}

func raisesFastlysStatus(s *flow.Step) bool {
	const notCached = 550
	return !s.Fastly && slices.ContainsFunc(s.Statuses(), func(status int) bool {
		return status >= firstReservedStatus || status == notCached || status == flow.AnyStatus
	})
}

// macroWrites returns the headers that each state's macro sets or unsets, as
// found in a service that has no code of its own.
var macroWrites = sync.OnceValue(func() (names [builtin.NumStates][]string) {
	program, _ := check.Service(project.FromFile(source.New("", "")))
	graph := flow.Build(program)
	for _, lvalue := range graph.Lvalues {
		for _, write := range lvalue.Writes {
			for state := range write.Scope().States() {
				// What vcl_error's macro writes, it writes only for Fastly's statuses.
				if state != builtin.Error && lvalue.Under("req.", "bereq.", "resp.", "beresp.http.") {
					names[state] = append(names[state], lvalue.Name)
				}
			}
		}
	}
	return names
})

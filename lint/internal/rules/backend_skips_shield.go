package rules

import (
	"cmp"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var backendSkipsShield = &Rule{
	Name:     "backend-skips-shield",
	Severity: diag.Warning,
	Summary:  "a shielded backend is assigned after the macro, and loses its shield",
	Doc: `#FASTLY recv swaps the chosen backend for its shield. Assigning the backend later
undoes that: every POP goes straight to the origin, which takes the load that the
shield was there to absorb. Choose the backend with a request condition, or ask
for the shield yourself:

    set req.backend = fastly.try_select_shield(ssl_shield_iad_va_us, F_api);

A backend that the VCL has shielded in that way is reported when it is assigned
again on the same path. Bypassing a sick shield is not reported.`,
	run: func(p *pass) {
		if !p.shielded() {
			return
		}
		// A backend that the VCL itself shields is at risk only once it has done so.
		const afterMacro, afterChoice flow.Mark = 1, 2
		backend := p.Lvalue("req.backend")
		paths := p.Follow(builtin.Recv, flow.Arrival, func(e flow.Edge, m flow.Mark) flow.Mark {
			if e.Kind == flow.LeaveMacro {
				return max(m, afterMacro)
			} else if e.Writes(backend) && calls(e.Step, selectShield) {
				return afterChoice
			}
			return m
		})
		reshielded := p.Seek(builtin.Recv, func(s *flow.Step) bool {
			return s.Kind == flow.Unknown || s.Writes(backend) && choosesShield(s.Write)
		})
		shields := selectedShields(p)
		for write := range userAccesses(backend.Writes, scopeOf(builtin.Recv, builtin.Miss, builtin.Pass)) {
			origin := backendOf(write)
			shielded := origin != nil && (origin.Shield != nil || shields[origin] != nil)
			if !shielded || tested(p.Enclosing(write.Step), isHealth) {
				continue
			}
			marks := paths.At(write.Step)
			undoes := marks.Has(afterChoice) || marks.Has(afterMacro) && origin.Shield != nil
			late := (write.When(builtin.Miss)|write.When(builtin.Pass))&flow.AtEdge&flow.BeforeRestart != flow.Never
			if late || undoes && reshielded.After(write.Step) == nil {
				p.reportf(write.Span, "%s is assigned after #FASTLY recv, so the request skips its shield",
					origin.Name).
					helpf("set req.backend = fastly.try_select_shield(%s, %s);",
						cmp.Or(origin.Shield, shields[origin]).Name, origin.Name)
			}
		}
	},
}

// selectedShields returns the shield that the VCL puts in front of each backend.
func selectedShields(p *pass) map[*check.Backend]*check.Backend {
	shields := map[*check.Backend]*check.Backend{}
	for _, call := range p.Funcs {
		if call.Func.Name != selectShield || len(call.Args) != 2 {
			continue
		}
		shield, isNamed := call.Args[0].(*check.BackendRef)
		if origin, ok := call.Args[1].(*check.BackendRef); ok && isNamed {
			shields[origin.Backend] = shield.Backend
		}
	}
	return shields
}

// isHealth is true of what a deliberate way round a sick shield would test.
func isHealth(p *flow.Lvalue) bool { return strings.HasSuffix(p.Name, ".healthy") }

package rules

import (
	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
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

    set req.backend = fastly.try_select_shield(ssl_shield_iad_va_us, F_api);`,
	run: func(p *pass) {
		if !p.shielded() {
			return
		}
		const afterMacro = 1
		backend := p.Place("req.backend")
		paths := p.Follow(builtin.Recv, flow.Arrival, func(e flow.Edge, m flow.Mark) flow.Mark {
			if e.Kind == flow.LeaveMacro {
				return afterMacro
			}
			return m
		})
		mended := p.Seek(builtin.Recv, func(s *flow.Step) bool { return s.Kind == flow.Unknown || s.Writes(backend) && choosesShield(s.Write) })
		for write := range own(backend.Writes, scopeOf(builtin.Recv, builtin.Miss, builtin.Pass)) {
			origin := backendOf(write)
			if origin == nil || origin.Shield == nil || tested(p.Enclosing(write.Step), isHealth) {
				continue
			}
			late := (write.When(builtin.Miss)|write.When(builtin.Pass))&flow.AtEdge&flow.BeforeRestart != flow.Never
			if late || paths.At(write.Step).Has(afterMacro) && mended.After(write.Step) == nil {
				p.reportf(write.Span, "%s is assigned after #FASTLY recv, so the request skips its shield", origin.Name).
					helpf("set req.backend = fastly.try_select_shield(%s, %s);", origin.Shield.Name, origin.Name)
			}
		}
	},
}

// isHealth is true of what a deliberate way round a sick shield would test.
func isHealth(p *flow.Place) bool { return p.Name == "req.backend.healthy" }

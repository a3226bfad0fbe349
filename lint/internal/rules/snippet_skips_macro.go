package rules

import (
	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var snippetSkipsMacro = &Rule{
	Name:     "snippet-skips-macro",
	Severity: diag.Note,
	Summary:  "a recv snippet returns before the backend and the shield are chosen",
	Doc: `Snippets run inside #FASTLY recv, before it assigns the default backend, tries
request conditions and swaps in the shield. A return from the snippet skips all
three, so a backend that the snippet sets goes without its shield. Leave the return
to code that runs after the macro, or choose the backend and its shield first:

    if (req.url.path ~ "^/admin/") {
      set req.backend = fastly.try_select_shield(ssl_shield_iad_va_us, F_origin);
      return(pass);
    }

A pass to a backend that the snippet sets is not reported, since it may be meant to
skip the shield.`,
	run: func(p *pass) {
		if len(p.program.Service.Snippets) == 0 {
			return
		}
		const beforeMacro, noBackend, noShield, chosen = 0, 1, 2, 3
		backend := p.Lvalue("req.backend")
		paths := p.Follow(builtin.Recv, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
			switch {
			case e.Kind == flow.LeaveMacro, e.Kind == flow.Unknown, e.Writes(backend) && m == beforeMacro:
				return flow.Stop
			case e.Kind == flow.EnterMacro:
				return noBackend
			case !e.Writes(backend):
				return m
			}
			if origin := backendOf(e.Write); origin != nil && origin.Shield != nil &&
				e.When(builtin.Recv)&flow.Arrival != flow.Never {
				return noShield
			}
			return chosen
		})
		for exit := range p.exits(builtin.Recv, builtin.ReturnLookup, builtin.ReturnPass) {
			switch marks := paths.At(exit); {
			case marks.Has(noBackend):
				p.reportf(exit.Span,
					"this return skips the rest of #FASTLY recv, which chooses the backend and the shield").
					helpf("return from code that runs after the macro, or first set req.backend, with its " +
						"shield if it has one")
			case marks.Has(noShield) && exit.Action == builtin.ReturnLookup &&
				exit.When(builtin.Recv)&flow.Arrival != flow.Never:
				p.reportf(exit.Span,
					"this return skips the rest of #FASTLY recv, so the backend goes without its shield").
					helpf("return from code that runs after the macro, or choose the backend with " +
						"fastly.try_select_shield")
			}
		}
	},
}

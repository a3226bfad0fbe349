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
three. Choose the backend before you return, or leave the decision to code that
runs after the macro:

    if (req.url.path ~ "^/admin/") {
      set req.backend = F_origin;
      return(pass);
    }`,
	run: func(p *pass) {
		if len(p.program.Service.Snippets) == 0 {
			return
		}
		const inMacro = 1
		backend := p.Place("req.backend")
		paths := p.Follow(builtin.Recv, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
			switch {
			case e.Writes(backend), e.Kind == flow.LeaveMacro, e.Kind == flow.Unknown:
				return flow.Stop
			case e.Kind == flow.EnterMacro:
				return inMacro
			}
			return m
		})
		for exit := range p.exits(builtin.Recv, builtin.ReturnLookup, builtin.ReturnPass) {
			if paths.At(exit).Has(inMacro) {
				p.reportf(exit.Span, "this return skips the rest of #FASTLY recv, which chooses the backend and the shield").
					helpf("set req.backend first, or return from code that runs after the macro")
			}
		}
	},
}

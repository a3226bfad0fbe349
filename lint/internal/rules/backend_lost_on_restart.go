package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var backendLostOnRestart = &Rule{
	Name:     "backend-lost-on-restart",
	Severity: diag.Warning,
	Summary:  "the backend is chosen only before a restart",
	Doc: `#FASTLY recv assigns the default backend every time it runs. A backend that is
chosen only when req.restarts == 0 is forgotten by a restart, and the retry goes
to the wrong origin. Choose it on every try:

    sub vcl_recv {
      #FASTLY recv
      if (req.url.path ~ "^/api/") {
        set req.backend = F_api;
      }
    }

A service that picks another backend after a restart, to fail over, is not reported.
Nor is one whose VCL declares the default backend with .dynamic or .share_key,
because the macro does not assign that.`,
	run: func(p *pass) {
		restart := p.restart()
		if restart == nil || p.Opaque.Has(builtin.Recv) {
			return
		}
		writes := p.Lvalue("req.backend").Writes
		// The macro leaves alone a service that declares all of its backends by hand.
		if p.program.DefaultBackend != nil && !slices.ContainsFunc(writes, func(w *flow.Access) bool {
			return w.Fastly && !w.Conditional() && w.When(builtin.Recv)&flow.AfterRestart != flow.Never
		}) {
			return
		}
		chosenAgain := map[*check.Backend]bool{}
		var firstChoices []*flow.Access
		for write := range userAccesses(writes, builtin.Everywhere) {
			switch when := write.When(builtin.Recv); {
			case write.Scope() != builtin.Recv.Scope() || when&flow.BeforeRestart == flow.Never:
				return // the service fails over
			case when&flow.AfterRestart != flow.Never:
				chosenAgain[backendOf(write)] = true
			case !choosesShield(write):
				firstChoices = append(firstChoices, write)
			}
		}
		// Without a config the default may be a backend that the files do not show,
		// so a lone choice is reported whichever backend it names.
		if p.program.Service.Described || len(firstChoices) > 1 {
			chosenAgain[p.program.DefaultBackend] = true
		}
		for _, write := range firstChoices {
			if backend := backendOf(write); backend == nil || !chosenAgain[backend] || backend.External {
				p.reportf(write.Span,
					"this backend is chosen only before a restart, so a restarted request goes to the default one").
					related(restart.Span, "the service restarts here").
					note("#FASTLY recv assigns the default backend each time it runs").
					helpf("move the choice out of the test of req.restarts")
			}
		}
	},
}

package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var unhandledErrorCode = &Rule{
	Name:     "unhandled-error-code",
	Severity: diag.Warning,
	Summary:  "a private status is raised, and vcl_error never handles it",
	Doc: `Statuses from 600 to 799 are signals for your own vcl_error. One that nothing there
turns into a real status goes out as it is, and the client sees "HTTP/1.1 601".
Handle it:

    if (obj.status == 601) {
      set obj.status = 403;
      set obj.response = "Forbidden";
      return(deliver);
    }

It is not reported where the handler may be in code that the files do not hold.`,
	Whole: true,
	run: func(p *pass) {
		if p.Opaque&scopeOf(builtin.Error, builtin.Deliver) != 0 || p.program.Partial {
			return
		}
		verdicts := map[int]bool{}
		for _, s := range p.Exits {
			for _, status := range s.Statuses() {
				if status < firstOwnStatus || status >= firstReservedStatus || s.Fastly || s.Scope() == 0 {
					continue
				}
				handled, known := verdicts[status]
				if !known {
					handled = handles(p, status)
					verdicts[status] = handled
				}
				if !handled {
					p.reportf(s.Node.(*check.Error).Status.Span(),
						"vcl_error never handles status %d, so it is sent to the client", status).
						helpf("in vcl_error, write: if (obj.status == %d) { set obj.status = ...; return(deliver); }",
							status)
				}
			}
		}
	},
}

func handles(p *pass, status int) bool {
	paths := p.Handling(status)
	if p.Ending(paths, builtin.ReturnRestart) != 0 ||
		p.Ending(paths, builtin.ReturnDeliver, builtin.NoAction) == 0 ||
		exists(slices.Values(p.Lvalue("obj.status").Writes), func(w *flow.Access) bool { return paths.Reach(w.Step) }) {
		return true
	}
	// A test that tells it from the real statuses is a handler, whatever it does.
	for _, variable := range []string{"obj.status", "resp.status"} {
		for _, read := range p.Lvalue(variable).Reads {
			compare, _ := read.Node.(*check.Compare)
			if named, ok := comparedWith(compare, variable); ok && named == status {
				return true
			}
		}
	}
	deliver := p.Until(builtin.Deliver, flow.Always, func(e flow.Edge) bool {
		return e.Excludes("resp.status", status)
	})
	return exists(slices.Values(p.Lvalue("resp.status").Writes), func(w *flow.Access) bool {
		return deliver.Reach(w.Step)
	})
}

package rules

import (
	"slices"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var reservedErrorCode = &Rule{
	Name:     "reserved-error-code",
	Severity: diag.Warning,
	Summary:  "error uses a status that Fastly reserves",
	Doc: `The VCL that Fastly generates raises and catches statuses from 800 to 999: the
first response object that anyone adds to the service is 900. Its handler runs
in #FASTLY error, and answers in place of yours. Use 600 to 699:

    error 601 "Moved";

801 and 829, which Fastly's own guides raise, are not reported. The fix renumbers
a status together with its handler. It is safe only if both are in the main file,
and vcl_error does nothing with the number but compare it and then set another.`,
	run: func(p *pass) {
		if p.program.Generated {
			return
		}
		numbers := renumbering{pass: p, fixes: map[int]*finding{}}
		for _, s := range p.Exits {
			statuses := s.Statuses()
			i := slices.IndexFunc(statuses, isReserved)
			if i < 0 || s.Fastly {
				continue
			}
			f := p.reportf(s.Node.(*check.Error).Status.Span(), "status %d is reserved by Fastly", statuses[i]).
				note("generated VCL catches 800 to 999 in #FASTLY error, before your handler runs").
				helpf("use a status from 600 to 699, here and in vcl_error; if clients must get %d, set it there",
					statuses[i])
			// All the findings of a status share one fix, which holds an edit for each.
			shared := numbers.fixFor(statuses[i])
			f.Fix, f.UnsafeFix = shared.Fix, shared.UnsafeFix
		}
	},
}

const (
	firstOwnStatus      = 600
	firstReservedStatus = 800
	statusForceTLS      = 801
	statusRateLimited   = 829
)

func isReserved(status int) bool {
	return status >= firstReservedStatus && status <= 999 && status != statusForceTLS && status != statusRateLimited
}

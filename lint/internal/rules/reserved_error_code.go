package rules

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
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
a status together with its handler, when all uses of it are in the files.`,
	run: func(p *pass) {
		if p.program.Generated {
			return
		}
		numbers := renumbering{pass: p, edits: map[int][]diag.Edit{}}
		for _, s := range p.Exits {
			statuses := s.Statuses()
			i := slices.IndexFunc(statuses, isReserved)
			if i < 0 || s.Fastly {
				continue
			}
			f := p.reportf(s.Node.(*check.Error).Status.Span(), "status %d is reserved by Fastly", statuses[i]).
				note("generated VCL catches 800 to 999 in #FASTLY error, before your handler runs").
				helpf("use a status from 600 to 699, here and in vcl_error")
			if edits := numbers.renumber(statuses[i]); len(edits) > 0 {
				f.fix(fmt.Sprintf("Change %d to %s, in its handler too", statuses[i], strings.Trim(edits[0].Text, `"`)), edits...)
			}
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

// A renumbering finds a free status for each reserved one.
type renumbering struct {
	*pass
	edits map[int][]diag.Edit
	taken map[int]bool
}

// renumber returns the edits that move a status, or none if that is not safe.
func (r *renumbering) renumber(old int) []diag.Edit {
	if edits, done := r.edits[old]; done || r.program.Service.Fragment || r.program.Partial || r.Opaque != 0 {
		return edits
	}
	r.edits[old] = nil
	raised, ok := r.raisesOf(old)
	const span = 100
	for i := 0; ok && i < span; i++ {
		fresh := firstOwnStatus + (old+i)%span
		if r.taken[fresh] {
			continue
		}
		if handled, safe := r.testsOf(old, fresh); safe && len(handled) > 0 {
			r.taken[fresh] = true
			for _, at := range slices.Concat(raised, handled) {
				r.edits[old] = append(r.edits[old], diag.Edit{Span: at, Text: renumbered(at.Text(), fresh)})
			}
			break
		}
	}
	return r.edits[old]
}

func renumbered(spelling string, status int) string {
	if strings.Contains(spelling, `"`) {
		return strconv.Quote(strconv.Itoa(status))
	}
	return strconv.Itoa(status)
}

// raisesOf returns where status is raised. It fails if it may also be computed.
func (r *renumbering) raisesOf(status int) (literals []source.Span, ok bool) {
	if r.taken == nil {
		r.taken = map[int]bool{}
	}
	for _, s := range r.Exits {
		for _, raised := range s.Statuses() {
			if r.taken[raised] = true; raised != status && raised != flow.AnyStatus {
				continue
			}
			expr := s.Node.(*check.Error).Status
			if _, literal := flow.Integer(expr); !literal || s.Fastly {
				return nil, false
			}
			literals = append(literals, expr.Span())
		}
	}
	for _, write := range r.Place("obj.status").Writes {
		if given, _ := flow.Integer(write.Value); given == status {
			return nil, false
		}
	}
	return literals, true
}

// testsOf returns where a status is compared with old. It is not safe if any
// other test can tell old from fresh.
func (r *renumbering) testsOf(old, fresh int) (literals []source.Span, safe bool) {
	for _, variable := range []string{"obj.status", "resp.status"} {
		for _, read := range r.Place(variable).Reads {
			compare, _ := read.Node.(*check.Compare)
			if status, ok := comparedWith(compare, variable); ok && status == old && !read.Fastly {
				literals = append(literals, compare.Y.Span())
				continue
			}
			before, known := flow.Decide(read.Node, variable, old)
			after, _ := flow.Decide(read.Node, variable, fresh)
			if before != after || !known && read.In(builtin.Error) && (read.Kind == flow.Test || read.Write != nil && read.Write.Place.Name == "") {
				return nil, false
			}
		}
	}
	return literals, true
}

// comparedWith returns the number that a variable is found equal or unequal to.
func comparedWith(compare *check.Compare, variable string) (int, bool) {
	if compare == nil || compare.Op != parse.Equal && compare.Op != parse.NotEqual || flow.VariableName(compare.X) != variable {
		return 0, false
	}
	return flow.Integer(compare.Y)
}

package generate

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// witnesses picks for each statement the case that shows it best. The first to
// run it seldom does: in a service that redirects to HTTPS, that case ends before
// any header reaches an origin.
type witnesses struct {
	best map[position]witness
	// internal holds the request headers, in lower case, that the service sets to a constant.
	internal map[string]bool
	// draws says that the service calls a random function.
	draws bool
}

type witness struct {
	*cases.Case
	oddity, size int
}

func (w witness) isBetterThan(other witness) bool {
	return cmp.Or(cmp.Compare(w.oddity, other.oddity), cmp.Compare(w.size, other.size)) < 0
}

func newWitnesses(program *check.Program) *witnesses {
	w := &witnesses{best: map[position]witness{}, internal: map[string]bool{}}
	search.WalkProgram(program, func(n check.Node) bool {
		if call, ok := n.(*check.FuncCall); ok {
			w.draws = w.draws || strings.HasPrefix(call.Func.Name, "random")
		}
		if set, ok := n.(*check.Set); ok {
			header, _ := set.Target.(*check.Header)
			if _, constant := set.Value.(*check.StringLit); constant && header != nil && header.Message == builtin.Req {
				w.internal[strings.ToLower(header.Name)] = true
			}
		}
		return true
	})
	delete(w.internal, "accept-encoding")
	return w
}

func (w *witnesses) consider(c *cases.Case, results []*cases.Result) func() {
	ran, candidate := statementsOf(results[0]), witness{c, w.oddity(c, results[0]), c.Size()}
	return func() {
		for _, at := range ran {
			if best, known := w.best[at]; !known || candidate.isBetterThan(best) {
				w.best[at] = candidate
			}
		}
	}
}

// oddity counts the ways in which a case is unlike an ordinary visit.
func (w *witnesses) oddity(c *cases.Case, result *cases.Result) (oddity int) {
	last := result.Last()
	for _, odd := range [...]bool{
		len(last.Fetches) == 0 && !last.Hit(),
		last.Response.Status >= http.StatusInternalServerError,
		last.Trace.Restarts > 0,
		len(c.Items)+len(c.Entries)+len(c.Overrides) > 0,
		c.Last().Method != http.MethodGet,
	} {
		if odd {
			oddity++
		}
	}
	for _, f := range c.Last().Header {
		if w.internal[strings.ToLower(f.Name.String())] {
			oddity += 2 // a client that sends it skips the code that is meant to lead here
		}
	}
	return oddity
}

func statementsOf(result *cases.Result) (ran []position) {
	for _, outcome := range result.Rounds {
		for _, t := range outcome.Traces {
			for i := range t.Events {
				if e := &t.Events[i]; e.Kind == trace.Statement {
					ran = append(ran, positionOf(e.Span))
				}
			}
		}
	}
	return ran
}

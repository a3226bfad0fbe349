package flow

import (
	"iter"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// AnyStatus stands for a status that is known only at run time.
const AnyStatus = -1

// Statuses returns the statuses that an error step can raise: its literal, or
// those that are given to the local that it names.
func (s *Step) Statuses() []int {
	raise, ok := s.Node.(*check.Error)
	switch {
	case !ok:
		return nil
	// An origin's status stands for any real one: it is never a private signal.
	case raise.Status == nil || VariableName(raise.Status) == "beresp.status":
		return []int{http.StatusServiceUnavailable}
	}
	read := s.ReadOf(raise.Status)
	if read == nil || read.Lvalue.Name != "" || len(read.Lvalue.Writes) == 0 {
		return []int{statusOf(raise.Status)}
	}
	var statuses []int
	for _, write := range read.Lvalue.Writes {
		statuses = append(statuses, write.status())
	}
	slices.Sort(statuses)
	return slices.Compact(statuses)
}

func (a *Access) status() int {
	if !a.Replaces() {
		return AnyStatus
	}
	return statusOf(a.Value)
}

func statusOf(expr check.Expr) int {
	if status, ok := Integer(expr); ok {
		return status
	}
	return AnyStatus
}

// Handling returns the paths that vcl_error can take for a status. A path has
// mark 0 for as long as obj.status is left as it was raised.
func (g *Graph) Handling(status int) *Paths {
	if paths := g.handling[status]; paths != nil {
		return paths
	}
	lvalue := g.Lvalue("obj.status")
	// A mark is an index into values. Past the last there is, nothing is known.
	const unknown = Stop - 1
	values := []int{status}
	g.handling[status] = g.Follow(builtin.Error, Always, func(e Edge, m Mark) Mark {
		switch {
		case e.Writes(lvalue):
			if i := slices.Index(values[1:], e.Write.status()); i >= 0 {
				return Mark(i + 1)
			} else if len(values) == int(unknown) {
				return unknown
			}
			values = append(values, e.Write.status())
			return Mark(len(values) - 1)
		case m != 0 && e.readsLocal():
			// The local may have been copied before the status changed.
		case e.Kind == Test && m != unknown && values[m] != AnyStatus && e.Excludes(lvalue.Name, values[m]):
			return Stop
		}
		return m
	})
	return g.handling[status]
}

// RulesOut reports whether taking the edge shows that a status variable is none
// of the statuses.
func (e Edge) RulesOut(variable *Lvalue, statuses iter.Seq[int]) bool {
	if e.Kind != Test || e.Read(variable) == nil && !e.readsLocal() {
		return false
	}
	for status := range statuses {
		e.routine.graph.spend(1)
		if !e.Excludes(variable.Name, status) {
			return false
		}
	}
	return true
}

// Below500 yields each status that is no server error.
func Below500(yield func(int) bool) {
	for status := http.StatusContinue; status < http.StatusInternalServerError && yield(status); {
		status++
	}
}

func isStatusList(call *check.FuncCall) bool {
	return call.Func.Name == "http_status_matches" && len(call.Args) == 2
}

// statusListed is http_status_matches, for a literal list such as "!200,304".
func statusListed(list check.Expr, status int) (listed, known bool) {
	lit, ok := list.(*check.StringLit)
	if !ok {
		return false, false
	}
	items, negated := strings.CutPrefix(strings.TrimSpace(lit.Value), "!")
	for item := range strings.SplitSeq(items, ",") {
		listed = listed || strings.TrimSpace(item) == strconv.Itoa(status)
	}
	return listed != negated, true
}

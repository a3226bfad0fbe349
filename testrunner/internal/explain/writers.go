package explain

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// statements returns the nodes of the program that wanted accepts.
func (q Inquiry) statements(wanted func(check.Node) bool) (found []check.Node) {
	for _, sub := range slices.Concat(q.Program.States[:], q.Program.Subs) {
		for _, body := range sub.Bodies {
			check.Walk(body, func(n check.Node) bool {
				if wanted(n) {
					found = append(found, n)
				}
				return true
			})
		}
	}
	return found
}

// writers returns the user's statements that could make a variable as it was
// wanted. Exact says that they name the very value.
func (q Inquiry) writers(name string) (goals []check.Node, exact bool) {
	names := sourcesOf(name)
	var certain, possible []check.Node
	for _, n := range q.statements(func(n check.Node) bool { return byUser(n.Span()) }) {
		target, value := assignment(n)
		_, unsets := n.(*check.Unset)
		isTarget := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, target) })
		if !isTarget || unsets != q.Want.Absent {
			continue
		}
		if text, constant := constantOf(value); !constant || q.Want.Value == "" {
			possible = append(possible, n)
		} else if text == q.Want.Value {
			certain = append(certain, n)
		}
	}
	if exact = certain != nil; exact {
		possible = certain
	} else if strings.HasSuffix(name, ".status") {
		return nil, false // any error would do, and most are beside the point
	}
	return append(possible, q.raisers(possible)...), exact
}

// raisers returns the error statements whose status leads vcl_error to a goal.
func (q Inquiry) raisers(goals []check.Node) []check.Node {
	reach := newReach(goals)
	var statuses []string
	q.statements(func(n check.Node) bool {
		if s, ok := n.(*check.If); ok && reach.firstIn(s.Then) != nil {
			check.Walk(s.Cond, func(n check.Node) bool {
				if test, ok := n.(*check.Compare); ok && test.Op == parse.Equal && spell(test.X) == "obj.status" {
					if status, constant := constantOf(test.Y); constant {
						statuses = append(statuses, status)
					}
				}
				return true
			})
		}
		return false
	})
	return q.statements(func(n check.Node) bool {
		raise, ok := n.(*check.Error)
		if !ok {
			return false
		}
		status, _ := constantOf(raise.Status)
		return slices.Contains(statuses, status)
	})
}

// assignment returns the variable that a statement writes, if any, and the value.
func assignment(n check.Node) (target string, value check.Expr) {
	switch n := n.(type) {
	case *check.Set:
		return spell(n.Target), n.Value
	case *check.Add:
		return spell(n.Target), n.Value
	case *check.Unset:
		return spell(n.Target), nil
	case *check.Error:
		return "obj.status", n.Status
	case *check.Synthetic:
		return "obj.body", n.Body
	}
	return "", nil
}

// spell returns the name of a variable or a whole header, or "".
func spell(e check.Expr) string {
	switch e := e.(type) {
	case *check.Header:
		return e.Message.String() + ".http." + e.Name
	case *check.Variable:
		return e.Def.Name
	}
	return ""
}

// constantOf is [lineage.Constant], but a director stands for more than one backend.
func constantOf(e check.Expr) (text string, constant bool) {
	if ref, ok := e.(*check.BackendRef); ok && ref.Backend.Director != nil {
		return "", false
	}
	return lineage.Constant(e)
}

func headerOf(name string) (*check.Header, bool) {
	name, _, _ = strings.Cut(name, ":")
	prefix, field, isHeader := strings.Cut(name, ".http.")
	message, known := builtin.LookupMessage(prefix)
	return &check.Header{Message: message, Name: field}, isHeader && known
}

// writtenHeader returns the header that a statement gives a value, or nil.
func writtenHeader(n check.Node) (header *check.Header) {
	switch n := n.(type) {
	case *check.Set:
		header, _ = n.Target.(*check.Header)
	case *check.Add:
		header = n.Target
	}
	return header
}

// mayWrite reports whether any statement could give a header a value. At a
// shield one message becomes another, so only their direction is told apart.
func (q Inquiry) mayWrite(header *check.Header) bool {
	return nil != q.statements(func(n check.Node) bool {
		if call, ok := n.(*check.FuncCall); ok && call.Func.Name == "header.set" {
			name, constant := constantOf(call.Args[1])
			return !constant || strings.EqualFold(name, header.Name)
		}
		other := writtenHeader(n)
		return other != nil && strings.EqualFold(other.Name, header.Name) &&
			other.Message.IsRequest() == header.Message.IsRequest()
	})
}

// A reach finds which of some statements a piece of code could run.
type reach struct {
	goals map[check.Node]bool
	// bySub holds the first goal in each subroutine that was searched, or nil.
	bySub map[*check.Sub]check.Node
}

func newReach(goals []check.Node) *reach {
	r := &reach{map[check.Node]bool{}, map[*check.Sub]check.Node{}}
	for _, goal := range goals {
		r.goals[goal] = true
	}
	return r
}

// firstIn returns the first goal in the code or in what it calls, or nil.
func (r *reach) firstIn(code ...check.Node) (goal check.Node) {
	for _, root := range code {
		check.Walk(root, func(n check.Node) bool {
			if call, ok := n.(*check.Call); ok && goal == nil {
				goal = r.firstInSub(call.Sub)
			} else if goal == nil && r.goals[n] {
				goal = n
			}
			return goal == nil
		})
	}
	return goal
}

func (r *reach) firstInSub(sub *check.Sub) check.Node {
	goal, searched := r.bySub[sub]
	for i := 0; !searched && goal == nil && i < len(sub.Bodies); i++ {
		goal = r.firstIn(sub.Bodies[i])
	}
	r.bySub[sub] = goal
	return goal
}

// firstAfter returns the first goal that a subroutine would have come to, had
// the statement at exit not ended it.
func (r *reach) firstAfter(sub *check.Sub, exit source.Span) (goal check.Node) {
	passed, entered := false, map[*check.Sub]bool{}
	var visit func(check.Node) bool
	enter := func(sub *check.Sub) {
		for i := 0; !entered[sub] && i < len(sub.Bodies); i++ {
			check.Walk(sub.Bodies[i], visit)
		}
		entered[sub] = true
	}
	visit = func(n check.Node) bool {
		call, isCall := n.(*check.Call)
		switch {
		case goal != nil:
		case passed:
			goal = r.firstIn(n)
		case n.Span() == exit:
			passed = true
		case isCall:
			enter(call.Sub)
		default:
			return true
		}
		return false
	}
	enter(sub)
	return goal
}

// encloses reports whether code, which may be nil, holds or calls the statement at a place.
func encloses(code check.Node, at source.Span) (found bool) {
	entered := map[*check.Sub]bool{}
	var visit func(check.Node) bool
	visit = func(n check.Node) bool {
		if call, ok := n.(*check.Call); ok && !entered[call.Sub] {
			entered[call.Sub] = true
			for _, body := range call.Sub.Bodies {
				check.Walk(body, visit)
			}
		}
		found = found || n.Span() == at
		return !found
	}
	check.Walk(code, visit)
	return found
}

func byUser(span source.Span) bool { return span.File != nil && !span.File.Builtin }

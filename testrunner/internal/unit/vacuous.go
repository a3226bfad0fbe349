package unit

import (
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// vacuities warns of a test that cannot fail: neither it nor its hooks, which
// may be nil, assert anything.
func vacuities(test *check.Sub, hooks ...*check.Sub) diag.List {
	asserts, seen := false, map[*check.Sub]bool{nil: true}
	for pending := append(hooks, test); len(pending) > 0; pending = pending[1:] {
		sub := pending[0]
		for i := 0; !seen[sub] && i < len(sub.Bodies); i++ {
			check.Walk(sub.Bodies[i], func(n check.Node) bool {
				switch n := n.(type) {
				case *check.FuncCall:
					asserts = asserts || strings.HasPrefix(n.Func.Name, "assert")
				case *check.Call:
					pending = append(pending, n.Sub)
				case *check.SubCall:
					pending = append(pending, n.Sub)
				}
				return true
			})
		}
		seen[sub] = true
	}
	if asserts {
		return nil
	}
	return diag.List{{
		Severity: diag.Warning, Rule: "cannot-fail", Span: test.NameSpan,
		Message: "this test asserts nothing", Help: "call assert.equal, or another assertion",
	}}
}

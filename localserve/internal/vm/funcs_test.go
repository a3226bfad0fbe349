package vm

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// An effectCase is a vcl_deliver for a function that a logCase cannot show,
// because it acts on the response or needs a request that has come a long way.
type effectCase struct{ code, want string }

func effectCases() []effectCase {
	const cookies = `add resp.http.Set-Cookie = "a=1; Secure"; add resp.http.Set-Cookie = "b=2";`
	return []effectCase{
		{cookies + `log setcookie.get_value_by_name(resp, "a") setcookie.get_value_by_name(resp, "c");`, "1(null)"},
		{cookies + `log setcookie.delete_by_name(resp, "a") " " resp.http.Set-Cookie;`, "1 b=2"},
		{`log fastly.ff.last_hop_was_serviceid(req.service_id) fastly.ff.last_hop_was_serviceid("other");`, "10"},
		{`early_hints("link: </a.css>; rel=preload");`, "hint </a.css>; rel=preload"},
		{`resp.tarpit(2, 50);`, "50 bytes every 2s"},
		{`resp.tarpit(3);`, "100 bytes every 3s"},
		{`h2.push("/a.css");`, "pushes nothing: h2.push has no effect locally"},
		{`h3.alt_svc();`, "offers no HTTP/3: h3.alt_svc has no effect locally"},
		{`h2.disable_header_compression("Cookie");`,
			"compresses headers as usual: h2.disable_header_compression has no effect locally"},
	}
}

func (tc effectCase) check(t *testing.T) *check.Program {
	t.Helper()
	return valid(t)(check.Service(serviceOf("sub vcl_deliver {\n" + tc.code + "\n}")))
}

func (tc effectCase) run(checked *check.Program) error {
	p, err := Compile(checked, NewStore())
	if err != nil {
		return err
	}
	w := newWorld()
	c := w.request(new(Context))
	c.Trace, c.Route.Visits = &trace.Trace{}, 2
	p.Run(c, builtin.Deliver)
	effects := w.lines
	if len(w.hints) > 0 {
		effects = append(effects, fmt.Sprint("hint ", w.hints.Get(message.NewName("Link"))))
	}
	if tarpit := c.Resp.Tarpit; tarpit.Interval > 0 {
		effects = append(effects, fmt.Sprintf("%d bytes every %v", tarpit.Chunk, tarpit.Interval))
	}
	for _, event := range c.Trace.Events {
		if event.Kind == trace.Note {
			effects = append(effects, event.Value)
		}
	}
	if got := strings.Join(effects, "|"); got != tc.want {
		return fmt.Errorf("%s:\n got %q\nwant %q", tc.code, got, tc.want)
	}
	return nil
}

func TestEffects(t *testing.T) {
	for _, tc := range effectCases() {
		if err := tc.run(tc.check(t)); err != nil {
			t.Error(err)
		}
	}
}

// TestEveryFunctionHasAValueTest breaks each binding in turn, and wants a case
// to fail. A case that only mentions a function therefore does not count.
func TestEveryFunctionHasAValueTest(t *testing.T) {
	type valueCase interface {
		check(*testing.T) *check.Program
		run(*check.Program) error
	}
	var cases []valueCase
	for _, tc := range slices.Concat(vectorCases(t), archiveCases(t)) {
		cases = append(cases, tc)
	}
	for _, tc := range effectCases() {
		cases = append(cases, tc)
	}
	// callers holds, for each function, the cases that call it. Each reports whether it fails.
	callers := map[string][]func() bool{}
	for _, tc := range cases {
		checked := tc.check(t)
		if tc.run(checked) != nil {
			continue // its own test says so
		}
		for _, name := range calledFunctions(checked) {
			callers[name] = append(callers[name], func() bool { return tc.run(checked) != nil })
		}
	}
	for _, f := range allFunctions() {
		broken := f.binding
		broken.bind = func([]operand) operand { return doNothing(f.result) }
		bindings()[f.name] = broken
		noticed := slices.ContainsFunc(callers[f.name], func(fails func() bool) bool { return fails() })
		bindings()[f.name] = f.binding
		if !noticed {
			t.Errorf("no case fails when %s does nothing: add one to testdata/values.txtar, "+
				"with a value from another source than this program", f.name)
		}
	}
}

// doNothing returns a call that has no effect, and gives the zero of its type.
func doNothing(result builtin.Type) operand {
	if result == builtin.Void {
		return expr[void](func(*Context) void { return void{} })
	}
	return kindOf(result).fromCell(func(*Context) *cell { return new(cell) })
}

func calledFunctions(p *check.Program) (names []string) {
	for _, sub := range slices.Concat(p.States[:], p.Subs) {
		for _, body := range sub.Bodies {
			check.Walk(body, func(n check.Node) bool {
				if call, ok := n.(*check.FuncCall); ok {
					names = append(names, call.Func.Name)
				}
				return true
			})
		}
	}
	return names
}

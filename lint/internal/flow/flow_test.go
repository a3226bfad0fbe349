package flow_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A graph is the flow of a service in which tests name a step by what it logs.
type graph struct {
	*flow.Graph
	t *testing.T
}

func build(t *testing.T, vcl string) graph {
	t.Helper()
	service := project.FromFile(source.New("main.vcl", vcl))
	service.Described, service.Fragment = true, false
	program, found := check.Service(service)
	if found.Worst() == diag.Error {
		t.Fatalf("%v\n%s", found, vcl)
	}
	return graph{flow.Build(program), t}
}

func textOf(span source.Span) string { return span.File.Text[span.Start:span.End] }

// step returns the user's first step whose text starts with code.
func (g graph) step(code string) *flow.Step {
	g.t.Helper()
	for s := range g.Steps() {
		if !s.Fastly && s.Node != nil && strings.HasPrefix(textOf(s.Node.Span()), code) {
			return s
		}
	}
	g.t.Fatalf("no step is %s", code)
	return nil
}

func (g graph) log(word string) *flow.Step {
	g.t.Helper()
	return g.step(`log "` + word + `"`)
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestWhen(t *testing.T) {
	const (
		first = flow.BeforeRestart
		later = flow.AfterRestart
	)
	// Each case wants the situations of its log, among those in which vcl_recv runs at all.
	for name, tc := range map[string]struct {
		subs, body string
		want       flow.When
	}{
		"no condition":     {"", `log "x";`, flow.Always},
		"an unknown test":  {"", `if (req.http.A) { log "x"; }`, flow.Always},
		"the first try":    {"", `if (req.restarts == 0) { log "x"; }`, first},
		"else":             {"", `if (req.restarts == 0) {} else { log "x"; }`, later},
		"not":              {"", `if (!(req.restarts > 0)) { log "x"; }`, first},
		"the last try":     {"", `if (req.restarts >= 3) { log "x"; }`, flow.LastRestart},
		"too many tries":   {"", `if (req.restarts > 3) { log "x"; }`, flow.Never},
		"the edge":         {"", `if (fastly.ff.visits_this_service == 0) { log "x"; }`, flow.AtEdge},
		"and":              {"", `if (req.restarts == 0 && !req.http.Fastly-FF) { log "x"; }`, flow.Arrival},
		"or":               {"", `if (req.restarts == 0 || req.http.A) { log "x"; }`, flow.Always},
		"a contradiction":  {"", `if (req.restarts == 0) { if (req.restarts > 0) { log "x"; } }`, flow.Never},
		"an early return":  {"", `if (req.restarts > 0) { return(pass); } log "x";`, first},
		"a goto":           {"", `if (req.restarts > 0) { goto end; } log "x"; end:`, first},
		"a caller's test":  {`sub a { log "x"; }`, `if (req.restarts > 0) { call a; }`, later},
		"a callee's exit":  {`sub a { if (req.restarts > 0) { error 600; } }`, `call a; log "x";`, first},
		"a typed result":   {`sub a BOOL { return req.restarts == 0; }`, `if (a()) { log "x"; }`, first},
		"an uncalled body": {`sub a { log "x"; }`, ``, flow.Never},
		"a local": {"", `declare local var.b BOOL; if (req.restarts > 0) { set var.b = true; } if (var.b) { log "x"; }`,
			later},
		"a parameter": {`sub a(INTEGER var.n) { if (var.n == 0) { log "x"; } }`, `call a(req.restarts);`, first},
	} {
		t.Run(name, func(t *testing.T) {
			g := build(t, tc.subs+"\nsub vcl_recv {\nlog \"start\";\n"+tc.body+"\n}\nsub vcl_deliver { restart; }")
			all := g.log("start").When(builtin.Recv)
			expect(t, "vcl_recv runs on every try", all.EveryTry(), true)
			if got := g.log("x").When(builtin.Recv); got != tc.want&all {
				t.Errorf("got %#04x, want %#04x", got, tc.want&all)
			}
		})
	}
}

func TestScopeAndDeadCode(t *testing.T) {
	g := build(t, `sub shared { log "shared"; }
		sub stop { error 600; }
		sub vcl_recv { call shared; if (req.restarts > 3) { log "never"; } return(pass); log "dead"; }
		sub vcl_fetch { call stop; log "stopped"; }
		sub vcl_deliver { call shared; }`)
	expect(t, "the states that call a subroutine", g.log("shared").Scope(),
		builtin.Recv.Scope()|builtin.Deliver.Scope())
	expect(t, "after a return", g.log("dead").Dead(), true)
	expect(t, "after a call that never returns", g.log("stopped").Dead(), true)
	expect(t, "under a condition that cannot hold", g.log("never").Dead(), false)
	expect(t, "a service that always passes looks up", g.LooksUp(), false)
}

func TestLvalues(t *testing.T) {
	g := build(t, `sub vcl_recv {
		set req.http.A = req.http.COOKIE:id;
		set req.http.B = req.http.a "!";
		if (req.http.B) { set req.http.C = "1"; }
		set req.http.D = req.url.path;
		unset req.http.Cookie;
	}`)
	cookie := g.Lvalue("req.http.Cookie")
	expect(t, "reads and writes in any case", fmt.Sprint(len(cookie.Reads), len(cookie.Writes)), "1 1")
	expect(t, "the subfield", cookie.Reads[0].Field(), "id")
	expect(t, "a view reads its variable", g.step("set req.http.D").Read(g.Lvalue("req.url")) != nil, true)
	headers := func(lvalues map[*flow.Lvalue]bool) (names string) {
		for _, name := range "abcd" {
			if lvalues[g.Lvalue("req.http."+string(name))] {
				names += string(name)
			}
		}
		return names
	}
	expect(t, "made from the cookie", headers(g.Derived(builtin.Everywhere, cookie)), "ab")
	expect(t, "influenced by the cookie", headers(g.Influenced(cookie)), "abc")
}

func TestGuardsComeNearestFirstAndLeaveTheSubroutine(t *testing.T) {
	g := build(t, `sub inner { if (req.http.A) { return; } if (req.http.B) {} else { log "x"; } }
		sub vcl_recv { if (req.http.Other) { log "other"; } if (req.http.C) { call inner; } }`)
	names := map[flow.Branch]string{flow.Then: "then", flow.Else: "else", flow.Passed: "passed"}
	describe := func(guards []*flow.Guard) string {
		var words []string
		for _, guard := range guards {
			words = append(words, textOf(guard.Tests[0].Span)+" "+names[guard.Branch])
		}
		return strings.Join(words, ", ")
	}
	expect(t, "Guards", describe(slices.Collect(g.Guards(g.log("x")))),
		"req.http.B else, req.http.A passed, req.http.C then")
	expect(t, "Enclosing", describe(slices.Collect(g.Enclosing(g.log("x")))), "req.http.B else, req.http.C then")
}

func TestFollowKeepsCallersApart(t *testing.T) {
	g := build(t, `sub shared { log "shared"; }
		sub vcl_recv {
			if (req.http.A) { log "mark"; call shared; log "marked"; } else { call shared; log "unmarked"; }
			log "joined";
		}`)
	mark := g.log("mark")
	paths := g.Follow(builtin.Recv, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
		if e.Step == mark {
			return 1
		}
		return m
	})
	for word, want := range map[string]string{
		"mark": "[0]", "shared": "[0 1]", "marked": "[1]", "unmarked": "[0]", "joined": "[0 1]",
	} {
		expect(t, word, fmt.Sprintf("%d", slices.Collect(paths.At(g.log(word)).All())), want)
	}
}

func TestInherited(t *testing.T) {
	for body, want := range map[string]bool{
		`unset req.http.A;`:                                                true,
		`set req.http.A = req.http.A "!";`:                                 false,
		`set req.http.A:field = "1";`:                                      false,
		`if (req.http.B) { unset req.http.A; }`:                            false,
		`if (req.http.B) { unset req.http.A; } else { error 600; }`:        true,
		`if (fastly.ff.visits_this_service == 0) { set req.http.A = ""; }`: true,
	} {
		g := build(t, `sub vcl_recv { `+body+` log "x"; }`)
		paths := g.Inherited(builtin.Recv, flow.Arrival, g.Lvalue("req.http.a"))
		expect(t, "the client's value is gone after "+body, !paths.Reach(g.log("x")), want)
	}
}

func TestSeekReturnsToTheCaller(t *testing.T) {
	g := build(t, `sub inner { log "inner"; if (req.http.A) { log "leaving"; error 600; } }
		sub vcl_recv { call inner; log "between"; log "goal"; log "past"; }`)
	goal, between := g.log("goal"), g.log("between")
	isGoal := func(s *flow.Step) bool { return s == goal }
	ahead := g.Seek(builtin.Recv, isGoal)
	for word, want := range map[string]bool{"inner": true, "leaving": false, "goal": false, "past": false} {
		expect(t, "the goal follows "+word, ahead.After(g.log(word)) == goal, want)
	}
	blocked := g.SeekUntil(builtin.Recv, isGoal, func(e flow.Edge) bool { return e.Step == between })
	expect(t, "past a stop", blocked.After(g.log("inner")), nil)
}

func TestErrorsLeadToTheirHandlers(t *testing.T) {
	g := build(t, `sub vcl_recv { if (req.http.A) { error 601; } return(lookup); }
		sub vcl_fetch { if (req.http.B) { error 602; } }
		sub vcl_error {
			if (obj.status == 601) { log "first"; return(deliver); }
			if (obj.status == 602) { log "second"; }
		}`)
	first, second := g.log("first"), g.log("second")
	expect(t, "the status", fmt.Sprint(g.step("error 601").Statuses()), "[601]")
	expect(t, "its own handler", g.Handling(601).Reach(first), true)
	expect(t, "another's handler", g.Handling(601).Reach(second), false)
	expect(t, "what raises 602", slices.Equal(g.Raised(second), []*flow.Step{g.step("error 602")}), true)
	expect(t, "an error of vcl_recv is handled on the fetch node", g.FetchNodeStates(first), 0)
	expect(t, "an error of vcl_fetch is", g.FetchNodeStates(second), builtin.Error.Scope())
}

func TestFetchNode(t *testing.T) {
	const rest = `sub vcl_miss { log "miss"; } sub vcl_fetch { log "fetch"; } sub vcl_deliver { log "deliver"; }`
	g := build(t, `sub vcl_recv { log "recv"; return(lookup); }`+rest)
	for word, want := range map[string]builtin.Scope{
		"recv": 0, "miss": builtin.Miss.Scope(), "fetch": builtin.Fetch.Scope(), "deliver": 0,
	} {
		expect(t, word, g.FetchNodeStates(g.log(word)), want)
	}
	for _, recv := range []string{`return(pass);`, `set req.http.Fastly-No-Shield = "1"; return(lookup);`} {
		g := build(t, `sub vcl_recv { `+recv+` }`+rest)
		expect(t, "vcl_fetch after "+recv, g.FetchNodeStates(g.log("fetch")), 0)
	}
}

func TestWithinStopsEndlessWork(t *testing.T) {
	g := build(t, `sub vcl_recv { log "x"; }`)
	expect(t, "endless work is finished", g.Within(func() {
		for {
			g.Spend(1000)
		}
	}), false)
	expect(t, "the next work is finished", g.Within(func() { g.log("x") }), true)
}

package values_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

const described = "main = 'main.vcl'\n[backends.F_app]\nurl = 'http://app.example.com'\n"

// analyze works out the values of main.vcl, under a config if there is one.
func analyze(t *testing.T, config, vcl string) (*check.Program, *flow.Graph, *values.Analysis) {
	t.Helper()
	files := fstest.MapFS{"main.vcl": {Data: []byte(vcl)}}
	if config != "" {
		files["vcl.toml"] = &fstest.MapFile{Data: []byte(config)}
	}
	services, err := project.Discover(project.FS(files), nil, project.Options{})
	if err != nil {
		t.Fatal(err)
	}
	program, found := check.Service(services[0])
	if found.Worst() == diag.Error {
		t.Fatalf("%v\n%s", found, vcl)
	}
	graph := flow.Build(program)
	return program, graph, values.Analyze(graph, program)
}

// Each case has one log statement, and wants what its expression can be there.
func TestValues(t *testing.T) {
	const anything, never = "not set or set", "not reached"
	recv := func(body string) string { return "sub vcl_recv {\n#FASTLY recv\n" + body + "\nreturn(lookup);\n}\n" }
	const setA = `set req.http.A = "a";`
	for name, tc := range map[string]struct{ config, vcl, want string }{
		"a client's header": {described, recv(`log req.http.A;`), anything},
		"branches join": {described,
			recv(`unset req.http.A; if (req.http.B) { set req.http.a = "a"; } log req.http.A;`),
			`not set or "a"`},
		"a test narrows":  {described, recv(`if (req.url ~ "^/(a|b)/") { log req.url; }`), `"/a/..." or "/b/..."`},
		"a prefix":        {described, recv(`set req.url = "/v1" req.url; log req.url.path;`), `"/v1..."`},
		"a local's start": {described, recv(`declare local var.s STRING; log var.s;`), "not set"},
		"a local is emptied": {described,
			recv(`declare local var.s STRING; unset req.http.A; set var.s = req.http.A; log var.s;`), `""`},
		"ranges": {described,
			recv(`if (req.esi_level > 0 && req.esi_level != 2 && req.esi_level < 4) { log req.esi_level; }`),
			`"1" or "3"`},
		"a shadowed prefix": {described,
			recv(`if (req.url ~ "^/a") {} else if (req.url.path == "/a/b") { log req.url; }`), never},
		"a rewrite's prefix": {described, recv(`if (req.url.path ~ "^/a/") {
			set req.url = regsub(req.url, "^/a/(.*)", "/b/\1"); log req.url; }`),
			`"/b/..."`},
		"what was rewritten": {described, recv(`if (req.url.path ~ "^/a") { set req.url = "/b"; }
			if (req.url.path == "/a") { log req.url; }`),
			never},
		"a new obj": {described, recv("") + `sub vcl_error { log obj.http.A; }`, "not set"},
		"a case":    {described, recv(`switch (req.http.A) { case "a": log req.http.A; break; }`), `"a"`},
		"an empty case": {described,
			recv(`unset req.http.A; switch (req.http.A) { case "": log req.http.A; break; }`), "not set"},
		"a wildcard":    {described, recv(`set req.http.Ab = "a"; unset req.http.a*; log req.http.Ab;`), "not set"},
		"header.set":    {described, recv(setA + `header.set(req, req.http.B, "b"); log req.http.A;`), anything},
		"header.filter": {described, recv(setA + `header.filter_except(req, "B"); log req.http.A;`), "not set"},
		"a call":        {described, `sub f { ` + setA + ` }` + recv(`call f; log req.http.A;`), `"a"`},
		"two callers": {described, `sub f { log req.http.A; }` + recv(setA+`call f; unset req.http.A; call f;`),
			`not set or "a"`},
		"a later state":   {described, recv(setA) + `sub vcl_deliver { log req.http.A; }`, `"a"`},
		"bereq is a copy": {described, recv(setA) + `sub vcl_miss { set req.http.A = "b"; log bereq.http.A; }`, `"a"`},
		"the hand-off": {described,
			recv(setA) + `sub vcl_fetch { set req.http.A = "b"; } sub vcl_log { log req.http.A; }`,
			`"a" or "b"`},
		"a restart": {described, recv(`if (req.restarts == 0) { `+setA+` } else { log req.http.A; }`) +
			`sub vcl_deliver { set req.http.A = "b"; if (req.http.B) { restart; } }`, `"a" or "b"`},
		"a stored response": {described,
			recv("") + `sub vcl_fetch { unset beresp.http.A; } sub vcl_deliver { log resp.http.A; }`,
			"not set"},
		"a shield's request": {described,
			recv(`if (fastly.ff.visits_this_service == 0) { ` + setA + ` } log req.http.A;`), anything},

		"a missing include":  {"", recv(setA + `include "other"; log req.http.A;`), anything},
		"a missing module":   {"", `include "other";` + recv(setA) + `sub vcl_deliver { log req.http.A; }`, anything},
		"a call from unseen": {"", `sub f { log req.http.A; }` + recv(setA+`call f; include "other";`), anything},
		"an outside sub":     {"", recv(setA + `call other; log req.http.A;`), anything},
		"a snippet's flag":   {"", "sub vcl_recv { unset req.http.A;\n#FASTLY recv\nlog req.http.A; }", anything},
		"a placeholder":      {"", recv(`set req.http.A = "${env}"; log req.http.A;`), anything},
		"one environment": {described + "[template]\nprod = false\n",
			recv(setA + "\n%{ if prod }\nunset req.http.A;\n%{ endif }\nlog req.http.A;"), anything},
		"one environment's exit": {described + "[template]\nprod = true\n",
			recv("%{ if prod }\nerror 503;\n%{ endif }\nlog req.http.A;"), anything},
		"one environment's value": {described + "[template]\nenv = 'a'\n",
			recv(`set req.http.A = "${env}"; log req.http.A;`), anything},
	} {
		t.Run(name, func(t *testing.T) {
			_, graph, analysis := analyze(t, tc.config, tc.vcl)
			got := never
			for s := range graph.Steps() {
				if probe, ok := s.Node.(*check.Log); ok && analysis.Reached(s) {
					got = analysis.At(s, probe.Line).Describe(probe.Line.Type())
				}
			}
			if got != tc.want {
				t.Errorf("got %s, want %s", got, tc.want)
			}
		})
	}
}

// Each level calls the next twice, and the second call has other values than the
// first. Past its budget the analysis must forget, and not keep what it saw first.
func TestTheBudgetCostsOnlyPrecision(t *testing.T) {
	const depth = 13
	var vcl strings.Builder
	for i := range depth {
		fmt.Fprintf(&vcl, "sub s%d { call s%d; call s%[2]d; }\n", i, i+1)
	}
	fmt.Fprintf(&vcl, "sub s%d { %s }\n", depth, strings.Repeat("log req.http.A;", 100))
	vcl.WriteString(`sub vcl_recv { set req.http.A = "a"; call s0; set req.http.A = "b"; call s13; }`)
	_, graph, analysis := analyze(t, described, vcl.String())
	if left := analysis.WorkLeft(); left >= 0 || left < -10_000 {
		t.Errorf("%d of the budget is left", left)
	}
	for s := range graph.Steps() {
		if probe, ok := s.Node.(*check.Log); ok && !analysis.At(s, probe.Line).Admits("b") {
			t.Fatal("the last call is left out")
		}
	}
}

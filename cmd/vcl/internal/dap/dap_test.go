package dap

import (
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/testrunner"
)

const service = `backend F_app { .host = "app.example.com"; }
sub double(INTEGER var.n) INTEGER {
  set var.n *= 2;
  return var.n;
}
sub vcl_recv {
#FASTLY recv
  declare local var.n INTEGER;
  set var.n = double(21);
  if (req.url ~ "^/(old)") { log "old"; set req.url = "/new"; }
  return(lookup);
}
sub vcl_fetch {
#FASTLY fetch
  set req.http.X-Origin =
    beresp.response;
}
sub vcl_deliver {
#FASTLY deliver
  set resp.http.X-Origin = req.http.X-Origin;
  return(deliver);
}
sub vcl_error {
  synthetic "never";
}
`

const script = `origin * -body hello
get /old
expect resp.status == 200
expect resp.http.X-Origin set
`

func onDisk(t *testing.T, script string) *client {
	return connect(t, "vcl.toml", `main = "main.vcl"`, "main.vcl", service, "a.txtar", script)
}

func TestAWriteVanishesAtTheHandOff(t *testing.T) {
	c := onDisk(t, script)
	c.launch("a.txtar", launchArguments{})
	equal(t, c.breakAt("main.vcl", 16, 24), 15, 0)
	c.walk("configurationDone main.vcl:15 vcl_fetch (fetch node primary, LHR)")
	equal(t, c.stack()[1:], "main.vcl:11 waiting after vcl_hash (delivery node 1, LHR)", "a.txtar:2 get /old")
	equal(t, []string{c.state, c.evaluate(1, "req.http.X-Origin")}, "breakpoint", "not set")

	c.walk("next main.vcl:17 vcl_fetch (fetch node primary, LHR)")
	c.wantVariables(1, `req/req.http.X-Origin = "OK"`, "beresp/beresp.status = 200", `bereq/bereq.url = "/new"`)
	equal(t, []string{c.evaluate(2, "req.http.X-Origin")}, "not set")

	c.walk("next main.vcl:20 vcl_deliver (delivery node 1, LHR)")
	equal(t, []string{c.evaluate(1, "req.http.X-Origin")}, "not set")
	c.wantVariables(1, `Lost on the fetch node/req.http.X-Origin = "OK"`,
		"This statement will read/req.http.X-Origin = not set")
	want := `lost with the fetch node's copy of req: req.http.X-Origin = "OK" (main.vcl:15)`
	if !strings.Contains(c.printed, want) {
		t.Errorf("no %q in\n%s", want, c.printed)
	}

	c.walk("stepBack main.vcl:17 vcl_fetch (fetch node primary, LHR)")
	equal(t, []string{c.evaluate(1, "req.http.X-Origin")}, `"OK"`)

	c.walk("continue a.txtar:4 expect resp.http.X-Origin set")
	c.wantVariables(1, "Last response/resp.status = 200", `Last response/flow = "recv hash > miss fetch < deliver log"`)
	info := ask[*dap.ExceptionInfoResponse](c, "exceptionInfo", nil)
	if c.state != "exception" || !strings.Contains(info.Body.Description, "X-Origin") {
		t.Errorf("at the failure: %s, %+v", c.state, info.Body)
	}
	c.walk(`
		reverseContinue main.vcl:15 vcl_fetch (fetch node primary, LHR)
		continue a.txtar:4 expect resp.http.X-Origin set
		continue exit 1`)
	if strings.Count(c.printed, "log: old") != 1 || !strings.Contains(c.printed, "FAIL") {
		t.Errorf("the console holds\n%s", c.printed)
	}
}

func TestStepping(t *testing.T) {
	const node = " (delivery node 1, LHR)"
	c := onDisk(t, script)
	c.launch("a.txtar", launchArguments{StopOnEntry: true})
	c.walk(`
		configurationDone a.txtar:1 origin * -body hello
		stepBack a.txtar:1 origin * -body hello
		next a.txtar:2 get /old
		next a.txtar:3 expect resp.status == 200
		stepBack a.txtar:2 get /old
		stepIn main.vcl:8 vcl_recv` + node + `
		next main.vcl:9 vcl_recv` + node + `
		stepIn main.vcl:3 double` + node + `
		next main.vcl:4 double` + node)
	equal(t, []string{c.evaluate(1, "var.n"), c.evaluate(2, "var.n"), c.stack()[1]},
		"42", "0", "main.vcl:9 vcl_recv"+node)
	c.walk(`
		stepOut main.vcl:10 vcl_recv` + node + `
		stepBack main.vcl:9 vcl_recv` + node + `
		next main.vcl:10 vcl_recv` + node)
	c.wantVariables(1, "Locals/var.n = 42", `This statement will read/req.url ~ "^/(old)" = true`)
	c.walk("next main.vcl:10 vcl_recv" + node)
	c.wantVariables(1, `Other variables/re.group.1 = "old"`, "Other variables/client.ip = 192.0.2.1")
	for expression, want := range map[string]string{
		"beresp.ttl": "does not exist in vcl_recv", "std.strlen(req.url)": "use vcl eval",
		"var.none": "has no var.none",
	} {
		if got := c.evaluate(1, expression); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", expression, got, want)
		}
	}
	c.walk(`
		stepOut main.vcl:15 vcl_fetch (fetch node primary, LHR)
		stepOut main.vcl:20 vcl_deliver` + node + `
		stepOut a.txtar:3 expect resp.status == 200`)
}

func TestAServiceInTheArchiveBehindAShield(t *testing.T) {
	archive := "serve -shield F_app\norigin *\nget /old\nexpect resp.status == 200\n-- main.vcl --\n" + service
	c := connect(t, "a.txtar", strings.ReplaceAll(archive, "\n", "\r\n"))
	c.launch("a.txtar", launchArguments{})
	equal(t, c.breakAt("a.txtar", 5+10, 5+13), 5+10, 5+15)
	c.walk(`
		configurationDone a.txtar:15 vcl_recv (delivery node 1, LHR)
		continue a.txtar:15 vcl_recv (delivery node 1, shield IAD)
		continue a.txtar:20 vcl_fetch (fetch node primary, shield IAD)`)
	equal(t, c.stack()[1:],
		"a.txtar:16 waiting after vcl_hash (delivery node 1, shield IAD)",
		"a.txtar:3 waiting after vcl_miss (fetch node primary, LHR)",
		"a.txtar:16 waiting after vcl_hash (delivery node 1, LHR)",
		"a.txtar:3 get /old")
	c.walk("continue a.txtar:20 vcl_fetch (fetch node primary, LHR)\ncontinue exit 0")
}

func TestRowsOfAServiceFromAnIncludedFile(t *testing.T) {
	c := connect(t, "shared.txt", "-- main.vcl --\n"+service, "a.txtar",
		"include shared.txt\norigin *\neach path\nrow /a\nrow /b\nget $path\nexpect resp.status == 200\nend\n")
	c.launch("a.txtar", launchArguments{})
	equal(t, c.breakAt("shared.txt", 1+9), 1+9)
	for _, move := range [][2]string{{"configurationDone", `"/a"`}, {"continue", `"/b"`}} {
		c.walk(move[0] + " shared.txt:10 vcl_recv (delivery node 1, LHR)")
		equal(t, []string{c.evaluate(1, "req.url"), c.stack()[1]}, move[1], "a.txtar:6 get $path")
	}
	c.walk("continue exit 0")
}

func TestARowCanBeChosenAndFailsInItsPlace(t *testing.T) {
	c := connect(t, "vcl.toml", `main = "main.vcl"`, "main.vcl", service, "rows.csv", "path\n/a\n/gone\n/c\n",
		"a.txtar",
		"origin *\norigin /gone -status 410\neach -file rows.csv\nget $path\nexpect resp.status == 200\nend\n")
	c.launch("a.txtar", launchArguments{})
	equal(t, c.breakAt("rows.csv", 4), 4)
	c.walk("configurationDone a.txtar:5 expect resp.status == 200")
	equal(t, []string{c.state, c.evaluate(1, "resp.status")}, "exception", "410")
	c.walk(`
		continue rows.csv:4 /c
		next a.txtar:4 get $path
		stepIn main.vcl:8 vcl_recv (delivery node 1, LHR)`)
	equal(t, []string{c.evaluate(1, "req.url")}, `"/c"`)
	c.walk("continue exit 1")
}

// Every variable must be readable from a frozen step, in every state.
func TestEveryStopCanBeUnfolded(t *testing.T) {
	archive := "origin *\nget /\nget /\nget /pass\nget /error\nexpect resp.status == 601\n-- main.vcl --\n" +
		`sub vcl_recv { if (req.url == "/pass") { return(pass); } if (req.url == "/error") { error 601; } }` + "\n"
	for state := range strings.FieldsSeq("hash hit miss pass fetch error deliver log") {
		archive += "sub vcl_" + state + " {}\n"
	}
	c := connect(t, "a.txtar", archive)
	c.launch("a.txtar", launchArguments{StopOnEntry: true})
	seen := map[string]bool{}
	for top := c.move("configurationDone"); top != "exit 0"; top = c.move("stepIn") {
		if name := strings.Fields(top)[1]; strings.HasPrefix(name, "vcl_") && !seen[name] {
			seen[name] = len(c.variables(1)) > 50
		}
	}
	for state := range strings.FieldsSeq("recv hash hit miss pass fetch error deliver log") {
		if !seen["vcl_"+state] {
			t.Errorf("vcl_%s showed too few variables, or was not reached", state)
		}
	}
}

func TestRunWithoutDebugging(t *testing.T) {
	c := onDisk(t, script)
	c.launch("a.txtar", launchArguments{NoDebug: true})
	c.walk("configurationDone exit 1")
}

func TestAScriptThatCannotRunStopsAtItsMistake(t *testing.T) {
	c := onDisk(t, "get /\nexpct resp.status == 200\n")
	c.launch("a.txtar", launchArguments{})
	c.walk("configurationDone a.txtar:2 expct resp.status == 200\ncontinue exit 1")
}

func TestRefusals(t *testing.T) {
	c := onDisk(t, script)
	for _, r := range []struct {
		command   string
		arguments any
		want      string
	}{
		{"next", nil, "after a launch"},
		{"launch", nil, `set "program"`},
		{"launch", launchArguments{Program: c.path("main.vcl")}, "not a test script"},
		{"launch", launchArguments{Program: c.path("none.txtar")}, "none.txtar"},
		{"launch", []int{1}, "wrong arguments"},
		{"attach", nil, "nothing to attach to"},
		{"setVariable", nil, "does not answer"},
	} {
		if got := ask[*dap.ErrorResponse](c, r.command, r.arguments).Message; !strings.Contains(got, r.want) {
			t.Errorf("%s: got %q, want %q", r.command, got, r.want)
		}
	}
}

// The requests follow a real launch, so that they meet a timeline.
func FuzzRequests(f *testing.F) {
	for _, seed := range []string{
		"stepBack", `scopes {"frameId":9}`, `variables {"variablesReference":-1}`,
		"continue\ncontinue\nnext\nstackTrace",
		`setBreakpoints {"source":{"path":"testdata/short.txtar"},"breakpoints":[{"line":-5},{"line":99}]}`,
		"configurationDone\nstepIn\nscopes\n" + `evaluate {"expression":"req.http."}`, `source {"sourceReference":3}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, requests string) {
		var in, out strings.Builder
		const launch = `launch {"program":"testdata/short.txtar","stopOnEntry":true}`
		for line := range strings.Lines(launch + "\n" + requests) {
			command, arguments, _ := strings.Cut(strings.TrimSpace(line)+" ", " ")
			if strings.TrimSpace(arguments) == "" {
				arguments = "null"
			}
			request := `{"type":"request","command":` + strconv.Quote(command) + `,"arguments":` + arguments + `}`
			_ = dap.WriteBaseMessage(&in, []byte(request))
		}
		_ = Serve(t.Context(), strings.NewReader(in.String()), &out, testrunner.Options{}) // bad JSON ends it
		if !strings.Contains(out.String(), `"initialized"`) {
			t.Errorf("the launch failed: %s", &out)
		}
	})
}

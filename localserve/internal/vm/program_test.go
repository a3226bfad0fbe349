package vm

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

func TestHowAStateEnds(t *testing.T) {
	for code, want := range map[string]string{
		`log "x";`:                           " 0 ",
		`return(pass);`:                      "pass 0 ",
		`restart;`:                           "restart 0 ",
		`error;`:                             "error 503 ",
		`return(error);`:                     "error 503 ",
		`error randomint(601, 601) "a%0Ab";`: "error 601 a",
		`error 602 req.http.None;`:           "error 602 ",
		`error 603 "to " req.http.None "!";`: "error 603 to (null)!",
	} {
		c := newWorld().request(new(Context))
		action := compileRecv(t, "", code).Run(c, builtin.Recv)
		expect(t, code, fmt.Sprintf("%s %d %s", action, c.Raised.Status, c.Raised.Response), want)
	}
}

func TestBodiesOfOneStateShareNoLocals(t *testing.T) {
	p := compileService(t, `
sub vcl_recv { declare local var.n INTEGER = 1; log var.n; }
sub vcl_recv { declare local var.n INTEGER; log var.n; return(pass); }
sub vcl_recv { log "skipped"; }`)
	expect(t, "log", newWorld().recv(p), "1|0")
}

func TestCodeOutsideTheFiles(t *testing.T) {
	undescribed := func(text string) *Program {
		s := serviceOf(text)
		s.Described = false
		return deploy(t, valid(t)(check.Service(s)), NewStore())
	}
	_, got := story(undescribed(`sub own STRING { return "own"; }
		sub vcl_recv { call elsewhere; log own() other(1); }`), builtin.Recv, trace.States)
	expect(t, "missing subroutines", got, "0 enter, 2 note, 2 note, 2 log own(null), 0 leave")
}

func TestPatternThatCannotRun(t *testing.T) {
	c, got := story(compileRecv(t, "", "log \"before\";\nif (req.url !~ \"/\\X\") { log \"mismatch\"; }"),
		builtin.Recv, trace.States)
	expect(t, "story", got, "0 enter, 1 log before, 2 fault, 0 leave")
	expectError(t, c.Abort, "cannot run locally")
}

func TestResponseSide(t *testing.T) {
	p := compileService(t, `
sub vcl_recv { if (req.url ~ "(/)") {} early_hints("link: </a.css>; rel=preload%0AEvil: 1", "nonsense", "Content-Length: 1"); }
sub vcl_hash { set req.hash += req.url; set req.hash += req.http.None; log re.group.1; }
sub vcl_fetch {
  esi;
  set beresp.ttl = beresp.http.Cache-Control:max-age;
  log setcookie.get_value_by_name(beresp, "a") setcookie.get_value_by_name(beresp, "A");
  log setcookie.delete_by_name(beresp, "a") setcookie.delete_by_name(beresp, "a");
  header.filter_except(beresp, "set-cookie");
  unset beresp.http.Content-*;
  log beresp.headers;
}
sub vcl_error { synthetic "first"; synthetic.base64 "AG" "E="; }
sub vcl_deliver { resp.tarpit(2); set resp.response = "Fine%0D%0AEvil: 1"; }`)
	w := newWorld()
	c := w.request(new(Context))
	p.Run(c, builtin.Recv)
	expect(t, "hints", fmt.Sprint(len(w.hints), w.hints.Get(message.NewName("Link"))), "1</a.css>; rel=preload")
	expect(t, "a capture in the next state", w.run(p, c, builtin.Hash), "(null)")
	expect(t, "key", string(c.Req.Hash), "/##")

	for _, line := range []string{"Cache-Control: max-age=90", "Set-Cookie: a=1",
		"Content-Length: 5", "Set-Cookie: b=a=2", "set-cookie: a = 3 4 ; Secure"} {
		name, value, _ := strings.Cut(line, ": ")
		c.Beresp.Header.Add(message.NewName(name), value)
	}
	expect(t, "log", w.run(p, c, builtin.Fetch), "3 4(null)|10|Content-Length: 5\nSet-Cookie: b=a=2")
	expect(t, "ESI", c.Beresp.ESI, true)
	expect(t, "TTL", c.Beresp.TTL, 90*time.Second)
	p.Run(c, builtin.Error)
	expect(t, "body", string(c.Obj.Synthetic), "\x00a")
	p.Run(c, builtin.Deliver)
	expect(t, "tarpit", c.Resp.Tarpit.Interval, 2*time.Second)
	expect(t, "reason", c.Resp.Reason, "Fine")
}

func TestForkRestartAndReset(t *testing.T) {
	p := compileService(t, `
sub vcl_recv { set req.http.A = "1"; set client.geo.ip_override = "192.0.2.7"; }
sub vcl_hash { set req.hash += "k"; }
sub vcl_miss { set req.http.A = "2"; set client.geo.ip_override = "192.0.2.8"; set bereq.http.B = "3"; }
sub vcl_log { log req.http.A " " client.geo.ip_override " " req.restarts " " workspace.bytes_free; }`)
	w := newWorld()
	delivery, fetch := w.request(new(Context)), w.request(new(Context))
	p.Run(delivery, builtin.Recv)
	p.Run(delivery, builtin.Hash)
	delivery.Fork(fetch)
	p.Run(fetch, builtin.Miss)
	expect(t, "on the delivery node", w.run(p, delivery, builtin.Log), "1 192.0.2.7 0 253432")
	expect(t, "the key on the fetch node", string(fetch.Req.Hash), "k#")
	fetch.Restart()
	expect(t, "after a restart", w.run(p, fetch, builtin.Log), "2 192.0.2.8 1 253424")
	expect(t, "what a restart drops", len(fetch.Req.Hash)+len(fetch.Bereq.Header), 0)
	expect(t, "after a reset", w.run(p, w.request(fetch), builtin.Log), "(null) (null) 0 253440")
}

// story runs a state with a trace, and gives a line for each event.
func story(p *Program, state builtin.State, detail trace.Detail) (*Context, string) {
	c := newWorld().request(new(Context))
	c.Trace = &trace.Trace{Detail: detail}
	p.Run(c, state)
	var lines []string
	for _, e := range c.Trace.Events {
		what := map[trace.Kind]string{
			trace.Enter: "enter", trace.Leave: "leave " + e.Action.String(), trace.Statement: "statement",
			trace.Branch: fmt.Sprint("arm ", e.Arm), trace.Log: "log " + e.Value,
			trace.Condition: "condition", trace.Note: "note",
			trace.Limit: "limit " + e.Name, trace.Fault: "fault",
			trace.Write: "write " + e.Name + "=" + String{e.Value, !e.NotSet}.orNull(),
			trace.Read:  "read " + e.Name + "=" + String{e.Value, !e.NotSet}.orNull(),
		}[e.Kind]
		lines = append(lines, fmt.Sprint(e.Span.Line(), " ", strings.TrimSpace(what)))
	}
	return c, strings.Join(lines, ", ")
}

func TestTrace(t *testing.T) {
	p := compileRecv(t, "sub one STRING {\n\n\n\n\n\n\n\nreturn \"1\"; }", `set req.http.A:k = one();
if (req.url.ext == "png") {} else if (req.http.A:k) { log "yes"; }
switch (req.request) { case "HEAD": break; case "GET": fallthrough; default: break; }
header.filter(req, "a"); set req.grace = 1s; h3.alt_svc();
return(pass);`)
	_, got := story(p, builtin.Recv, trace.States)
	expect(t, "states", got, "0 enter, 2 log yes, 4 note, 5 leave pass")
	_, got = story(p, builtin.Recv, trace.Writes)
	expect(t, "writes", got,
		"0 enter, 1 write req.http.A=k=1, 2 read req.url=/, 2 condition, 2 read req.http.A=k=1, "+
			"2 condition, 2 log yes, "+
			"3 read req.method=GET, 3 condition, 4 write req.http.A=(null), 4 write req.max_stale_if_error=1.000, "+
			"4 note, 5 leave pass")
	_, got = story(p, builtin.Recv, trace.Statements)
	expect(t, "statements", got, "0 enter, 1 statement, 9 statement, 1 write req.http.A=k=1, "+
		"2 statement, 2 read req.url=/, 2 condition, 2 arm 1, 2 statement, 2 read req.http.A=k=1, 2 condition, "+
		"2 arm 0, 2 statement, 2 log yes, "+
		"3 statement, 3 read req.method=GET, 3 condition, 3 arm 1, 4 statement, 4 write req.http.A=(null), "+
		"4 statement, 4 write req.max_stale_if_error=1.000, 4 statement, 4 note, 5 statement, 5 leave pass")
}

func TestSnapshot(t *testing.T) {
	p := compileRecv(t, `backend b { .host = "192.0.2.9"; } ratecounter r {}`,
		`declare local var.n INTEGER = ratelimit.ratecounter_increment(r, "k", 4); set req.http.A:k = "v"; if (req.url ~ "(/)") {}`)
	c, _ := story(p, builtin.Recv, trace.Statements)
	left := c.Trace.Events[len(c.Trace.Events)-1].Variables
	c.Host.(*world).sick, c.Host.(*world).now = "b", time.Time{}
	c.Req.Header[1].Value = "changed"
	c.Reset()
	for name, want := range map[string]string{
		"req.http.a:k": "v", "var.n": "4", "re.group.1": "/", "now.sec": "1767225600", "req.http.None": "(null)",
		"backend.b.healthy": "1", "ratecounter.r.bucket.10s": "4", "stale.exists": "(null)",
	} {
		value, set, err := left.Read(name)
		must(t, err)
		expect(t, name, String{value, set}.orNull(), want)
	}
	for name, want := range map[string]string{
		"beresp.ttl": "only in vcl_fetch", "req.ulr": "did you mean req.url?", "var.x": "declares no var.x",
		"backend.c.healthy": "no backend c", "ratecounter.s.rate.1s": "no rate counter s",
	} {
		_, _, err := left.Read(name)
		expectError(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	const big = `randomstr(100000)`
	for _, test := range []struct {
		name       string
		state      builtin.State
		code, want string
	}{
		{"replaced headers stay in the workspace", builtin.Recv,
			"set req.http.A = " + big + ";\nset req.http.A = " + big + ";\nset req.http.A = req.http.A; log req.url;",
			"3 limit workspace"},
		{
			"doubling", builtin.Recv,
			"declare local var.s STRING = " + big + ";\nset var.s += var.s;\nset var.s = var.s var.s;",
			"3 limit workspace",
		},
		{"substitution", builtin.Recv, `log regsuball(` + big + `, "", ` + big + `);`, "1 limit workspace"},
		{"the key", builtin.Hash, strings.Repeat("set req.hash += "+big+";\n", 3), "3 limit workspace"},
		{
			"request headers", builtin.Recv, strings.Repeat("add req.http.A = \"\";\n", 300),
			"255 limit request header count",
		},
		{
			"response headers", builtin.Deliver, strings.Repeat("add resp.http.A = \"\";\n", 300),
			"97 limit response header count",
		},
	} {
		c, got := story(compileService(t, "sub "+test.state.Sub()+" {"+test.code+"}"), test.state, trace.States)
		expect(t, test.name, got, "0 enter, "+test.want+", 0 leave")
		expect(t, test.name+" aborts", errors.Is(c.Abort, ErrHeaderOverflow), true)
	}
}

func TestLimitsInLog(t *testing.T) {
	p := compileService(t, `sub vcl_log {
  set req.http.A = randomstr(300000);
  log req.http.A " " fastly.error " " workspace.overflowed;
  log randomstr(20000);
}`)
	c, _ := story(p, builtin.Log, trace.States)
	lines := c.Host.(*world).lines
	must(t, c.Abort)
	expect(t, "after an overflow", lines[0], "(null) ESESOOM 1")
	expect(t, "a long line", len(lines[1]), builtin.MaxLogLine)
}

func TestPageMayOutgrowWorkspace(t *testing.T) {
	page := strings.Repeat("x", builtin.MaxWorkspace)
	c, _ := story(compileService(t, `sub vcl_error { synthetic {"`+page+`"} req.url; }`), builtin.Error, trace.States)
	expect(t, "length", len(c.Obj.Synthetic), len(page)+1)
}

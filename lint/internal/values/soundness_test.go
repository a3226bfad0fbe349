package values_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// TestSoundness runs random services on the engine. Each opens every block with
// a log of something, and whatever is logged must be among the values that the
// analysis gives there.
func TestSoundness(t *testing.T) {
	logged, unreached := 0, 0
	for seed := range uint64(200) {
		w := &writer{Rand: rand.New(rand.NewPCG(seed, 0))}
		vcl := w.service()
		program, graph, analysis := analyze(t, described+w.pick("", "shield = 'iad-va-us'\n"), vcl)
		probes := map[source.Span]*flow.Step{}
		for s := range graph.Steps() {
			if _, ok := s.Node.(*check.Log); ok {
				if probes[s.Span] = s; !analysis.Reached(s) {
					unreached++
				}
			}
		}
		observe := func(run *trace.Trace) {
			for _, event := range run.Events {
				if event.Kind != trace.Log {
					continue
				}
				logged++
				s := probes[event.Span]
				if !analysis.Reached(s) {
					t.Fatalf("seed %d: %s ran, but is said not to\n%s", seed, event.Span, vcl)
				}
				v := analysis.At(s, s.Node.(*check.Log).Line)
				if !v.Admits(event.Value) && (event.Value != "(null)" || !v.MayBeNotSet) {
					t.Fatalf("seed %d: %s logged %q, not %s\n%s", seed, event.Span, event.Value,
						v.Describe(builtin.String), vcl)
				}
			}
		}
		edge := localserve.New(localserve.Options{Transport: w, Rand: w.Rand, Detail: trace.States, Observe: observe})
		if err := edge.Deploy(program); err != nil {
			t.Fatal(err)
		}
		for range 25 {
			method := w.pick("GET", "GET", "GET", "POST", "PURGE")
			request := &message.Request{Method: method, URL: w.url(), Proto: "HTTP/1.1"}
			request.Header = w.headers()
			request.Header.Add(message.NewName("Host"), "example.com")
			edge.Serve(&message.Conn{Remote: netip.MustParseAddrPort("192.0.2.1:1000")}, request, w)
		}
	}
	if logged < 10_000 || unreached < 1000 {
		t.Errorf("the test shows little: %d lines were logged, and %d statements found dead", logged, unreached)
	}
}

// A writer makes random services, requests and responses from a few words, so that they often meet.
type writer struct {
	*rand.Rand
	text  strings.Builder
	state builtin.State
	// inHelper says that the code is that of the subroutines which every state calls.
	inHelper bool
}

func (w *writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }
func (w *writer) word() string                  { return w.pick("a", "ab", "b", "A", "", "k=1", "/a", "/a?b") }
func (w *writer) url() string                   { return w.pick("/", "/a", "/a/b", "/b", "/a?b", "/ab?k=1") }

func (w *writer) headers() (h message.Header) {
	for range w.IntN(4) {
		h.Add(message.NewName(w.pick("A", "Ab", "B")), w.word())
	}
	return h
}

func (w *writer) RoundTrip(*message.Fetch) (*message.Response, error) {
	if w.IntN(8) == 0 {
		return nil, message.NoStaleObject
	}
	return &message.Response{Status: []int{200, 200, 404, 503}[w.IntN(4)], Header: w.headers()}, nil
}

func (w *writer) Respond(r *message.Response) message.Sent {
	r.Body.Close()
	return message.Sent{Complete: true}
}

func (w *writer) service() string {
	const locals = "declare local var.s STRING; declare local var.n INTEGER; declare local var.b BOOL;\n"
	w.inHelper = true
	w.text.WriteString("sub helper {\n" + locals)
	w.block(1)
	fmt.Fprintf(&w.text, "}\nsub typed STRING {\n%sif (%s) { %s return %s; }\nreturn \"b\";\n}\n",
		locals, w.test(), w.write(), w.operand())
	w.inHelper = false
	for w.state = range builtin.Everywhere.States() {
		fmt.Fprintf(&w.text, "sub %s {\n%s#FASTLY %s\n", w.state.Sub(), locals, w.state)
		w.block(2)
		w.text.WriteString("}\n")
	}
	return w.text.String()
}

func (w *writer) block(depth int) {
	fmt.Fprintf(&w.text, "log %s;\n", w.subject())
	for range w.IntN(4) {
		switch kind := w.IntN(10); {
		case kind < 4 && depth > 0:
			fmt.Fprintf(&w.text, "if (%s) {\n", w.condition(2))
			w.branch(depth)
			w.text.WriteString("} else {\n")
			w.block(depth - 1)
			w.text.WriteString("}\n")
		case kind == 4 && depth > 0:
			fmt.Fprintf(&w.text, "switch (%s) {\ncase %s:\n", w.subject(), w.pick(`"a"`, `""`, `~ "^a"`, `~ "^$"`))
			w.block(0)
			w.text.WriteString(w.pick("break;", "fallthrough;") + "\ndefault:\n")
			w.block(0)
			w.text.WriteString("break;\n}\n")
		case kind == 5 && !w.inHelper:
			w.text.WriteString("call helper;\n")
		default:
			w.text.WriteString(w.write() + "\n")
		}
		fmt.Fprintf(&w.text, "log %s;\n", w.subject())
	}
}

// branch writes a block that may end its subroutine.
func (w *writer) branch(depth int) {
	w.block(depth - 1)
	actions := w.state.Actions()
	switch action := actions[w.IntN(len(actions))]; {
	case w.IntN(2) == 0, action >= builtin.ReturnUpgrade:
	case w.inHelper:
		w.text.WriteString("return;\n")
	case action == builtin.ReturnError:
		w.text.WriteString(w.pick("error 601;\n", "error 404;\n", "error;\n"))
	default:
		fmt.Fprintf(&w.text, "return(%s);\n", action)
	}
}

// message returns one whose headers the code can read and write.
func (w *writer) message() string {
	if w.inHelper {
		return "req"
	}
	return w.pick("req", [...]string{"req", "req", "obj", "bereq", "bereq", "beresp", "obj", "resp", "resp"}[w.state])
}

func (w *writer) header() string { return w.message() + ".http." + w.pick("A", "a", "Ab", "B") }

func (w *writer) subject() string {
	return w.pick(w.header(), w.header(), w.header(), w.header()+":k", "var.s", "req.url", "req.url.path",
		"req.url.qs", "req.method")
}

func (w *writer) number() string {
	if m := w.message(); m != "req" && m != "bereq" {
		return m + ".status"
	}
	return w.pick("req.restarts", "var.n", "fastly.ff.visits_this_service")
}

func (w *writer) operand() string {
	literal := `"` + w.word() + `"`
	return w.pick(literal, literal, w.subject(), "std.tolower("+w.subject()+")", w.number(), "var.b",
		"if("+w.subject()+", "+literal+", "+w.subject()+")", "querystring.remove("+w.subject()+")")
}

func (w *writer) write() string {
	value := w.pick(w.operand(), w.operand(), w.operand()+" "+w.operand())
	if !w.inHelper && w.IntN(10) == 0 {
		value += " typed()"
	}
	switch w.IntN(8) {
	case 0, 1, 2:
		return w.pick("set "+w.header()+" =", "set "+w.header()+" =", "set var.s =", "add "+w.header()+" =",
			"set "+w.header()+":k =", "set var.s +=") + " " + value + ";"
	case 3, 4:
		return "unset " + w.pick(w.header(), w.header(), w.header()+":k", w.message()+".http.A*") + ";"
	case 5:
		return "set req.url = " + w.pick(`"`+w.url()+`"`, `"/a" req.url`, "req.url.path",
			`regsub(req.url, "\?.*$", "")`,
			`regsub(req.url, "^/a", "/b")`, `regsub(req.url, "^/(.*)", "/a\1")`) + ";"
	case 6:
		return w.pick("set var.n = 2;", "set var.n += 1;", "set var.b = true;", "set var.b = ("+w.test()+");")
	}
	m := w.message()
	return w.pick("header.set("+m+`, "A", "b");`, "header.unset("+m+", var.s);", "header.filter("+m+`, "A");`,
		"header.filter_except("+m+`, "A", "Host");`, "std.collect("+w.header()+");")
}

func (w *writer) test() string {
	subject := w.subject()
	if !w.inHelper && w.IntN(10) == 0 {
		subject = "typed()"
	}
	return w.pick(subject, "var.b", subject+w.pick(" == ", " != ")+`"`+w.pick(w.word(), w.url(), "GET")+`"`,
		subject+w.pick(" ~ ", " !~ ")+`"`+w.pick("^a", "^/a", "^/a$", "^/(a|b)/?", `\?`, "b", "^A", "^$", `^/a\?b`)+`"`,
		"std.prefixof("+subject+`, "`+w.pick("a", "/a")+`")`,
		w.number()+w.pick(" == ", " != ", " < ", " >= ", " > ")+w.pick("0", "1", "3", "404", "503", "601"))
}

func (w *writer) condition(depth int) string {
	if depth == 0 || w.IntN(2) == 0 {
		return w.pick("", "", "!") + w.test()
	}
	return "(" + w.condition(depth-1) + w.pick(" && ", " || ") + w.condition(depth-1) + ")"
}

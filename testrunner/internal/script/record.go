package script

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/sim"
	"github.com/vcl/vcl/testrunner/report"
)

// Record writes a script that makes a request again and expects what it got.
// The script is then run, as a file called name, and each expectation that does
// not hold there is dropped, so what is returned passes.
func Record(ctx context.Context, name string, chosen *trace.Trace, history []*trace.Trace, o Options) (string, error) {
	if chosen.Cause != trace.Client {
		return "", errors.New("only a client's own request can become a test")
	}
	lines := transcribe(chosen, history)
	for {
		text := strings.Join(lines, "\n") + "\n"
		result, err := Run(ctx, source.New(name, text), o)
		if err != nil || result.Status == report.Passed {
			return text, err
		}
		failure := result.Failures[0]
		at := failure.Span.Line() - 1
		if at < 0 || !strings.HasPrefix(lines[at], "expect ") {
			return "", fmt.Errorf("this request cannot be made again in a test: %w", failure)
		}
		lines[at] = "# Not the same in a test: " + lines[at]
	}
}

type transcript struct {
	lines   []string
	history []*trace.Trace
}

func (w *transcript) line(words ...string) {
	for i := range words {
		words[i] = archive.Quote(words[i])
	}
	w.lines = append(w.lines, strings.Join(words, " "))
}

func transcribe(chosen *trace.Trace, history []*trace.Trace) []string {
	w := &transcript{history: history}
	w.lines = []string{
		fmt.Sprintf("# %s %s was a %s.", chosen.Request.Method, explain.Clip(chosen.Request.URL), chosen.CacheState),
	}
	filler := fillerOf(chosen, history)
	w.serve(filler, chosen)
	node := "1"
	if filler != nil {
		w.request(filler, node)
		if age := chosen.Start.Sub(filler.Start).Truncate(time.Second); age > 0 {
			w.line("advance", age.String())
		}
		if state := chosen.State(); state != state.Unclustered() {
			node = "2"
		}
	} else if len(exchangesOf(chosen)) == 0 && chosen.State().IsCached() {
		// The fetch is forgotten, so the origin is taken to have said what the client heard.
		w.origin(&trace.Exchange{Request: message.Request{URL: "/*"}, Response: chosen.Response}, chosen)
	}
	w.request(chosen, node)
	w.expectations(chosen)
	return w.lines
}

func exchangesOf(t *trace.Trace) (exchanges []*trace.Exchange) {
	for i := range t.Events {
		if x := t.Events[i].Exchange; x != nil {
			exchanges = append(exchanges, x)
		}
	}
	return exchanges
}

// fillerOf returns the earlier miss that left what a request found in the cache.
func fillerOf(t *trace.Trace, history []*trace.Trace) *trace.Trace {
	if state := t.State(); !state.IsCached() && state != builtin.CachePass.Clustered() {
		return nil
	}
	path := func(t *trace.Trace) string { before, _, _ := strings.Cut(t.Request.URL, "?"); return before }
	var near *trace.Trace
	for _, other := range slices.Backward(history) {
		switch {
		case other.ID >= t.ID || other.Cause != trace.Client || other.State().Base() != builtin.CacheMiss:
		case other.Request.URL == t.Request.URL:
			return other
		case near == nil && path(other) == path(t):
			near = other
		}
	}
	return near
}

// serve asks for the shields that the requests went through.
func (w *transcript) serve(traces ...*trace.Trace) {
	words := []string{"serve"}
	for _, t := range traces {
		for i := 0; t != nil && i < len(t.Events); i++ {
			if e := &t.Events[i]; e.Exchange != nil && e.Shield && !slices.Contains(words, e.Exchange.Backend) {
				words = append(words, "-shield", e.Exchange.Backend)
			}
		}
	}
	if len(words) > 1 {
		w.line(words...)
	}
}

func (w *transcript) request(t *trace.Trace, node string) {
	w.origins(t)
	target, host := t.Request.URL, t.Request.Header.Get(message.NewName("Host"))
	if t.TLS {
		target = "https://" + host + target
	} else if host != "example.com" && host != "" {
		target = "http://" + host + target
	}
	words := []string{"request", t.Request.Method, target}
	if slices.Contains([]string{http.MethodGet, http.MethodHead, http.MethodPost}, t.Request.Method) {
		words = []string{strings.ToLower(t.Request.Method), target}
	}
	words = append(words, headerFlags(t.Request.Header, t)...)
	if t.Country != "" {
		words = append(words, "-H", "Vcl-Country: "+t.Country)
	}
	if body := t.Request.Body.Bytes; len(body) > 0 && fitsInWord(body) {
		words = append(words, "-body", string(body))
	}
	if node != "1" {
		words = append(words, "-node", node)
	}
	w.line(append(words, "-ip", t.ClientIP.String())...)
}

// origins writes a rule for each fetch of a request, and of those that it caused.
func (w *transcript) origins(t *trace.Trace) {
	for _, x := range exchangesOf(t) {
		w.origin(x, t)
	}
	for _, other := range w.history {
		if other.Cause != trace.Client && other.Parent == t.ID {
			w.origins(other)
		}
	}
}

func (w *transcript) origin(x *trace.Exchange, t *trace.Trace) {
	path, _, _ := strings.Cut(x.Request.URL, "?")
	words := []string{"origin", path}
	if x.Backend != "" &&
		slices.ContainsFunc(exchangesOf(t), func(other *trace.Exchange) bool { return other.Backend != x.Backend }) {
		words = append(words, "-backend", x.Backend)
	}
	switch {
	case x.Err != nil:
		w.line(append(words, failureFlags(message.FailureOf(x.Err))...)...)
		return
	case x.Response.Status == http.StatusNotModified:
		return // the earlier rule's validator brings that about
	case x.Response.Status != http.StatusOK:
		words = append(words, "-status", fmt.Sprint(x.Response.Status))
	}
	words = append(words, headerFlags(x.Response.Header, t)...)
	// A trace keeps only the body that the client got.
	if body := t.Response.Body.Bytes; len(body) > 0 && fitsInWord(body) && t.Response.Status == x.Response.Status {
		words = append(words, "-body", string(body))
	}
	w.line(words...)
}

func failureFlags(failure message.Failure) []string {
	switch failure {
	case message.ConnectTimeout:
		return []string{"-fail", "timeout"}
	case message.FirstByteTimeout, message.FetchTimeout:
		return []string{"-delay", "1h"}
	case message.ReadError:
		return []string{"-fail", "reset"}
	}
	return []string{"-fail", "refuse"}
}

func fitsInWord(text []byte) bool {
	const longest = 200
	return len(text) <= longest && utf8.Valid(text) && !slices.ContainsFunc(text, func(b byte) bool { return b < ' ' })
}

// incidental headers belong to one connection, or to a body that a test does not have.
var incidental = []string{"Host", "Connection", "Keep-Alive", "Content-Encoding", "Accept-Ranges", "Server", "Expect"}

func isIncidental(name message.Name) bool {
	return cases.DescribesRoute(name.String()) ||
		slices.ContainsFunc(incidental, func(other string) bool { return name.Is(message.NewName(other)) })
}

func headerFlags(h message.Header, t *trace.Trace) (words []string) {
	for _, f := range h {
		if expires, err := http.ParseTime(f.Value); err == nil && f.Name.Is(message.NewName("Expires")) {
			f.Value = sim.Start().Add(expires.Sub(t.Start)).Format(http.TimeFormat)
		}
		if !isIncidental(f.Name) {
			words = append(words, "-H", f.Name.String()+": "+f.Value)
		}
	}
	return words
}

func (w *transcript) expectations(t *trace.Trace) {
	w.line("expect", "resp.status", "==", fmt.Sprint(t.Response.Status))
	w.line("expect", "fastly_info.state", "==", t.CacheState)
	w.line("expect", "flow", "==", t.Flow())
	for i, f := range t.Response.Header {
		if value, _ := t.Response.Header.Joined(f.Name); !isIncidental(f.Name) && !t.Response.Header[:i].Has(f.Name) {
			w.line("expect", "resp.http."+f.Name.String(), "==", value)
		}
	}
	if body := t.Response.Body.Bytes; len(body) > 0 && fitsInWord(body) {
		w.line("expect", "resp.body", "==", string(body))
	}
}

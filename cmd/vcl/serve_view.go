package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
)

// A serveView is the terminal of "vcl serve": requests and log lines go to
// stdout, and news of the server to stderr.
type serveView struct {
	mu       sync.Mutex
	out, err *terminal
}

func newServeView() *serveView { return &serveView{out: stdout(), err: stderr()} }

func (v *serveView) print(to *terminal, line string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	fmt.Fprintln(to, line)
}

func (v *serveView) say(line string) { v.print(v.err, line) }

func (v *serveView) started(server *localserve.Server) {
	for _, port := range []struct {
		localserve.Port
		label, scheme string
	}{
		{localserve.HTTPPort, "edge     ", "http"},
		{localserve.HTTPSPort, "edge     ", "https"},
		{localserve.AdminPort, "inspector", "http"},
	} {
		if addr := server.Addr(port.Port); addr != nil {
			v.say(fmt.Sprintf("%s  %s", port.label, v.err.paint(diag.Strong, port.scheme+"://"+addr.String())))
		}
	}
	v.say(v.err.paint(diag.Faint, "reloading on each save; Ctrl-C ends"))
}

func (v *serveView) loaded(load localserve.Load) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.err.diagnostics(load.Warnings)
	switch {
	case load.Err != nil:
		complain(load.Err)
		fmt.Fprintln(v.err, v.err.paint(diag.Failed, "not reloaded:"), "the last good version is still serving")
	case len(load.Changed) > 0:
		fmt.Fprintf(v.err, "%s %s in %s\n", v.err.paint(diag.Good, "reloaded"),
			diag.Printable(filepath.Base(load.Changed[0])), milliseconds(load.Elapsed))
	}
}

func (v *serveView) trouble(err error) {
	line := err.Error()
	if origin, ok := errors.AsType[*localserve.OriginError](err); ok {
		elsewhere := fmt.Sprintf("point it elsewhere with --backend %s=URL, or all with --origin URL", origin.Backend)
		line += "; " + cmp.Or(message.FailureOf(err).Advice(), elsewhere)
	}
	v.say(v.err.paint(diag.Warned, "vcl:") + " " + v.err.indented(diag.Plain, line))
}

// indented shows text that may have many lines, such as a stack, so that none
// of them can pass for a request's.
func (t *terminal) indented(role diag.Role, text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = t.paint(role, diag.Printable(line))
	}
	return strings.Join(lines, "\n    ")
}

func (v *serveView) logLine(endpoint, line string) {
	v.print(v.out,
		v.out.paint(diag.Faint, diag.Printable(strings.TrimSpace("log "+endpoint))+":")+" "+diag.Printable(line))
}

// request shows a finished request on one line, and below it whatever went wrong.
func (v *serveView) request(t *trace.Trace) {
	role := diag.Good
	switch status := t.Response.Status; {
	case status >= 500:
		role = diag.Failed
	case status >= 400:
		role = diag.Warned
	}
	cause := [...]string{trace.Background: " (background)", trace.Include: " (ESI)"}[t.Cause]
	var line strings.Builder
	fmt.Fprintf(&line, "%s %-17s %8s  %s%s",
		v.out.paint(role, strconv.Itoa(t.Response.Status)), cmp.Or(t.CacheState, "-"), milliseconds(t.Elapsed),
		v.out.paint(diag.Strong, diag.Printable(t.Request.Method+" "+shorten(t.Request.URL))), cause)
	if flow := t.Flow(); flow != "" {
		line.WriteString("  " + v.out.paint(diag.Faint, flow))
	}
	for i := range t.Events {
		if remark := troubleIn(&t.Events[i]); remark != "" {
			line.WriteString("\n    " + v.out.indented(diag.Warned, remark))
		}
	}
	v.print(v.out, line.String())
}

func troubleIn(e *trace.Event) string {
	switch {
	case e.Kind == trace.Origin && e.Exchange.Err != nil:
		reason := e.Exchange.Err
		if _, routine := errors.AsType[*net.OpError](reason); routine {
			reason = message.FailureOf(reason) // the system's words add nothing to Fastly's
		}
		return fmt.Sprintf("%s at %s: %v", e.Exchange.Backend, e.Exchange.Address, reason)
	case e.Kind != trace.Limit && e.Kind != trace.Fault && e.Kind != trace.Trouble:
		return ""
	case e.Span.File != nil && !e.Span.File.Builtin:
		return e.Span.String() + ": " + e.Value
	}
	return e.Value
}

func shorten(url string) string {
	const most = 200
	if len(url) > most {
		return url[:most] + "..."
	}
	return url
}

func milliseconds(d time.Duration) string {
	return strconv.FormatFloat(d.Seconds()*1000, 'f', 1, 64) + "ms"
}

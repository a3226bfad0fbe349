package fiddle

import (
	"cmp"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/jsdata"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// A spec is a service, and the scenarios that test it.
type spec struct {
	origins   []*url.URL
	snippets  []project.Snippet
	scenarios []scenario
}

// A scenario is requests that share a cache. A plain fiddle is one, with no name.
type scenario struct {
	name     string
	span     source.Span
	requests []request
}

// A request is one of a fiddle's, with its assertions.
type request struct {
	rig.Request
	span  source.Span
	delay time.Duration

	http2, shielded, freshCache, follow bool
	// tests holds each assertion's text.
	tests []source.Span
}

// A specReader turns values into a spec, and keeps the first mistake.
type specReader struct{ err error }

func (r *specReader) fail(at source.Span, help, format string, args ...any) {
	if r.err == nil {
		problem := fmt.Sprintf(format, args...)
		r.err = diag.Diagnostic{Severity: diag.Error, Span: opening(at), Message: problem, Help: help}
	}
}

// opening narrows the place of a large value to its first line.
func opening(at source.Span) source.Span {
	at.End = min(at.End, at.File.Line(at.Line()).End)
	return at
}

// field returns a property of that kind, or an empty one if it is absent or null.
func (r *specReader) field(object *jsdata.Value, key string, kind jsdata.Kind) *jsdata.Value {
	if v := object.Get(key); v != nil && v.Kind != jsdata.Null && r.is(v, kind, key) {
		return v
	}
	return &jsdata.Value{Span: object.Span}
}

func (r *specReader) is(v *jsdata.Value, kind jsdata.Kind, what string) bool {
	if v.Kind != kind {
		r.fail(v.Span, "", "%s must be %s, and this is %s", what, kind, v.Kind)
	}
	return v.Kind == kind
}

// readSpec reads a fiddle, as it is sent to Fiddle or comes back from it, or the
// {spec, scenarios} of Fastly's Mocha runner.
func readSpec(v *jsdata.Value) (*spec, error) {
	r, s := new(specReader), new(spec)
	v = cmp.Or(v.Get("fiddle"), v)
	service := cmp.Or(v.Get("spec"), v)
	code := cmp.Or(service.Get("vcl"), service.Get("src"))
	if code == nil && service.Get("origins") == nil {
		r.fail(v.Span, "a fiddle has origins, vcl and requests", "this is not a Fiddle spec")
	} else if kind := r.field(service, "type", jsdata.String); kind.Text != "" && kind.Text != "vcl" {
		r.fail(kind.Span, "", "only a VCL fiddle can run here, and this one is for %s", kind.Text)
	}
	for _, origin := range r.field(service, "origins", jsdata.Array).Items {
		parsed, err := project.ParseOrigin(origin.Text)
		if r.is(origin, jsdata.String, "an origin") && err != nil {
			r.fail(origin.Span, "", "%v", err)
		}
		s.origins = append(s.origins, parsed)
	}
	if code != nil && r.is(code, jsdata.Object, "the VCL") {
		for _, f := range code.Fields {
			if f.Kind != jsdata.Null && r.is(f.Value, jsdata.String, f.Key) {
				s.snippets = append(s.snippets, r.snippet(f))
			}
		}
	}
	if v.Get("scenarios") == nil || len(r.field(service, "requests", jsdata.Array).Items) > 0 {
		s.scenarios = append(s.scenarios, r.scenario("", service))
	}
	for i, item := range r.field(v, "scenarios", jsdata.Array).Items {
		name := cmp.Or(r.field(item, "name", jsdata.String).Text, fmt.Sprint("scenario ", i+1))
		s.scenarios = append(s.scenarios, r.scenario(name, item))
	}
	if len(s.scenarios) == 0 {
		r.fail(v.Get("scenarios").Span, "", "there is no scenario")
	}
	return s, r.err
}

func (r *specReader) snippet(f jsdata.Field) project.Snippet {
	snippet := project.Snippet{Name: f.Key, Placement: project.AtTop, File: f.File()}
	if state, ok := builtin.LookupState(f.Key); ok {
		snippet.Placement, snippet.Scope = project.InMacro, state.Scope()
	} else if f.Key != "init" {
		const help = "use init, recv, hash, hit, miss, pass, fetch, error, deliver or log"
		r.fail(f.KeySpan, help, "%s is not a subroutine", f.Key)
	}
	return snippet
}

func (r *specReader) scenario(name string, v *jsdata.Value) scenario {
	s := scenario{name: name, span: opening(v.Span)}
	for _, item := range r.field(v, "requests", jsdata.Array).Items {
		if r.is(item, jsdata.Object, "a request") {
			s.requests = append(s.requests, r.request(item))
		}
	}
	return s
}

func (r *specReader) request(v *jsdata.Value) request {
	known := strings.Fields("method path headers body data tests delay connType sourceIP " +
		"enableCluster enableShield useFreshCache followRedirects")
	for _, f := range v.Fields {
		// Fiddle adds keys of its own, so only a slip of the hand is refused.
		if near := diag.Nearest(f.Key, slices.Values(known)); near != "" && !slices.Contains(known, f.Key) {
			r.fail(f.KeySpan, "", "a request has no %s; did you mean %s?", f.Key, near)
		}
	}
	text := func(key string) *jsdata.Value { return r.field(v, key, jsdata.String) }
	flag := func(key string) string { return r.field(v, key, jsdata.Bool).Text }
	req := request{
		span: opening(text("path").Span), tests: r.lines(v.Get("tests")),
		shielded: flag("enableShield") == "true", freshCache: flag("useFreshCache") == "true",
		follow: flag("followRedirects") == "true",
	}
	req.Method, req.Header = cmp.Or(text("method").Text, "GET"), r.header(v.Get("headers"))
	req.Compressed = req.Header.Has(message.NewName("Accept-Encoding"))
	if body := text("body").Text; body != "" {
		req.Body = []byte(body)
	}
	if flag("enableCluster") == "false" {
		req.Node = "primary" // which hands nothing off, and has what other requests stored
	}
	var err error
	if req.URL, err = rig.ParseURL("/" + strings.TrimPrefix(text("path").Text, "/")); err != nil {
		r.fail(req.span, "", "%v", err)
	}
	connection := cmp.Or(text("connType").Text, "h2")
	req.http2, req.URL.TLS = connection == "h2", connection != "http"
	if !slices.Contains([]string{"h2", "h1", "http"}, connection) {
		r.fail(text("connType").Span, "use h2, h1 or http", "a request cannot be made by %s here", connection)
	}
	if ip := text("sourceIP"); ip.Text != "" && ip.Text != "client" {
		if req.IP, err = netip.ParseAddr(ip.Text); err != nil {
			r.fail(ip.Span, "give an IP address", "a request cannot be made from %s here", ip.Text)
		}
	}
	delay := r.field(v, "delay", jsdata.Number)
	if req.delay, err = time.ParseDuration(cmp.Or(delay.Text, "0") + "ms"); err != nil || req.delay < 0 {
		r.fail(delay.Span, "", "this is not a number of milliseconds")
	}
	return req
}

func (r *specReader) header(v *jsdata.Value) (h message.Header) {
	for _, line := range r.lines(v) {
		name, value, named := strings.Cut(line.Text(), ":")
		if !named || name == "" {
			r.fail(line.Original(), "write Name: value", "this is not a header")
		}
		h.Add(message.NewName(name), strings.TrimSpace(value))
	}
	return h
}

// lines returns those that are not blank, of a string or an array of strings.
func (r *specReader) lines(v *jsdata.Value) (lines []source.Span) {
	if v == nil || v.Kind == jsdata.Null {
		return nil
	}
	texts := []*jsdata.Value{v}
	if v.Kind == jsdata.Array {
		texts = v.Items
	}
	for _, text := range texts {
		if !r.is(text, jsdata.String, "a line") {
			return nil
		}
		file := text.File()
		for n := 1; n <= file.Lines(); n++ {
			line := file.Line(n)
			if trimmed := strings.TrimSpace(line.Text()); trimmed != "" {
				start := line.Start + source.Pos(strings.Index(line.Text(), trimmed))
				lines = append(lines, file.Span(start, start+source.Pos(len(trimmed))))
			}
		}
	}
	return lines
}

func backendName(i int) string { return fmt.Sprint("F_origin_", i) }

// service returns Fastly's boilerplate with the spec's code in it.
func (s *spec) service(shielded bool) *project.Service {
	service := project.FromFile(source.New("", ""))
	service.Main, service.Snippets, service.Fragment, service.Described = nil, s.snippets, false, true
	var backends strings.Builder
	for i, origin := range s.origins {
		port := cmp.Or(origin.Port(), map[string]string{"http": "80", "https": "443"}[origin.Scheme])
		// Fiddle sends each origin its own name.
		fmt.Fprintf(&backends, "backend %s { .host = %q; .port = %q; .ssl = %t; ",
			backendName(i), origin.Hostname(), port, origin.Scheme == "https")
		fmt.Fprintf(&backends, ".host_header = %q; .always_use_host_header = true; }\n", origin.Host)
		if shielded {
			service.Shield(backendName(i), "")
		}
	}
	service.Declarations = source.New("origins", backends.String())
	service.Declarations.Builtin = true
	return service
}

package check

import (
	"cmp"
	"math"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

// newOrigin returns a backend with Fastly's defaults.
func newOrigin(d Decl) *Backend {
	return &Backend{
		Decl:           d,
		Port:           "80",
		Timeouts:       Timeouts{Connect: time.Second, FirstByte: 15 * time.Second, BetweenBytes: 10 * time.Second},
		MaxConnections: 200,
	}
}

func (df *definer) defineOrigin(b *Backend, d *parse.BackendDecl) {
	df.refuseMembers(d.Body)
	p := df.properties("a backend", d.Body)
	p.require("host")
	p.text("host", &b.Host)
	p.text("port", &b.Port)
	p.text("host_header", &b.HostHeader)
	p.flag("always_use_host_header", &b.AlwaysUseHostHeader)
	var dynamic bool
	p.flag("dynamic", &dynamic)
	overridesHost := dynamic && b.HostHeader != ""
	if b.AlwaysUseHostHeader || overridesHost {
		b.HostHeader, b.AlwaysUseHostHeader = cmp.Or(b.HostHeader, b.Host), true
	}
	p.duration("connect_timeout", &b.Timeouts.Connect)
	p.duration("first_byte_timeout", &b.Timeouts.FirstByte)
	p.duration("between_bytes_timeout", &b.Timeouts.BetweenBytes)
	p.duration("fetch_timeout", &b.Timeouts.Fetch)
	p.duration("keepalive_time", &b.KeepAlive)
	p.number("max_connections", math.MaxInt32, &b.MaxConnections)
	b.TLS = readTLS(p)

	b.Declared = Endpoint{b.Host, b.Port, b.TLS != nil}

	b.handWritten = dynamic || p.has("share_key")
	if key, ok := p.constant("share_key", builtin.String).(*StringLit); ok {
		b.ShareKey = key.Value
		checkShareKey(df.reporter, key)
	}

	// These concern Fastly's network, and change nothing on one machine.
	p.flag("is_shield", new(bool))
	p.number("saintmode_threshold", math.MaxInt32, new(int))
	p.flag("bypass_local_route_table", new(bool))
	p.flag("prefer_ipv6", new(bool))

	if probe := p.find("probe"); probe != nil && probe.Block == nil {
		df.errorf(ruleType, df.span(probe), ".probe takes a block of properties").help(`write .probe = { .url = "/"; }`)
	} else if probe != nil {
		b.Probe = df.probe(probe, cmp.Or(b.HostHeader, b.Host))
	}
	p.close(diag.Warning, b.NameSpan)
}

func (df *definer) refuseMembers(body *parse.Properties) {
	if len(body.Members) > 0 {
		df.errorf(ruleDeclaration, df.span(body.Members[0]), "only a director that chooses among backends has members")
	}
}

func readTLS(p *propertyReader) *TLS {
	var enabled bool
	p.flag("ssl", &enabled)
	tls := &TLS{CheckCert: p.choice("ssl_check_cert", "always", "never") != "never"}
	p.text("ssl_cert_hostname", &tls.CertHostname)
	p.text("ssl_sni_hostname", &tls.SNIHostname)
	p.text("ssl_ciphers", &tls.Ciphers)
	p.text("min_tls_version", &tls.MinVersion)
	p.text("max_tls_version", &tls.MaxVersion)
	if !enabled {
		return nil
	}
	return tls
}

// maxProbeWindow is how many results Varnish remembers of a probe.
const maxProbeWindow = 64

// probe reads a backend's .probe. It returns nil for a dummy.
func (df *definer) probe(prop *parse.Property, host string) *Probe {
	df.refuseMembers(prop.Block)
	p := df.properties("a probe", prop.Block)
	probe := &Probe{ExpectedStatus: 200, Interval: 5 * time.Second, Timeout: 2 * time.Second, Window: 8}
	url, dummy := "/", false
	p.text("url", &url)
	probe.Request = []string{"GET " + url + " HTTP/1.1", "Host: " + host, "Connection: close"}
	if request := p.value("request"); request != nil {
		probe.Request = df.requestLines(request)
		if p.has("url") {
			df.errorf(ruleDeclaration, df.span(request), "a probe takes .request or .url, not both")
		}
	}
	p.number("expected_response", 999, &probe.ExpectedStatus)
	p.duration("interval", &probe.Interval)
	p.duration("timeout", &probe.Timeout)
	p.number("window", maxProbeWindow, &probe.Window)
	probe.Threshold = min(3, probe.Window)
	p.number("threshold", maxProbeWindow, &probe.Threshold)
	if !p.has("window") {
		probe.Window = max(probe.Window, probe.Threshold)
	}
	probe.Initial = max(probe.Threshold-1, 0) // sick until one check passes, as in Varnish 2.1
	p.number("initial", math.MaxInt32, &probe.Initial)
	p.flag("dummy", &dummy)
	p.close(diag.Warning, df.span(prop.Name))
	if dummy {
		return nil
	}
	return probe
}

func (df *definer) requestLines(e parse.Expr) []string {
	parts := []parse.ConcatPart{{X: e}}
	if concat, ok := e.(*parse.ConcatExpr); ok {
		parts = concat.Parts
	}
	var lines []string
	for _, part := range parts {
		lit, ok := part.X.(*parse.StringLit)
		if !ok || part.Op != parse.NoOp {
			df.errorf(ruleType, df.span(part.X), ".request takes string literals side by side, one for each line")
			break
		}
		lines = append(lines, lit.Value)
	}
	return lines
}

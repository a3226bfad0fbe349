package terraform

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
)

// autoDirector is the director of the backends with auto_loadbalance.
const autoDirector = "autodirector_"

// unknownHost stands in for an address. No server can have it.
const unknownHost = "unknown.invalid"

func backendName(b *block) string { return "F_" + identifier(b.text("name")) }

func (r *reader) readBackends() {
	var out code
	var balanced []*block
	for _, b := range r.root.blocks("backend") {
		r.declareBackend(&out, b)
		condition := b.condition("request_condition")
		r.Backends = append(r.Backends, Backend{backendName(b), b.text("shield"), condition != ""})
		if b.flag("auto_loadbalance") && condition == "" {
			balanced = append(balanced, b)
		}
		if condition != "" {
			r.add(b, rule{builtin.Recv, condition, chooseBackend, 0, "set req.backend = " + backendName(b) + ";"})
		}
	}
	// A director of backends that have no condition takes the default's place.
	preferred := ""
	for _, b := range r.root.blocks("director") {
		name, unconditional := r.readDirector(&out, b)
		if unconditional {
			preferred = cmp.Or(preferred, name)
		}
	}
	if len(balanced) > 1 {
		out.from(balanced[0].span("auto_loadbalance"))
		declareDirector(&out, autoDirector, "random", nil, balanced)
		r.Backends = append(r.Backends, Backend{Name: autoDirector, Shield: balanced[0].text("shield")})
		preferred = cmp.Or(preferred, autoDirector)
	}
	if preferred != "" {
		r.add(r.root, rule{builtin.Recv, "", chooseBackend, 0, "set req.backend = " + preferred + ";"})
	}
	r.Declarations = out.done(r.root)
}

func (r *reader) declareBackend(out *code, b *block) {
	b.ignore("weight", "share_key", "prefer_ipv6", "keepalive_time", "comment", "max_lifetime", "max_use")
	r.require(b, "address")
	address := b.text("address")
	if address == "" || b.hasStandIn("address") {
		address = unknownHost
	}
	out.from(b.firstLine())
	out.line("backend %s {", backendName(b))
	out.line("  .host = %s;", quote(address))
	out.line("  .port = %s;", quote(strconv.Itoa(b.number("port", 80))))
	if host := b.text("override_host"); host != "" {
		out.line("  .host_header = %s;", quote(host))
		out.line("  .always_use_host_header = true;")
	}
	for _, key := range []string{"connect_timeout", "first_byte_timeout", "between_bytes_timeout"} {
		out.property(b, key, key, "ms")
	}
	out.property(b, "keepalive_time", "keepalive_time", "s")
	out.property(b, "max_conn", "max_connections", "")
	out.line("  .ssl = %t;", b.flag("use_ssl"))
	if !b.flagOr("ssl_check_cert", true) {
		out.line("  .ssl_check_cert = never;")
	}
	tlsKeys := []string{"ssl_cert_hostname", "ssl_sni_hostname", "ssl_ciphers", "min_tls_version", "max_tls_version"}
	for _, key := range tlsKeys {
		if value := b.text(key); value != "" {
			out.line("  .%s = %s;", key, quote(value))
		}
	}
	if check := r.named("healthcheck", b.text("healthcheck"), b); check != nil {
		declareProbe(out, check)
	}
	out.line("}")
}

func declareProbe(out *code, b *block) {
	request := append([]string{
		fmt.Sprintf("%s %s HTTP/%s", cmp.Or(b.text("method"), "HEAD"), b.text("path"),
			cmp.Or(b.text("http_version"), "1.1")),
		"Host: " + b.text("host"), "Connection: close",
	}, b.list("headers")...)
	for i := range request {
		request[i] = quote(request[i])
	}
	out.from(b.firstLine())
	out.line("  .probe = {")
	out.line("    .request = %s;", strings.Join(request, " "))
	out.line("    .expected_response = %d;", b.number("expected_response", 200))
	out.line("    .interval = %dms;", b.number("check_interval", 5000))
	out.line("    .timeout = %dms;", b.number("timeout", 5000))
	out.line("    .window = %d;", b.number("window", 5))
	out.line("    .threshold = %d;", b.number("threshold", 3))
	out.line("    .initial = %d;", b.number("initial", 3))
	out.line("  }")
}

func (r *reader) readDirector(out *code, b *block) (name string, unconditional bool) {
	b.ignore("comment", "capacity")
	var members []*block
	for _, name := range b.list("backends") {
		if member := r.named("backend", name, b); member != nil {
			members = append(members, member)
		}
	}
	name, kind := identifier(b.text("name")), map[string]string{
		"": "random", "1": "random", "3": "hash", "4": "client", "random": "random", "hash": "hash", "client": "client",
	}[b.word("type")]
	if kind == "" {
		r.gap(b.span("type"), "the type of %s is not modelled, and is taken for random", b)
	}
	properties, retries := []string{fmt.Sprintf(".quorum = %d%%;", b.number("quorum", 75))}, b.number("retries", 5)
	if kind = cmp.Or(kind, "random"); kind == "random" {
		properties = append(properties, fmt.Sprintf(".retries = %d;", retries))
	}
	out.from(b.firstLine())
	declareDirector(out, name, kind, properties, members)
	r.Backends = append(r.Backends, Backend{Name: name, Shield: b.text("shield")})
	return name, !slices.ContainsFunc(members, func(m *block) bool { return m.text("request_condition") != "" })
}

func declareDirector(out *code, name, kind string, properties []string, members []*block) {
	out.line("director %s %s {", name, kind)
	for _, property := range properties {
		out.line("  %s", property)
	}
	for _, member := range members {
		out.line("  { .backend = %s; .weight = %d; }", backendName(member), member.number("weight", 100))
	}
	out.line("}")
}

// named returns the service's block that another refers to, or nil.
func (r *reader) named(kind, name string, from *block) *block {
	for _, b := range r.root.blocks(kind) {
		if name != "" && b.text("name") == name {
			r.used[b] = true
			return b
		}
	}
	if name != "" && name != unknownCondition {
		r.gap(from.firstLine(), "there is no %s %q, so what needs it is left out", kind, name)
	}
	return nil
}

// unknownCondition names no condition, so what needs it is left out.
const unknownCondition = "\x00"

// condition returns the name of one. An unknown one must not pass for none.
func (b *block) condition(key string) string {
	if name := b.text(key); name != "" || !b.hasStandIn(key) {
		return name
	}
	return unknownCondition
}

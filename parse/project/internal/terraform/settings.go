package terraform

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
)

// firstResponseCode is the error code of a service's first response object.
const firstResponseCode = 900

func (r *reader) readSettings() {
	brotli := r.readServiceSettings()
	for _, b := range r.root.blocks("header") {
		r.readHeader(b)
	}
	for _, b := range r.root.blocks("request_setting") {
		r.readRequestSetting(b)
	}
	for _, b := range r.root.blocks("cache_setting") {
		r.readCacheSetting(b)
	}
	for _, b := range r.root.blocks("gzip") {
		r.readCompression(b, brotli)
	}
	for i, b := range r.root.blocks("response_object") {
		r.readResponse(b, firstResponseCode+i)
	}
}

func (r *reader) readServiceSettings() (brotli bool) {
	for _, b := range r.root.blocks("product_enablement") {
		b.ignore("name", "domain_inspector", "origin_inspector", "log_explorer_insights", "websockets")
		brotli = b.flag("brotli_compression")
	}
	if brotli {
		r.add(rule{builtin.Recv, "", beforeSnippets, 0, `if (req.http.Fastly-Orig-Accept-Encoding ~ "\bbr\b") { set req.http.Accept-Encoding = "br"; }`})
	}
	if host := r.root.text("default_host"); host != "" {
		r.add(rule{builtin.Recv, "", beforeSnippets, 0, overrideHost(host)})
		if r.Domains != nil {
			r.Domains = append(r.Domains, host) // a shield is asked by that name
		}
	}
	window := r.root.number("stale_if_error_ttl", 43200)
	if r.root.flag("stale_if_error") {
		r.add(rule{builtin.Fetch, "", beforeSnippets, 0, fmt.Sprintf(`if (beresp.status >= 500 && beresp.status <= 599) {
  if (stale.exists) { return(deliver_stale); }
  if (req.restarts == 0 && req.method ~ "^(GET|HEAD)$") { restart; }
}
set beresp.stale_if_error = %ds;`, window)})
		r.add(rule{builtin.Error, "", beforeSnippets, 0, "if (stale.exists && obj.status >= 500 && obj.status <= 599) { return(deliver_stale); }"})
	}
	return brotli
}

func overrideHost(host string) string {
	return fmt.Sprintf("if (req.http.Host != %s) { set req.http.Fastly-Orig-Host = req.http.Host; set req.http.Host = %[1]s; }", quote(host))
}

func (r *reader) readHeader(b *block) {
	kinds := map[string]struct {
		message, condition string
		states             []builtin.State
	}{
		"request":  {"req", b.text("request_condition"), []builtin.State{builtin.Recv}},
		"fetch":    {"bereq", b.text("request_condition"), []builtin.State{builtin.Miss, builtin.Pass}},
		"cache":    {"beresp", b.text("cache_condition"), []builtin.State{builtin.Fetch}},
		"response": {"resp", b.text("response_condition"), []builtin.State{builtin.Deliver}},
	}
	kind := kinds[b.text("type")]
	// The provider computes those that are left out, so a first plan has them as unknown.
	if action := b.text("action"); action == "delete" {
		b.ignore("source", "regex", "substitution")
	} else if !strings.HasPrefix(action, "regex") {
		b.ignore("regex", "substitution")
	}
	target, from := kind.message+"."+b.text("destination"), b.text("source")
	rewrite := fmt.Sprintf("(%s, %s, %s);", from, quote(b.text("regex")), quote(b.text("substitution")))
	text := map[string]string{
		"set":          fmt.Sprintf("set %s = %s;", target, from),
		"append":       fmt.Sprintf("if (%[1]s) { set %[1]s = %[1]s %[2]s; } else { set %[1]s = %[2]s; }", target, from),
		"delete":       fmt.Sprintf("unset %s;", target),
		"regex":        "set " + target + " = regsub" + rewrite,
		"regex_repeat": "set " + target + " = regsuball" + rewrite,
	}[b.text("action")]
	if text == "" || kind.states == nil || from == "" && b.text("action") != "delete" {
		r.gap("%s is left out, as its type, action or source is not known", b)
		b.ignore(b.keys()...)
		return
	}
	if b.flag("ignore_if_set") {
		text = fmt.Sprintf("if (!%s) { %s }", target, text)
	}
	for _, state := range kind.states {
		r.add(rule{state, kind.condition, editHeaders, b.number("priority", defaultPriority), "# " + b.String() + "\n" + text})
	}
}

func (r *reader) readRequestSetting(b *block) {
	b.ignore("timer_support") // the macros always keep X-Timer
	var out code
	out.line("# %s", b)
	if b.flag("force_ssl") {
		out.line(`if (!req.http.Fastly-SSL) { error 801 "Force SSL"; }`)
	}
	if b.flag("force_miss") {
		out.line("set req.hash_always_miss = true;")
	}
	if b.flag("bypass_busy_wait") {
		out.line("set req.hash_ignore_busy = true;")
	}
	if age := b.number("max_stale_age", 0); age > 0 {
		out.line("set req.max_stale_if_error = %ds;", age)
	}
	if host := b.text("default_host"); host != "" {
		out.line("%s", overrideHost(host))
	}
	out.line("%s", forwardedFor(b.text("xff")))
	condition := b.text("request_condition")
	r.add(rule{builtin.Recv, condition, applySettings, 0, out.String()})
	if action := strings.ToLower(b.text("action")); action != "" {
		r.add(rule{builtin.Recv, condition, leave, 0, r.shields() + "return(" + identifier(action) + ");"})
	}
	if keys := b.text("hash_keys"); keys != "" {
		var hash code
		for key := range strings.SplitSeq(keys+",req.vcl.generation", ",") {
			hash.line("set req.hash += %s;", strings.TrimSpace(key))
		}
		r.add(rule{builtin.Hash, condition, leave, 0, hash.String() + "return(hash);"})
	}
}

// forwardedFor works through the header that the miss and pass macros obey.
func forwardedFor(mode string) string {
	const scratch, client = "req.http.Fastly-Temp-XFF", "req.http.X-Forwarded-For"
	appended := fmt.Sprintf(`set %[1]s = if(%[2]s, %[2]s ", ", "") client.ip;`, scratch, client)
	if mode == "append" {
		appended = "if (!req.http.Fastly-FF) { " + appended + " }"
	}
	return map[string]string{
		"clear":      "set " + scratch + ` = "";`,
		"overwrite":  "if (!req.http.Fastly-FF) { set " + scratch + " = client.ip; }",
		"append":     appended,
		"append_all": appended,
	}[mode]
}

// shields does for a setting that returns what the rest of the macro would have done.
func (r *reader) shields() string {
	var out code
	for _, b := range r.Backends {
		if b.Shield != "" {
			out.line("if (var.fastly_req_do_shield && req.backend == %s) { set req.backend = fastly.try_select_shield(ssl_shield_%s, %[1]s); }",
				b.Name, identifier(b.Shield))
		}
	}
	return out.String()
}

func (r *reader) readCacheSetting(b *block) {
	var out code
	out.line("# %s", b)
	if ttl := b.number("ttl", -1); ttl >= 0 {
		out.line("set beresp.ttl = %ds;", ttl)
	}
	if window := b.number("stale_ttl", 0); window > 0 {
		out.line("set beresp.stale_if_error = %ds;", window)
	}
	condition := b.text("cache_condition")
	r.add(rule{builtin.Fetch, condition, applySettings, 0, out.String()})
	if action := strings.ToLower(b.text("action")); action != "" {
		r.add(rule{builtin.Fetch, condition, leave, 0, "return(" + strings.Replace(identifier(action), "cache", "deliver", 1) + ");"})
	}
}

func (r *reader) readCompression(b *block, brotli bool) {
	types, extensions := b.list("content_types"), b.list("extensions")
	if len(types)+len(extensions) == 0 {
		types = strings.Fields("text/html text/css text/javascript text/plain text/xml application/javascript application/json application/xml image/svg+xml")
		extensions = strings.Fields("css js html json svg")
	}
	var out code
	out.line("# %s", b)
	out.line(`if (http_status_matches(beresp.status, "200,404") && (beresp.http.Content-Type ~ %s || req.url.ext ~ %s)) {`,
		quote("^"+alternatives(types)+`\s*(?:;|$)`), quote("^"+alternatives(extensions)+"$"))
	out.line(`  if (!beresp.http.Vary:Accept-Encoding) { set beresp.http.Vary = if(beresp.http.Vary, beresp.http.Vary ", ", "") "Accept-Encoding"; }`)
	out.line(`  if (req.http.Accept-Encoding == "gzip") { set beresp.gzip = true; }`)
	if brotli {
		out.line(`  if (req.http.Accept-Encoding == "br") { set beresp.brotli = true; }`)
	}
	r.add(rule{builtin.Fetch, b.text("cache_condition"), applySettings, 0, out.String() + "}"})
}

func alternatives(words []string) string {
	if len(words) == 0 {
		return "(?!)"
	}
	for i := range words {
		words[i] = regexp.QuoteMeta(words[i])
	}
	return "(?:" + strings.Join(words, "|") + ")"
}

// readResponse raises a code of Fastly's own, which vcl_deliver swaps for the
// real status. With no condition, only the user's VCL can raise it.
func (r *reader) readResponse(b *block, raised int) {
	for state, key := range map[builtin.State]string{builtin.Recv: "request_condition", builtin.Fetch: "cache_condition"} {
		if condition := b.text(key); condition != "" {
			r.add(rule{state, condition, respond, 0, fmt.Sprintf(`error %d "Fastly Internal";`, raised)})
		}
	}
	contentType := ""
	if text := b.text("content_type"); text != "" {
		contentType = "set obj.http.Content-Type = " + quote(text) + "; "
	}
	status := b.number("status", http.StatusOK)
	r.add(rule{builtin.Error, "", respond, 0,
		fmt.Sprintf("# %s\nif (obj.status == %d) { %ssynthetic %s; return(deliver); }", b, raised, contentType, quote(b.text("content")))})
	r.add(rule{builtin.Deliver, "", restoreStatus, 0, fmt.Sprintf("if (resp.status == %d) { set resp.status = %d; set resp.response = %s; }",
		raised, status, quote(cmp.Or(b.text("response"), http.StatusText(status))))})
}

package terraform

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project/internal/template"
)

// firstResponseCode is the error code of a service's first response object.
const firstResponseCode = 900

const (
	defaultGzipExtensions = "css js html eot ico otf ttf json"
	defaultGzipTypes      = `text/html text/css text/javascript text/plain text/xml
		application/javascript application/x-javascript application/json application/xml
		application/vnd.ms-fontobject application/x-font-opentype application/x-font-truetype application/x-font-ttf
		font/eot font/opentype font/otf image/svg+xml image/vnd.microsoft.icon`
)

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
	settings := r.root
	for _, b := range r.root.blocks("settings") { // the new provider's
		settings = b
	}
	r.DefaultTTL = settings.number("default_ttl", defaultTTL)
	for _, b := range r.root.blocks("product_brotli_compression") {
		brotli = b.flagOr("enabled", true)
	}
	for _, b := range r.root.blocks("product_enablement") {
		b.ignore("name", "domain_inspector", "origin_inspector", "log_explorer_insights", "websockets")
		brotli = b.flag("brotli_compression")
	}
	if brotli {
		r.add(settings, rule{builtin.Recv, "", beforeSnippets, 0,
			`if (req.http.Fastly-Orig-Accept-Encoding ~ "\bbr\b") { set req.http.Accept-Encoding = "br"; }`})
	}
	if host := settings.text("default_host"); host != "" {
		r.add(settings, rule{builtin.Recv, "", beforeSnippets, 0, overrideHost(host)})
		if r.Domains != nil {
			r.Domains = append(r.Domains, host) // a shield is asked by that name
		}
	}
	window := settings.number("stale_if_error_ttl", 43200)
	if settings.flag("stale_if_error") {
		r.add(settings,
			rule{builtin.Fetch, "", beforeSnippets, 0, fmt.Sprintf(`if (beresp.status >= 500 && beresp.status <= 599) {
  if (stale.exists) { return(deliver_stale); }
  if (req.restarts == 0 && req.method ~ "^(GET|HEAD)$") { restart; }
}
set beresp.stale_if_error = %ds;`, window)})
		r.add(settings, rule{builtin.Error, "", beforeSnippets, 0,
			"if (stale.exists && obj.status >= 500 && obj.status <= 599) { return(deliver_stale); }"})
	}
	return brotli
}

func overrideHost(host string) string {
	return fmt.Sprintf("if (req.http.Host != %s) { "+
		"set req.http.Fastly-Orig-Host = req.http.Host; set req.http.Host = %[1]s; }", quote(host))
}

func (r *reader) readHeader(b *block) {
	kinds := map[string]struct {
		message, condition string
		states             []builtin.State
	}{
		"request":  {"req", b.condition("request_condition"), []builtin.State{builtin.Recv}},
		"fetch":    {"bereq", b.condition("request_condition"), []builtin.State{builtin.Miss, builtin.Pass}},
		"cache":    {"beresp", b.condition("cache_condition"), []builtin.State{builtin.Fetch}},
		"response": {"resp", b.condition("response_condition"), []builtin.State{builtin.Deliver}},
	}
	kind := kinds[b.word("type")]
	// The provider computes those that are left out, so a first plan has them as unknown.
	if action := b.word("action"); action == "delete" {
		b.ignore("source", "regex", "substitution")
	} else if !strings.HasPrefix(action, "regex") {
		b.ignore("regex", "substitution")
	}
	target, from := kind.message+"."+b.text("destination"), b.excerpt("source", template.Value)
	rewrite := fmt.Sprintf("(%s, %s, %s);", from, quote(b.text("regex")), quote(b.text("substitution")))
	const appended = "if (%[1]s) { set %[1]s = %[1]s %[2]s; } else { set %[1]s = %[2]s; }"
	text := map[string]string{
		"set":          fmt.Sprintf("set %s = %s;", target, from),
		"append":       fmt.Sprintf(appended, target, from),
		"delete":       fmt.Sprintf("unset %s;", target),
		"regex":        "set " + target + " = regsub" + rewrite,
		"regex_repeat": "set " + target + " = regsuball" + rewrite,
	}[b.word("action")]
	lacksSource := from == "" && b.word("action") != "delete"
	if text == "" || kind.states == nil || lacksSource {
		r.addGuesses(slices.Concat(b.guesses("type"), b.guesses("action"), b.guesses("source")))
		r.gap(b.firstLine(), "%s is left out, as its type, action or source is not known", b)
		b.ignore(b.keys()...)
		return
	}
	if b.flag("ignore_if_set") && b.word("action") == "set" {
		text = fmt.Sprintf("if (!%s) { %s }", target, text)
	}
	for _, state := range kind.states {
		r.add(b, rule{state, kind.condition, editHeaders, b.number("priority", defaultPriority),
			"# " + b.String() + "\n" + text})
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
	out.line("%s", forwardedFor(b.word("xff")))
	condition := b.condition("request_condition")
	r.add(b, rule{builtin.Recv, condition, applySettings, 0, out.String()})
	if action := b.word("action"); action != "" {
		text := r.shieldSelection() + "return(" + identifier(action) + ");"
		r.add(b, rule{builtin.Recv, condition, returnFromState, 0, text})
	}
	if keys := b.text("hash_keys"); keys != "" {
		var hash code
		for key := range strings.SplitSeq(keys+",req.vcl.generation", ",") {
			hash.line("set req.hash += %s;", strings.TrimSpace(key))
		}
		r.add(b, rule{builtin.Hash, condition, returnFromState, 0, hash.String() + "return(hash);"})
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

// shieldSelection does for a setting that returns what the rest of the macro would have done.
func (r *reader) shieldSelection() string {
	var out code
	for _, b := range r.Backends {
		if b.Shield == "" {
			continue
		}
		director := "shield_" + identifier(b.Shield)
		if !slices.ContainsFunc(r.root.blocks("backend"), func(origin *block) bool {
			return backendName(origin) == b.Name && !origin.flag("use_ssl")
		}) {
			director = "ssl_" + director
		}
		out.line("if (var.fastly_req_do_shield && req.backend == %s) {", b.Name)
		out.line("  set req.backend = fastly.try_select_shield(%s, %s);\n}", director, b.Name)
	}
	return out.String()
}

func (r *reader) readCacheSetting(b *block) {
	var out code
	out.line("# %s", b)
	// The provider sends 0 for a TTL that is left out. Fastly itself can hold none.
	ttl := b.number("ttl", -1)
	if !r.withoutProvider && !b.pending("ttl") && !b.hasStandIn("ttl") {
		ttl = max(ttl, 0)
	}
	if ttl >= 0 {
		out.line("set beresp.ttl = %ds;", ttl)
	}
	if window := b.number("stale_ttl", 0); window > 0 {
		out.line("set beresp.stale_if_error = %ds;", window)
	}
	condition := b.condition("cache_condition")
	r.add(b, rule{builtin.Fetch, condition, applySettings, 0, out.String()})
	if action := b.word("action"); action != "" {
		r.add(b, rule{builtin.Fetch, condition, returnFromState, 0,
			"return(" + strings.Replace(identifier(action), "cache", "deliver", 1) + ");"})
	}
}

func (r *reader) readCompression(b *block, brotli bool) {
	types, extensions := b.list("content_types"), b.list("extensions")
	// Fastly's API fills in each list that is empty.
	if len(types) == 0 {
		types = strings.Fields(defaultGzipTypes)
	}
	if len(extensions) == 0 {
		extensions = strings.Fields(defaultGzipExtensions)
	}
	var out code
	out.line("# %s", b)
	out.line(
		`if (http_status_matches(beresp.status, "200,404") && (beresp.http.Content-Type ~ %s || req.url.ext ~ %s)) {`,
		quote("^"+alternatives(types)+`\s*(?:;|$)`), quote("^"+alternatives(extensions)+"$"))
	out.line(`  if (!beresp.http.Vary:Accept-Encoding) { ` +
		`set beresp.http.Vary = if(beresp.http.Vary, beresp.http.Vary ", ", "") "Accept-Encoding"; }`)
	out.line(`  if (req.http.Accept-Encoding == "gzip") { set beresp.gzip = true; }`)
	if brotli {
		out.line(`  if (req.http.Accept-Encoding == "br") { set beresp.brotli = true; }`)
	}
	r.add(b, rule{builtin.Fetch, b.condition("cache_condition"), applySettings, 0, out.String() + "}"})
}

func alternatives(words []string) string {
	for i := range words {
		words[i] = regexp.QuoteMeta(words[i])
	}
	return "(?:" + strings.Join(words, "|") + ")"
}

// readResponse raises a code of Fastly's own, which vcl_deliver swaps for the
// real status. With no condition, only the user's VCL can raise it.
func (r *reader) readResponse(b *block, raised int) {
	conditions := map[builtin.State]string{builtin.Recv: "request_condition", builtin.Fetch: "cache_condition"}
	for state, key := range conditions {
		if condition := b.condition(key); condition != "" {
			r.add(b, rule{state, condition, respond, 0, fmt.Sprintf(`error %d "Fastly Internal";`, raised)})
		}
	}
	contentType := ""
	if text := b.text("content_type"); text != "" {
		contentType = "set obj.http.Content-Type = " + quote(text) + "; "
	}
	status := b.number("status", http.StatusOK)
	r.add(b, rule{builtin.Error, "", respond, 0,
		fmt.Sprintf("# %s\nif (obj.status == %d) { %ssynthetic %s; return(deliver); }", b, raised, contentType,
			quote(b.text("content")))})
	r.add(b, rule{builtin.Deliver, "", restoreStatus, 0,
		fmt.Sprintf("if (resp.status == %d) { set resp.status = %d; set resp.response = %s; }",
			raised, status, quote(cmp.Or(b.text("response"), http.StatusText(status))))})
}

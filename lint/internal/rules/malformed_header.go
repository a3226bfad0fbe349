package rules

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var malformedHeader = &Rule{
	Name:     "malformed-header",
	Severity: diag.Warning,
	Summary:  "a header is given a value that its readers will not understand",
	Doc: `Caches and browsers silently ignore what they cannot parse. These are reported:

| header | mistake |
| --- | --- |
| Cache-Control, Surrogate-Control | a misspelled directive, ";" for ",", or an age that is not "=" and seconds |
| Strict-Transport-Security | no max-age in seconds, or "," for ";" |
| Surrogate-Key | commas between the keys, which become part of them |
| Vary | "*", which Fastly does not honour, or names without commas between |
| Access-Control-Allow-Origin | more than one origin, a wildcard in a name, or a path |
| req.url, bereq.url | no "/" at the start |
| Host | a scheme or a path |

An RTIME is written with three decimals, so "max-age=" joined with beresp.ttl gives
"max-age=3600.000". Copy it to an INTEGER first:

    declare local var.seconds INTEGER;
    set var.seconds = beresp.ttl;
    set beresp.http.Cache-Control = "public, max-age=" var.seconds;`,
	run: func(p *pass) {
		for _, lvalue := range p.Lvalues {
			fault := faultFinder(lvalue)
			if fault == nil {
				continue
			}
			for _, write := range lvalue.Writes {
				if write.Fastly || write.Value == nil {
					continue
				}
				text, ok := sampleOf(p, write)
				if !ok {
					continue
				}
				if what, help := fault(text); what != "" {
					p.reportf(write.Value.Span(), "%s", what).helpf("%s", help)
				}
			}
		}
	},
}

// unknownText stands, in a sample, for a part that is known only at run time.
const unknownText = "\x00"

// sampleOf returns the text that a write stores, as far as it is written out.
func sampleOf(p *pass, write *flow.Access) (sample string, ok bool) {
	var text strings.Builder
	if set, isSet := write.Node.(*check.Set); isSet && set.Op != parse.Assign {
		text.WriteString(unknownText)
	}
	if field := write.Field(); field != "" {
		if !strings.HasSuffix(write.Lvalue.Name, "-control") {
			return "", false
		}
		text.WriteString(field + "=")
	}
	for _, part := range partsOf(write.Value) {
		lit, isText := part.(*check.StringLit)
		switch kind := flow.Unconverted(part).Type(); {
		case p.program.Service.HasPlaceholder(part.Span()):
			return "", false
		case isText:
			text.WriteString(lit.Value)
		case kind == builtin.RTime || kind == builtin.Float:
			text.WriteString("60.000")
		default:
			text.WriteString(unknownText)
		}
	}
	return text.String(), true
}

// faultFinder returns what judges the values of an lvalue, or nil.
func faultFinder(lvalue *flow.Lvalue) func(string) (what, help string) {
	if lvalue.Name == "req.url" || lvalue.Name == "bereq.url" {
		return urlFault
	}
	message, header, _ := strings.Cut(lvalue.Name, ".http.")
	if message == "req" || message == "bereq" {
		if header == "host" {
			return hostFault
		}
		return nil
	}
	switch header {
	case "cache-control", "surrogate-control":
		return directivesFault
	case "strict-transport-security":
		return transportSecurityFault
	case "surrogate-key":
		return surrogateKeyFault
	case "vary":
		if message == "beresp" {
			return storedVaryFault
		}
		return varyFault
	case "access-control-allow-origin":
		return allowedOriginFault
	}
	return nil
}

func urlFault(url string) (what, help string) {
	if url == "" || url[0] == '/' || url == "*" || !unicode.IsLetter(rune(url[0])) || strings.HasPrefix(url, "http") {
		return "", ""
	}
	return `this URL does not start with "/", so the request is malformed`, `start it with "/"`
}

func hostFault(host string) (what, help string) {
	if strings.Contains(host, "/") {
		return "Host takes a bare name, with no scheme or path", "leave out all but the name"
	}
	return "", ""
}

func directivesFault(list string) (what, help string) {
	known := []string{
		"max-age", "s-maxage", "stale-while-revalidate", "stale-if-error", // these take seconds
		"public", "private", "no-cache", "no-store", "no-transform", "must-revalidate", "proxy-revalidate", "immutable",
	}
	for item := range strings.SplitSeq(list, ",") {
		item = strings.ToLower(strings.TrimSpace(item))
		name := item[:len(item)-len(strings.TrimLeftFunc(item, isWordRune))]
		rest := strings.TrimSpace(item[len(name):])
		value, hasValue := strings.CutPrefix(rest, "=")
		value = strings.TrimSpace(value)
		switch index := slices.Index(known, name); {
		case strings.HasPrefix(rest, unknownText):
		case name == "cache-control" || name == "surrogate-control":
			return "the header's name is repeated in its value", "leave it out"
		case index < 0:
			if near := nearDirective(name, known); near != "" {
				return fmt.Sprintf("there is no directive %q, so it is ignored", name), "write " + near
			}
		case strings.Contains(strings.TrimSuffix(rest, ";"), ";") || rest != "" && unicode.IsLetter(rune(rest[0])):
			return fmt.Sprintf("directives are separated by commas, so %q is not understood",
				strings.ReplaceAll(item, unknownText, "...")), `write ", " between them`
		case index > 3 || strings.Contains(value, unknownText):
		case !hasValue || !isNumber(value):
			return fmt.Sprintf("%s takes \"=\" and a whole number of seconds, so %q is not understood", name, item),
				fmt.Sprintf("write it as in %s=3600; copy an RTIME to an INTEGER first", name)
		}
	}
	return "", ""
}

// nearDirective returns the directive that differs from name only in its hyphens, or by a slip.
func nearDirective(name string, known []string) string {
	bare := strings.NewReplacer("-", "", "_", "")
	for _, directive := range known {
		if bare.Replace(name) == bare.Replace(directive) {
			return directive
		}
	}
	if len(name) < len("max-age") || slices.Contains([]string{"max-stale", "pre-check", "no-store-remote"}, name) {
		return ""
	}
	return diag.Nearest(name, slices.Values(known))
}

func transportSecurityFault(value string) (what, help string) {
	if strings.Contains(value, unknownText) || value == "" {
		return "", ""
	}
	for item := range strings.SplitSeq(strings.ToLower(value), ";") {
		if name, seconds, _ := strings.Cut(item, "="); strings.TrimSpace(name) == "max-age" &&
			isNumber(strings.Trim(seconds, ` "`)) {
			return "", ""
		}
	}
	return "browsers ignore this header, since it has no well-formed max-age",
		`write "max-age=" and the seconds, and ";" before each further directive`
}

func surrogateKeyFault(keys string) (what, help string) {
	if strings.Contains(keys, ",") {
		return "keys are separated by spaces, so the comma becomes part of a key and a purge misses it",
			"write a space in its place"
	}
	return "", ""
}

func storedVaryFault(names string) (what, help string) {
	if strings.TrimSpace(names) == "*" {
		return `"Vary: *" does not stop Fastly from reusing the response`, "return(pass) to keep it out of the cache"
	}
	return varyFault(names)
}

func varyFault(names string) (what, help string) {
	for name := range strings.SplitSeq(names, ",") {
		if name = strings.TrimSpace(name); !strings.Contains(name, unknownText) &&
			(strings.ContainsAny(name, " ;") || strings.Contains(name, ".http.")) {
			return fmt.Sprintf("Vary takes bare header names with commas between, so %q names no header", name),
				`write it as in "Accept-Encoding, Origin"`
		}
	}
	return "", ""
}

func allowedOriginFault(origin string) (what, help string) {
	origin = strings.TrimSpace(origin)
	_, site, _ := strings.Cut(origin, "://")
	if origin != "*" && (strings.ContainsAny(origin, "*, ") || strings.Contains(site, "/")) {
		return `browsers take only "*" or one exact origin here, with no path`,
			"test req.http.Origin, send that back, and add Origin to Vary"
	}
	return "", ""
}

package terraform

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/source"
)

const defaultLogFormat = `%h %l %u %t "%r" %>s %b`

// readLogging writes a log statement for each endpoint. Its other attributes
// say how lines reach a provider, which they never do from here.
func (r *reader) readLogging() {
	for _, key := range r.root.keys() {
		if !isLogging(key) {
			continue
		}
		for _, b := range r.root.blocks(key) {
			shapesLine := func(key string) bool { return key == "format" || key == "response_condition" }
			b.ignore(slices.DeleteFunc(b.keys(), shapesLine)...)
			state := builtin.Log
			if b.number("format_version", 2) == 1 {
				state = builtin.Deliver
			}
			if placement := b.word("placement"); placement == "none" || placement == "waf_debug" {
				b.ignore(b.keys()...)
			} else {
				line := `log "syslog " req.service_id ` + quote(" "+b.text("name")+" :: ") + " " + r.logLine(b) + ";"
				r.add(b,
					rule{state, b.condition("response_condition"), applySettings, 0, "# " + b.String() + "\n" + line})
			}
		}
	}
}

// isLogging knows the names that endpoints had before version 1 of the provider too.
func isLogging(kind string) bool {
	return strings.HasPrefix(kind, "logging_") || strings.HasSuffix(kind, "logging") ||
		slices.Contains([]string{"logentries", "papertrail", "splunk", "sumologic", "syslog"}, kind)
}

// logLine translates an Apache-style format to an expression.
func (r *reader) logLine(b *block) string {
	var parts []string
	whole := b.code("format", template.Text)
	for format := cmp.Or(whole.Text, defaultLogFormat); format != ""; {
		text, rest, found := strings.Cut(format, "%")
		if text != "" {
			parts = append(parts, quote(text))
		}
		if !found {
			break
		}
		argument, letter, after := cutDirective(rest)
		if part := logDirective(argument, letter); part != "" {
			parts = append(parts, part)
			if i := strings.Index(rest[:len(rest)-len(after)], part); letter == 'V' && i >= 0 && whole.Written != nil {
				start := source.Pos(len(whole.Text) - len(rest) + i)
				b.excerpts = append(b.excerpts, whole.Written.Span(start, start+source.Pos(len(part))))
			}
		} else {
			r.gap(b.span("format"), "%%%s in the format of %s is not modelled", rest[:len(rest)-len(after)], b)
		}
		format = after
	}
	return strings.Join(parts, " ")
}

// cutDirective reads what follows a percent sign. An argument has its own braces escaped.
func cutDirective(text string) (argument string, letter byte, rest string) {
	rest = strings.TrimLeft(text, "<>")
	if strings.HasPrefix(rest, "{") {
		end := 1
		for end < len(rest) && (rest[end] != '}' || rest[end-1] == '\\') {
			end++
		}
		argument, rest = strings.NewReplacer(`\{`, "{", `\}`, "}").Replace(rest[1:end]), rest[min(end+1, len(rest)):]
	}
	if rest == "" {
		return argument, 0, ""
	}
	return argument, rest[0], rest[1:]
}

func logDirective(argument string, letter byte) string {
	switch {
	case letter == 'V' && argument != "":
		return argument
	case letter == 'i' && argument != "":
		return "req.http." + argument
	case letter == 'o' && argument != "":
		return "resp.http." + argument
	case letter == 'C' && argument != "":
		return "req.http.Cookie:" + argument
	case letter == 't':
		return logTime(argument)
	}
	return map[byte]string{
		'%': quote("%"), 'l': `"-"`, 'u': `"-"`,
		'a': "req.http.Fastly-Client-IP", 'h': "req.http.Fastly-Client-IP", 'A': "server.ip", 'p': "server.port",
		'b': `if(resp.body_bytes_written == 0, "-", resp.body_bytes_written)`, 'B': "resp.body_bytes_written",
		'D': "time.elapsed.usec", 'T': "time.elapsed.sec", 'I': "req.bytes_read", 'O': "resp.bytes_written",
		'H': "req.proto", 'm': "req.method", 'r': `req.method " " req.url " " req.proto`, 's': "resp.status",
		'f': "req.url.path", 'U': "req.url.path", 'q': `if(req.url.qs == "", "", "?" req.url.qs)`,
		'v': "req.http.Host", 'V': "req.http.Host",
	}[letter]
}

func logTime(format string) string {
	variable := "time.start"
	if rest, ok := strings.CutPrefix(format, "end:"); ok {
		variable, format = "time.end", rest
	}
	switch format = strings.TrimPrefix(format, "begin:"); format {
	case "sec", "msec", "usec", "msec_frac", "usec_frac":
		return variable + "." + format
	}
	return "strftime(" + quote(cmp.Or(format, "[%d/%b/%Y:%H:%M:%S %z]")) + ", " + variable + ")"
}

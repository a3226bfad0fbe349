package template

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/ascii"
	"github.com/vcl/vcl/parse/source"
)

// A Role is what a piece of text is to VCL.
type Role uint8

// The roles.
const (
	Statements Role = iota // or declarations
	Condition
	Value
	Text // a log format, say, which is no code
)

// Runnable returns file with a stand-in in each of the spans, which are in
// order and each hold a word such as unknown-token. A draft's stand-ins need
// only parse, but these must run. The word stays where any text will do, and
// elsewhere the code around it says what would compile:
//
//	.port = "WORD";                   "443"
//	set beresp.ttl = WORD;            60s
//	if (WORD) { error WORD; }         false, 600
//	WORD                              nothing, on a line of its own
func Runnable(file *source.File, spans []source.Span, role Role) *source.File {
	if len(spans) == 0 {
		return file
	}
	open := make([]placeholder, len(spans))
	for i, span := range spans {
		open[i] = placeholder{start: int(span.Start), end: int(span.End)}
	}
	if role != Text {
		open = locate(file.Text, open)
	}
	out, next := output{template: file}, 0
	code := codeOnly(file.Text)
	opening := map[Role]string{Condition: "if (", Value: "log "}[role]
	for _, p := range open {
		word := file.Text[p.start:p.end]
		switch {
		case role == Text:
		case p.context == inCode:
			word = surroundings{opening + code[:p.start], code[p.end:], code}.forCode(word)
		default:
			isWhole := p.start-p.stringStart == len(`"`) && p.stringEnd-p.end == len(`"`)
			word = surroundings{opening + code[:p.stringStart], code[p.stringEnd:], code}.forString(word, isWhole)
		}
		out.copy(next, p.start)
		out.standIn(cmp.Or(word, noCode), p.start, p.end)
		next = p.end
	}
	out.copy(next, len(file.Text))
	return out.file()
}

// noCode stands in for statements or declarations.
const noCode = "/* not known */"

// LacksCode reports whether whole statements or declarations of a file are not known.
func LacksCode(file *source.File) bool {
	return file != nil && file.HasStandIn() && strings.Contains(file.Text, noCode)
}

// surroundings are the code before and after a stand-in, and all of it.
type surroundings struct{ before, after, whole string }

// statement returns the words of the statement so far.
func (s surroundings) statement() []string {
	text := s.before[strings.LastIndexAny(s.before, ";{}")+1:]
	spaced := strings.NewReplacer("(", " ( ", ")", " ) ", ",", " , ", "&&", " && ", "||", " || ",
		"==", " == ", "!=", " != ", "<=", " <= ", ">=", " >= ", "+=", " += ", "-=", " -= ", "!~", " !~ ",
		"=", " = ", "<", " < ", ">", " > ", "~", " ~ ", "!", " ! ")
	return strings.Fields(spaced.Replace(text))
}

// block returns the first word of the line that opens the innermost braces, such as "acl".
func (s surroundings) block() string {
	open := strings.LastIndexAny(s.before, "{}")
	if open < 0 || s.before[open] == '}' {
		return ""
	}
	return append(surroundings{before: s.before[:open]}.statement(), "")[0]
}

const standInAddress = "192.0.2.1"

func (s surroundings) forString(word string, isWhole bool) string {
	words := append(s.statement(), "")
	switch {
	case s.block() == "acl":
		return standInAddress
	case words[0] == ".host" && isWhole:
		return word + ".invalid" // so that nothing is ever dialled
	case words[0] == ".port":
		return "443"
	case strings.HasSuffix(words[0], "_tls_version"):
		return "1.2"
	case isWhole && len(words) > 2 && s.typeOf(words[len(words)-3]) == builtin.IP && words[len(words)-2] != "~":
		return standInAddress
	}
	return word
}

func (s surroundings) forCode(word string) string {
	words := slices.Concat([]string{"", ""}, s.statement())
	first, subject, last := append(words, "")[2], words[len(words)-2], words[len(words)-1]
	name, next := strings.ReplaceAll(word, "-", "_"), s.after[:prefixWidth(s.after, ascii.IsWord)]
	line, _, _ := strings.Cut(s.after, "\n")
	line = strings.TrimSpace(line)
	before := s.before[max(len(s.before)-1, 0):]
	continuesName := before != "" && (ascii.IsWord(before[0]) || strings.Contains(".:-", before))
	endsLine := line == "" || line[0] == '}'
	startsItem := isStandIn(last) || last == "" || last == "," && s.block() == "table"
	switch {
	case continuesName:
		return name
	case slices.Contains([]string{"ms", "s", "m", "h", "d", "y"}, next):
		return "60"
	case next != "":
		return name
	case before == "/":
		return "32"
	case s.block() == "acl" && line != "":
		return `"` + standInAddress + `"`
	case startsItem && endsLine:
		return ""
	case last == "" && s.block() != "table":
		return "/* " + word + " */ log \"\""
	case last == "error":
		return "600"
	case subject == "return" && last == "(":
		return "pass"
	case slices.Contains([]string{"call", "sub", "backend", "director", "table", "acl"}, last),
		strings.HasPrefix(subject, "table.") && last == "(":
		return name
	case strings.HasPrefix(first, "."):
		return literalFor(propertyType(first), word)
	case subject == "if" && last == "(", last == "&&", last == "||", last == "!":
		if line == "" || strings.ContainsAny(line[:1], ")&|,") {
			return "false"
		}
		return "req.http." + word
	case strings.HasSuffix(last, "~") && s.typeOf(subject) == builtin.IP:
		return name
	case strings.ContainsAny(last, "=<>"):
		return literalFor(s.typeOf(subject), word)
	}
	return `"` + word + `"`
}

// StandInPrefix starts each word that [Runnable] is given.
const StandInPrefix = "unknown-"

func isStandIn(word string) bool { return strings.HasPrefix(word, StandInPrefix) }

// typeOf returns the type of one of Fastly's variables or of a local, and otherwise STRING.
func (s surroundings) typeOf(name string) builtin.Type {
	if variable, _ := builtin.LookupVariable(name); variable != nil {
		return variable.Type
	}
	if _, declared, ok := strings.Cut(s.whole, "local "+name+" "); ok {
		declared, _, _ = strings.Cut(declared, ";")
		types := []builtin.Type{
			builtin.Bool, builtin.Integer, builtin.Float, builtin.RTime, builtin.IP, builtin.Backend,
		}
		for _, t := range types {
			if strings.TrimSpace(declared) == t.String() {
				return t
			}
		}
	}
	return builtin.String
}

// propertyType returns the type of a property of a backend, a probe or a director.
func propertyType(name string) builtin.Type {
	switch name {
	case ".dummy", ".dynamic", ".ssl", ".always_use_host_header", ".bypass_local_route_table", ".prefer_ipv6":
		return builtin.Bool
	case ".interval", ".timeout", ".connect_timeout", ".first_byte_timeout",
		".between_bytes_timeout", ".keepalive_time":
		return builtin.RTime
	case ".threshold", ".window", ".initial", ".max_connections", ".weight", ".retries", ".quorum":
		return builtin.Integer
	case ".backend":
		return builtin.Backend
	}
	return builtin.String
}

func literalFor(t builtin.Type, word string) string {
	switch t {
	case builtin.Bool:
		return "false"
	case builtin.Integer, builtin.Float:
		return "1"
	case builtin.RTime:
		return "60s"
	case builtin.Time:
		return "now"
	case builtin.IP:
		return `"` + standInAddress + `"`
	case builtin.Backend:
		return "req.backend"
	default:
		return `"` + word + `"`
	}
}

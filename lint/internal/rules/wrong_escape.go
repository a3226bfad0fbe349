package rules

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var wrongEscape = &Rule{
	Name:     "wrong-escape",
	Severity: diag.Warning,
	Summary:  "a character has a backslash too few or too many",
	Doc: `A backslash is an ordinary byte in a VCL string. A pattern therefore needs just one,
and "\\." asks for a real backslash. For the same reason "\n" is two characters, and
no newline: write LF, or "%0A".

In a pattern ".", "?" and "+" need their backslash. ".*.example.com" also matches
badexample.com, ".js$" matches /nodejs, "/search?q=" does not match /search?q=1, and
"svg+xml" does not match image/svg+xml:

    if (req.http.Host ~ "\.example\.com$" && req.url ~ "^/search\?q=") {
      return(pass);
    }

An unescaped dot is reported only where it could match a plausible wrong value: not
in "^/robots.txt$", nor between the labels of one of your own domains.`,
	run: func(p *pass) {
		for use := range p.patternUses() {
			if reportDoubledBackslash(p, use) || reportBareQuantifier(p, use) {
				continue
			}
			reportBareDot(p, use)
		}
		for s := range p.Steps() {
			if body, ok := s.Node.(*check.Synthetic); ok && !s.Fastly {
				reportBackslashN(p, body.Body)
			} else if s.Write != nil && s.Write.Lvalue.Name == "" && !s.Fastly {
				reportLoneBackslashN(p, s.Write.Value)
			}
		}
		for _, call := range p.funcCalls() {
			if strings.HasPrefix(call.Func.Name, "digest.") {
				for _, argument := range call.Args {
					reportLoneBackslashN(p, argument)
				}
			}
		}
	},
}

// reportDoubledBackslash reports an escape that was written for a language whose strings have escapes.
func reportDoubledBackslash(p *pass, use patternUse) bool {
	if !strings.Contains(use.Text, `\\`) {
		return false
	}
	found := ""
	for i, piece := range use.Pieces {
		if piece.Kind != pattern.Char {
			continue
		}
		switch next := use.Pieces[i+1]; {
		case piece.Byte != '\\' && piece.Text[0] == '\\':
			return false // the author knows that one is enough
		case piece.Byte != '\\' || found != "":
		case piece.Repeat == "?" && isURL(use.subject):
			found = `\\?`
		case piece.Repeat != "":
		case next.Kind == pattern.Dot && next.Repeat == "" && use.Pieces[i+2].Kind != pattern.Dot &&
			!strings.Contains(use.Text, `[^`),
			next.Kind == pattern.Char && strings.Contains("dws", next.Text) && next.Repeat != "":
			found = `\\` + next.Text
		}
	}
	if found != "" {
		p.reportf(use.lit.Span(),
			`"%s" stands for a real backslash, since a VCL string does not treat one as an escape`, found).
			helpf(`write "%s"`, found[1:])
	}
	return found != ""
}

// reportBareQuantifier reports the "?" of a query and the "+" of a media type.
func reportBareQuantifier(p *pass, use patternUse) bool {
	for _, piece := range use.Pieces {
		if piece.Kind != pattern.Char || piece.Repeat == "" || piece.Text[0] == '[' {
			continue
		}
		rest := use.Text[piece.At+len(piece.Text)+len(piece.Repeat):]
		name, _, isParameter := strings.Cut(rest, "=")
		isParameter = isParameter && isWord(name) &&
			!containsAny(use.Text[:piece.At+len(piece.Text)], `\?`, "[?", "&") && strings.Contains(use.Text, "/")
		opensQuery := piece.Repeat == "?" && isParameter &&
			(use.subject == "req.url" || use.subject == "req.http.referer")
		joinsType := piece.Repeat == "+" && piece.IsAlphanumeric() &&
			(strings.HasPrefix(rest, "xml") || strings.HasPrefix(rest, "json"))
		if opensQuery || joinsType {
			p.reportf(use.lit.Span(),
				`the "%s" in "%s%[1]s%[3]s" applies to the "%[2]s" before it, and does not match a "%[1]s"`,
				piece.Repeat, piece.Text, rest[:len(rest)-len(strings.TrimLeftFunc(rest, isWordRune))]).
				helpf(`write "\%s"`, piece.Repeat)
			return true
		}
	}
	return false
}

func isWordRune(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '-'
}

func isWord(text string) bool { return text != "" && strings.TrimLeftFunc(text, isWordRune) == "" }

func reportBareDot(p *pass, use patternUse) {
	isBareDot := func(piece pattern.Piece) bool { return piece.Kind == pattern.Dot && piece.Repeat == "" }
	if use.match == nil || !slices.ContainsFunc(use.Pieces, isBareDot) {
		return
	}
	effect := ""
	use.eachReading(func(reading []pattern.Piece) {
		for i, piece := range reading {
			if !isBareDot(piece) || effect != "" {
				continue
			}
			word, rest := leadingWord(reading[i+1:])
			// Nothing fixes what comes before the dot.
			opens := i == 0 || reading[i-1].Kind != pattern.Char && strings.ContainsAny(reading[i-1].Repeat, "*+")
			dotFollows := len(rest) > 1 && (isBareDot(rest[0]) || rest[0].Is('.'))
			beforeDomain := word != "" && dotFollows && rest[1].IsAlphanumeric()
			endsPath := len(rest) > 0 && (rest[0].Kind == pattern.End || rest[0].Is('?'))
			isExtension := word != "" && len(word) <= len("woff2") && endsPath
			switch {
			case beforeDomain && opens && (isHost(use.subject) || isForeignSite(use.subject)):
				effect = fmt.Sprintf("a domain such as not%s, and not only the subdomains of %[1]s", word)
			case beforeDomain && use.subject == "req.http.origin" && isLastDomain(rest[1:]):
				effect = fmt.Sprintf("an origin with any other character before %s, which anyone can register", word)
			case opens && isURL(use.subject) && isExtension:
				effect = fmt.Sprintf("a path such as /my%s, which has no extension", word)
			}
		}
	})
	if effect != "" {
		p.reportf(use.lit.Span(), `a bare "." matches any character, so this also matches %s`, effect).
			helpf(`write "\." for each real dot`)
	}
}

// leadingWord splits a reading after the letters, digits and hyphens that open it.
func leadingWord(reading []pattern.Piece) (word string, rest []pattern.Piece) {
	var text []byte
	for rest = reading; len(rest) > 0 && (rest[0].IsAlphanumeric() || rest[0].Is('-')); rest = rest[1:] {
		text = append(text, rest[0].Byte)
	}
	return string(text), rest
}

// isLastDomain reports whether a reading opens with the last label of a name.
func isLastDomain(reading []pattern.Piece) bool {
	_, rest := leadingWord(reading)
	return len(rest) == 0 || rest[0].Kind != pattern.Dot && !rest[0].Is('.')
}

// reportBackslashN reports a plain-text body with "\n" in it. In JSON or a script it is an escape.
func reportBackslashN(p *pass, body check.Expr) {
	var found check.Expr
	for _, part := range partsOf(body) {
		text, _ := literal(part)
		if strings.ContainsAny(text, "{[\"'\n") {
			return
		} else if found == nil && strings.Contains(text, `\n`) {
			found = part
		}
	}
	if found != nil {
		reportNoNewline(p, found)
	}
}

// reportLoneBackslashN reports "\n" as the separator of a text to sign.
func reportLoneBackslashN(p *pass, value check.Expr) {
	joined, ok := value.(*check.Concat)
	if !ok {
		return
	}
	var found check.Expr
	for _, part := range joined.Parts {
		text, _ := literal(part)
		if strings.ContainsAny(text, `{"`) {
			return
		} else if found == nil && (text == `\n` || text == `\r\n` || text == `\n\n`) {
			found = part
		}
	}
	if found != nil {
		reportNoNewline(p, found)
	}
}

func reportNoNewline(p *pass, text check.Expr) {
	p.reportf(text.Span(), `"\n" is a backslash and an "n": a VCL string has no such escape`).
		helpf(`write LF, or "%%0A"`)
}

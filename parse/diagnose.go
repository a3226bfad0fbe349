package parse

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// The functions here recognise common mistakes once parsing has failed.
// They return the zero problem when they have nothing better to say than
// "expected this, found that".

// unreadable says why text cannot be parsed at all.
func unreadable(text string) problem {
	switch {
	case len(text) > maxFileSize:
		return problemf("the file is larger than %d MiB", maxFileSize>>20)
	case looksLikeUTF16(text):
		return problem{"the file is encoded as UTF-16", "save it as UTF-8"}
	case !strings.Contains(text, "\n") && strings.Contains(strings.TrimRight(text, "\r"), "\r"):
		// The first comment would swallow the rest, and all would seem well.
		return problem{"the file's lines end in a lone carriage return", "save it with LF or CRLF line ends"}
	}
	return problem{}
}

// looksLikeUTF16 is true of all that [source.EncodingOf] takes for UTF-16, as a
// test makes sure. It only refuses and need not decode, so it asks for less:
// that every other byte of the first four is zero.
func looksLikeUTF16(text string) bool {
	if strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff") {
		return true
	}
	head := text[skip(text, 0, spaceClass):] // or formatting could change the verdict
	if len(head) < 4 {
		return false
	}
	evenAreZero, oddAreZero := head[0]|head[2] == 0, head[1]|head[3] == 0
	return evenAreZero != oddAreZero
}

func varnish(what, help string) problem {
	return problem{what + " is syntax of Varnish 4 and later, which Fastly does not accept", help}
}

func arithmetic(sign string) problem {
	return problem{
		fmt.Sprintf("VCL has no infix arithmetic, so %q cannot stand between values", sign),
		fmt.Sprintf("work in steps: set var.n = a; set var.n %s= b;", sign),
	}
}

// badNumber explains text, of which only digits is a number.
func badNumber(text, digits string) problem {
	suffix := text[len(digits):]
	switch {
	case strings.Count(text, ".") == 3:
		return problem{"expected quotes around the address " + clip(text), `write "` + clip(text) + `"`}
	case suffix[0] == '.':
		return problemf("malformed number %s: expected one point with digits on both sides", clip(text))
	case strings.Contains("XEP", suffix[:1]) && len(suffix) > 1:
		return problemf(`malformed number %s: "x", "e" and "p" must be in lower case`, clip(text))
	case skip(suffix, 0, letterClass) < len(suffix) || digits == "0" && suffix[0] == 'x':
		return problem{"malformed number " + clip(text), "a duration has one unit, and a name starts with a letter"}
	}
	what := problemf("unknown unit %q: expected ms, s, m, h, d, w or y", clip(suffix))
	if meant := meantUnit(strings.ToLower(suffix)); meant != "" {
		what.help = "write " + clip(digits) + meant
	}
	return what
}

func meantUnit(word string) string {
	switch {
	case strings.HasPrefix(word, "ms"), strings.HasPrefix(word, "milli"):
		return "ms"
	case strings.HasPrefix(word, "mo"), strings.HasPrefix(word, "mic"), word == "mb", unit(word[:1]) == 0:
		return ""
	}
	return word[:1]
}

// diagnoseToken explains a next token that is wrong wherever it stands.
func (p *parser) diagnoseToken() (Range, problem) {
	at, text := p.tok.Range, p.text(p.tok.Range)
	if quote, ok := p.escapedQuote(); ok {
		return quote, problem{
			`a backslash does not escape a quote, so the string ends at \"`,
			`write the quote as %22, or use a long string {"..."}`,
		}
	}
	if closer, ok := p.earlyCloser(); ok {
		return closer, problem{
			`a long string ends at the first "}, even within JSON`,
			`give it a delimiter: {json"..."json} ends only at "json}`,
		}
	}
	if mark, ok := p.hiddenPlaceholder(); ok {
		return mark, placeholder(p.text(mark))
	}
	if p.tok.Kind != Illegal {
		return at, problem{}
	}
	switch opener := text[:strings.IndexByte(text, '"')+1]; {
	case text[0] == '"':
		return at, problem{
			"expected a closing quote before the end of the line",
			`only a long string {"..."} may span lines`,
		}
	case strings.HasPrefix(text, "/*"):
		return Range{at.From, at.From + 2}, problemf(`expected "*/" to close this comment`)
	case placeholderWidth(text) > 0:
		return at, placeholder(text)
	case opener != "":
		return Range{at.From, at.From + source.Pos(len(opener))}, problem{
			`expected "` + clip(opener[1:len(opener)-1]) + `} to close this long string`,
			"if the brace opens a block, put a space after it",
		}
	}
	return at, strayCharacter(text)
}

func placeholder(text string) problem {
	return problem{
		clip(text) + " is a template placeholder, not VCL",
		"lint, test and serve take its value from [template] or [replace] in vcl.toml",
	}
}

// hiddenPlaceholder finds one that is not a token: ####NAME####, which reads as
// a comment, __name__, or a "${f("x")}" whose quotes end the string around it.
func (p *parser) hiddenPlaceholder() (Range, bool) {
	const hashes = "####"
	text := p.file.Text
	for _, comment := range p.comments[p.unseen:] {
		end := skip(text, int(comment.From)+len(hashes), tagClass)
		if !p.betweenItems() && strings.HasPrefix(p.text(comment), hashes) &&
			is(byteAt(text, int(comment.From)+len(hashes)), letterClass) && strings.HasPrefix(text[end:], hashes) {
			return Range{comment.From, source.Pos(end + len(hashes))}, true
		}
	}
	word := Range{p.tok.From, source.Pos(skip(text, int(p.tok.From), tagClass))}
	if name := p.text(word); strings.HasPrefix(name, "__") && strings.HasSuffix(name, "__") {
		return word, true
	}
	if open := strings.LastIndex(p.text(p.prev.Range), "${"); p.prev.Kind == String && open >= 0 {
		from := p.prev.From + source.Pos(open)
		if to := from + source.Pos(placeholderWidth(text[from:])); to > p.tok.From {
			return Range{from, to}, true
		}
	}
	return Range{}, false
}

// escapedQuote finds a \" that was meant to be within a string on the line of
// the next token. Valid code has `"\"` too, so only a string that runs straight
// into more text counts.
func (p *parser) escapedQuote() (Range, bool) {
	text := p.file.Text
	start := max(strings.LastIndexByte(text[:p.tok.From], '\n')+1, int(p.itemStart))
	line := Scanner{text[:p.tok.From], min(start, int(p.tok.From))}
	for tok := line.Next(); tok.Kind != EOF; tok = line.Next() {
		after := byteAt(text, int(tok.To))
		endsInEscape := tok.Kind == String && text[tok.To-2] == '\\'
		runsOn := !is(after, spaceClass) && !strings.ContainsRune(",);", rune(after))
		if endsInEscape && (runsOn || p.tok.Kind == Illegal) {
			return Range{tok.To - 2, tok.To}, true
		}
	}
	return Range{}, false
}

// earlyCloser finds a "} that was meant to close an object of JSON, and closed
// the long string around it. The string then has a brace open, and runs
// straight into what is left of the JSON.
func (p *parser) earlyCloser() (Range, bool) {
	text := p.file.Text
	statement := Scanner{text[:p.tok.From], min(int(p.itemStart), int(p.tok.From))}
	for tok := statement.Next(); tok.Kind != EOF; tok = statement.Next() {
		value, plain := strings.CutPrefix(p.text(tok.Range), `{"`)
		if tok.Kind != LongString || !plain || strings.Count(value, "{") < strings.Count(value, "}") {
			continue
		}
		rest := strings.TrimLeft(text[tok.To:], " \t\r\n")
		if strings.IndexByte(`,]}`, byteAt(rest, 0)) >= 0 || strings.HasPrefix(rest, `"}`) {
			return Range{tok.To - 2, tok.To}, true
		}
	}
	return Range{}, false
}

func strayCharacter(text string) problem {
	char, size := utf8.DecodeRuneInString(text)
	switch {
	case char == '\u00a0', text == "\xa0", char == '\u202f':
		return problem{"a non-breaking space is not white space in VCL", "replace it with an ordinary space"}
	case strings.ContainsRune("“”„‟‘’«»", char), "\x91" <= text && text <= "\x94":
		return problem{"a smart quote cannot start a string", `replace it with a straight quote: "`}
	case char == '\'', char == '`':
		return problem{fmt.Sprintf("a string cannot start with %c", char), `use double quotes: "..."`}
	case char == '\ufeff':
		return problem{"a byte-order mark may only start a file", "remove it"}
	case char == '_':
		return problemf(`a name must start with a letter, not "_"`)
	case char == '$', char == '@':
		return problem{
			fmt.Sprintf("unexpected character %q", text),
			"if it starts a template placeholder, give a value under [replace] in vcl.toml",
		}
	case char == utf8.RuneError && size == 1:
		return problem{fmt.Sprintf("unexpected byte 0x%02X", text[0]), "outside strings and comments, VCL is ASCII"}
	case !unicode.IsPrint(char):
		return problem{fmt.Sprintf("unexpected invisible character %U", char), "remove it"}
	case char >= utf8.RuneSelf:
		return problem{
			fmt.Sprintf("unexpected character %q (%U)", text, char), "outside strings and comments, VCL is ASCII",
		}
	}
	return problemf("unexpected character %q", text)
}

// diagnoseOperator explains a next token that follows a value.
func (p *parser) diagnoseOperator() problem {
	_, escaped := p.escapedQuote()
	if _, hidden := p.hiddenPlaceholder(); escaped || hidden {
		return problem{}
	}
	switch text := p.text(p.tok.Range); {
	case text == "*", text == "/", text == "%", text == "^":
		return arithmetic(text)
	case text == "?":
		return problem{`VCL has no "?:" operator`, "write if(condition, a, b)"}
	case text == "&", text == "|":
		return problem{
			fmt.Sprintf("expected %q, found %q", text+text, text), "for bits, write: set var.n " + text + "= b;",
		}
	case p.tok.Op.compares() && p.comparedBefore():
		return problem{"comparisons do not chain", `join them with "&&" or "||"`}
	}
	return problem{}
}

// comparedBefore reports whether the present statement has had a comparison.
func (p *parser) comparedBefore() bool {
	before := Scanner{p.file.Text[:p.tok.From], int(p.itemStart)}
	for tok := before.Next(); tok.Kind != EOF; tok = before.Next() {
		if tok.Op.compares() {
			return true
		}
	}
	return false
}

// diagnoseStatement explains why no statement starts with the next token.
func (p *parser) diagnoseStatement() problem {
	word, after := p.word(), p.peek()
	switch {
	case p.tok.Kind == RightBrace:
		return problemf(`this "}" closes no block`)
	case isElse(word):
		return problemf(`%q must follow the "}" of an "if"`, word)
	case p.startsClause():
		return problemf(`%q belongs directly within a "switch"`, word)
	case word == "C" && after.Kind == LeftBrace:
		p.skipInlineC()
		return problem{"inline C is a feature of Varnish that Fastly does not accept", "write it in VCL"}
	case word == "new" && after.Kind == Word:
		return varnish(`"new"`, "declare a director at the top level: director NAME random { ... }")
	case word == "probe" && after.Kind == Word:
		return varnish("a named probe", "put it within the backend: .probe = { ... }")
	case word == "elif":
		return varnish(`"elif"`, `write "else if"`)
	case word == "for", word == "while", word == "foreach":
		return problemf("VCL has no loops, so %q starts no statement", word)
	case word != "" && after.Op >= Assign:
		return problem{
			`expected "set" before an assignment`,
			fmt.Sprintf("write: set %s %s ...", clip(word), after.Op),
		}
	case p.startsDeclaration():
		return problemf("%q starts a declaration, which belongs at the top level", word)
	}
	return p.unknownStatement(word, after)
}

func (p *parser) unknownStatement(word string, after Token) problem {
	wanted := "a statement"
	keywords := "add call declare error esi goto if include log remove restart return set switch synthetic unset " +
		"else elseif elsif"
	if p.braces == 0 {
		wanted = "a declaration or a statement"
		keywords += " acl backend director import penaltybox ratecounter sub table"
	}
	what := problemf("expected %s, found %s", wanted, p.quote(p.tok))
	if word == "" {
		return what
	}
	if meant := diag.Nearest(word, slices.Values(strings.Fields(keywords))); meant != "" {
		what.help = fmt.Sprintf("did you mean %q?", meant)
	} else if after.Kind == Semicolon && !strings.Contains(word, ".") {
		what.help = fmt.Sprintf("write call %[1]s; for a subroutine, or return(%[1]s); for an action", clip(word))
	}
	return what
}

// skipInlineC makes the next token, "C", cover all up to "}C".
func (p *parser) skipInlineC() {
	if n := strings.Index(p.scanner.text[p.scanner.at:], "}C"); n >= 0 {
		p.scanner.at += n + len("}C")
		p.tok.To = source.Pos(p.scanner.at)
	}
}

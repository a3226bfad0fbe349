package parse

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/source"
)

func (p *parser) stringLit(what string) *StringLit {
	if p.tok.Kind != String && p.tok.Kind != LongString {
		p.failExpected(what)
	}
	tok := p.next()
	text := p.text(tok.Range)
	delimiter := strings.IndexByte(text, '"') + 1
	value := text[delimiter : len(text)-delimiter]
	if tok.Kind == String && strings.Contains(value, "%") {
		value = p.unescape(value, tok.From+1)
	}
	value, _, _ = strings.Cut(value, "\x00")
	return p.strings.New(StringLit{tok.Range, value, tok.Kind == LongString})
}

// unescape decodes the inside of a short string, which starts at offset start.
func (p *parser) unescape(text string, start source.Pos) string {
	value := make([]byte, 0, len(text))
	for i := 0; i < len(text); {
		if text[i] != '%' {
			value = append(value, text[i])
			i++
			continue
		}
		char, width, trouble := decodeEscape(text[i:])
		if trouble != "" {
			from := start + source.Pos(i)
			p.report(Range{from, from + source.Pos(width)}, problem{
				message: trouble,
				help:    `write a percent sign as %25, or use a long string {"..."}, which has no escapes`,
			})
			return text
		}
		value = utf8.AppendRune(value, char)
		i += width
	}
	return string(value)
}

// decodeEscape decodes the character that s starts with, which may take several
// escapes. On trouble, width covers what is at fault.
func decodeEscape(s string) (char rune, width int, trouble string) {
	if strings.HasPrefix(s, "%u") {
		return decodeCodePoint(s)
	}
	encoded := make([]byte, 0, utf8.UTFMax)
	for byteAt(s, width) == '%' && !utf8.FullRune(encoded) {
		code, ok := hexNumber(s[width+1:], 2)
		if !ok {
			break
		}
		encoded = append(encoded, byte(code))
		width += len("%XX")
	}
	if width == 0 {
		return 0, 1, `expected two hex digits after "%" in a string`
	}
	char, size := utf8.DecodeRune(encoded)
	if char == utf8.RuneError && size == 1 {
		return 0, width, "the escape " + s[:width] + " is not valid UTF-8"
	}
	return char, width, ""
}

// decodeCodePoint decodes %uXXXX or %u{X}.
func decodeCodePoint(s string) (char rune, width int, trouble string) {
	char, ok := hexNumber(s[len("%u"):], 4)
	width = len("%uXXXX")
	if rest, braced := strings.CutPrefix(s, "%u{"); braced {
		digits := strings.IndexByte(rest, '}')
		char, ok = hexNumber(rest, digits)
		ok, width = ok && digits <= 6, len("%u{}")+digits
	}
	switch {
	case !ok:
		return 0, len("%u"), `expected four hex digits, or one to six in braces, after "%u" in a string`
	case !utf8.ValidRune(char):
		return 0, width, "the escape " + s[:width] + " is a surrogate or lies beyond Unicode"
	}
	return char, width, ""
}

// hexNumber reads exactly so many digits.
func hexNumber(s string, digits int) (rune, bool) {
	if digits < 1 || digits > len(s) {
		return 0, false
	}
	n, err := strconv.ParseUint(s[:digits], 16, 31)
	return rune(n), err == nil
}

// number parses: [-] Number [Unit]
func (p *parser) number() Expr {
	start, sign := p.tok.From, ""
	if p.tok.Op == Minus {
		if p.peek().Kind != Number {
			p.fail(p.tok.Range, problem{
				message: `expected a number after "-": only a literal can be negated`,
				help:    "negate a variable with: set var.n *= -1;",
			})
		}
		sign = "-"
		p.next()
	}
	text := p.text(p.next().Range)
	digits, base, whole := splitNumber(text)
	suffix := text[len(digits):]
	if suffix == "" && unit(p.word()) != 0 {
		suffix = p.text(p.next().Range)
	}
	at := p.since(start)
	switch {
	case unit(suffix) != 0:
		return &RTimeLit{at, duration(sign+digits, base, whole, unit(suffix))}
	case suffix != "":
		p.fail(at, badNumber(text, digits))
	case !whole:
		value, err := parseFloat(sign+digits, base)
		if err != nil {
			p.report(at, problemf("%s is out of range for a FLOAT", clip(sign+digits)))
		}
		return &FloatLit{at, value}
	}
	value, err := parseInt(sign+digits, base)
	if err != nil {
		p.report(at, problemf("%s is out of range for an INTEGER, which has 64 bits", clip(sign+digits)))
	}
	return p.integers.New(IntegerLit{at, value})
}

// splitNumber returns the longest well-formed number that text starts with.
func splitNumber(text string) (number string, base int, whole bool) {
	const decimal, hex = "0123456789", "0123456789abcdefABCDEF"
	// after skips prefix and some digits at n, or stays if they are not there.
	after := func(n int, prefix, digits string) int {
		rest, ok := strings.CutPrefix(text[n:], prefix)
		if left := strings.TrimLeft(rest, digits); ok && left != rest {
			return len(text) - len(left)
		}
		return n
	}
	base, digits, exponent := 16, hex, "p"
	integer := after(0, "0x", hex)
	if integer == 0 {
		base, digits, exponent = 10, decimal, "e"
		integer = after(0, "", decimal)
	}
	n := after(integer, ".", digits)
	n = max(after(n, exponent, decimal), after(n, exponent+"+", decimal), after(n, exponent+"-", decimal))
	return text[:n], base, n == integer
}

func parseInt(number string, base int) (int64, error) {
	if base == 16 {
		base = 0 // strconv reads the prefix
	}
	return strconv.ParseInt(number, base, 64)
}

func parseFloat(number string, base int) (float64, error) {
	if base == 16 && !strings.Contains(number, "p") {
		number += "p0"
	}
	return strconv.ParseFloat(number, 64)
}

// unit returns the length of a unit of time, or 0 if there is none of that name.
func unit(name string) time.Duration {
	const day = 24 * time.Hour
	switch name {
	case "ms":
		return time.Millisecond
	case "s":
		return time.Second
	case "m":
		return time.Minute
	case "h":
		return time.Hour
	case "d":
		return day
	case "w":
		return 7 * day
	case "y":
		return 365 * day
	}
	return 0
}

// duration returns number times unit, clamped to the range of an RTIME.
func duration(number string, base int, whole bool, unit time.Duration) time.Duration {
	count, _ := parseFloat(number, base) // out of range is an infinity, which clamps
	nanoseconds := math.Round(count * float64(unit))
	switch {
	case nanoseconds >= math.MaxInt64:
		return math.MaxInt64
	case nanoseconds <= math.MinInt64:
		return math.MinInt64
	case whole: // exact, where a float would round
		return time.Duration(count) * unit
	}
	return time.Duration(nanoseconds)
}

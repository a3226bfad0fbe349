package parse

import (
	"iter"
	"math/bits"
	"strings"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/source"
)

// Tokens returns the file's tokens in order, comments too. Nothing lies
// between them but white space.
func Tokens(f *source.File) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		s := NewScanner(f)
		for tok := s.Next(); tok.Kind != EOF && yield(tok); {
			tok = s.Next()
		}
	}
}

// A Scanner splits a file into tokens. A copy reads on independently.
type Scanner struct {
	text string
	at   int
}

// NewScanner returns a scanner at the start of f, past any byte-order mark.
func NewScanner(f *source.File) Scanner {
	if strings.HasPrefix(f.Text, source.ByteOrderMark) {
		return Scanner{f.Text, len(source.ByteOrderMark)}
	}
	return Scanner{f.Text, 0}
}

// Next returns the next token, which may be a comment, or [EOF] ever after.
func (s *Scanner) Next() Token {
	start := skip(s.text, s.at, spaceClass)
	rest := s.text[start:]
	var (
		kind  Kind
		op    Op
		width int
	)
	switch {
	case rest == "":
	case is(rest[0], letterClass):
		kind, op, width = scanWord(rest)
	case is(rest[0], digitClass):
		kind, width = Number, numberWidth(rest)
	default:
		kind, op, width = scanSign(rest)
	}
	s.at = start + width
	return Token{Range{source.Pos(start), source.Pos(s.at)}, kind, op}
}

// nextCode returns the next token that is not a comment.
func (s *Scanner) nextCode() Token {
	for {
		if tok := s.Next(); tok.Kind != Comment {
			return tok
		}
	}
}

// A class is a set of sorts of byte.
type class uint8

const (
	spaceClass class = 1 << iota
	letterClass
	digitClass
	underscoreClass
	dotClass
	dashClass

	tagClass  = letterClass | digitClass | underscoreClass
	nameClass = tagClass | dotClass | dashClass
)

var classes = func() (table [256]class) {
	for c := 'a'; c <= 'z'; c++ {
		table[c], table[c-'a'+'A'] = letterClass, letterClass
	}
	for c := '0'; c <= '9'; c++ {
		table[c] = digitClass
	}
	for _, c := range " \t\n\v\f\r" {
		table[c] = spaceClass
	}
	table['_'], table['.'], table['-'] = underscoreClass, dotClass, dashClass
	return table
}()

func is(c byte, want class) bool { return classes[c]&want != 0 }

// skip returns the first index from i on whose byte is not of the class.
func skip(s string, i int, over class) int {
	for i < len(s) && is(s[i], over) {
		i++
	}
	return i
}

// byteAt returns s[i], or 0 past the end.
func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

func scanWord(s string) (Kind, Op, int) {
	n := skip(s, 1, nameClass)
	next := byteAt(s, n)
	if next != ':' && next != '*' && next != '=' {
		return Word, NoOp, n
	}
	switch word := s[:n]; {
	case strings.Contains(word, ".http."):
		n = headerWidth(s, n)
	case next != '=' || byteAt(s, n+1) == '=':
	case word == "rol":
		return Operator, RotateLeftAssign, n + 1
	case word == "ror":
		return Operator, RotateRightAssign, n + 1
	case s[n-1] == '-': // var.n-=1
		n--
	}
	return Word, NoOp, n
}

// headerWidth extends the header s[:n] over its subfield and wildcard. Other
// names take neither, so that "default:break" is three tokens.
func headerWidth(s string, n int) int {
	for byteAt(s, n) == ':' && (is(byteAt(s, n+1), nameClass) || byteAt(s, n+1) == '*') {
		n = skip(s, n+1, nameClass)
	}
	if after := byteAt(s, n+1); byteAt(s, n) == '*' && after != '=' && !is(after, tagClass) {
		n++
	}
	return n
}

// numberWidth takes in whatever touches the digits, so that a bad unit is one
// bad token.
func numberWidth(s string) int {
	const body = tagClass | dotClass
	n := skip(s, 1, body)
	exponent := byte('e')
	if strings.HasPrefix(s, "0x") {
		exponent = 'p'
	}
	sign := byteAt(s, n)
	if toLower(s[n-1]) == exponent && (sign == '+' || sign == '-') && is(byteAt(s, n+1), digitClass) {
		return skip(s, n+1, body)
	}
	return n
}

func toLower(letter byte) byte { return letter | ('a' - 'A') }

func scanSign(s string) (Kind, Op, int) {
	switch s[0] {
	case '(', ')', '}', ',', ';', ':', '.':
		return signKinds[s[0]], NoOp, 1
	case '"':
		return scanString(s)
	case '#':
		return Comment, NoOp, lineWidth(s)
	case '/':
		switch byteAt(s, 1) {
		case '/':
			return Comment, NoOp, lineWidth(s)
		case '*':
			return scanUntil(s, len("/*"), "*/", Comment)
		}
	case '{':
		if n := skip(s, 1, tagClass); byteAt(s, n) == '"' {
			return scanUntil(s, n+1, `"`+s[1:n]+"}", LongString)
		}
	}
	if n := placeholderWidth(s); n > 0 {
		return Illegal, NoOp, n
	}
	if op := scanOperator(s); op != NoOp {
		return Operator, op, len(op.String())
	}
	if kind := signKinds[s[0]]; kind != EOF {
		return kind, NoOp, 1
	}
	_, n := utf8.DecodeRuneInString(s)
	return Illegal, NoOp, n
}

// signKinds holds the kind of each byte of signs.
var signKinds = func() (table [256]Kind) {
	for i := range len(signs) {
		table[signs[i]] = LeftParen + Kind(i)
	}
	return table
}()

// operatorSets holds, for each byte, a bit for each operator that starts with it.
var operatorSets = func() (table [256]uint32) {
	for op := Plus; op <= OrAssign; op++ {
		table[opText[op][0]] |= 1 << op
	}
	return table
}()

// scanOperator returns the longest operator that s starts with.
func scanOperator(s string) Op {
	longest := NoOp
	for set := operatorSets[s[0]]; set != 0; set &= set - 1 {
		op := Op(bits.TrailingZeros32(set))
		if text := opText[op]; len(text) > len(opText[longest]) && strings.HasPrefix(s, text) {
			longest = op
		}
	}
	return longest
}

func scanString(s string) (Kind, Op, int) {
	if n := strings.IndexByte(s[1:], '"'); n >= 0 && strings.IndexByte(s[1:1+n], '\n') < 0 {
		return String, NoOp, n + len(`""`)
	}
	return Illegal, NoOp, lineWidth(s)
}

// scanUntil scans a token that ends with closer, or else spoils the rest of s.
func scanUntil(s string, from int, closer string, kind Kind) (Kind, Op, int) {
	n := strings.Index(s[from:], closer)
	if n < 0 {
		return Illegal, NoOp, len(s)
	}
	return kind, NoOp, from + n + len(closer)
}

// lineWidth returns the length of the first line of s, without its line end.
func lineWidth(s string) int {
	line, _, _ := strings.Cut(s, "\n")
	return len(strings.TrimRight(line, "\r"))
}

// placeholderWidth returns the length of the template placeholder that s
// starts with, or 0.
func placeholderWidth(s string) int {
	const longest = 256
	var closer string
	switch s[:min(len(s), 2)] {
	case "${", "%{":
		closer = "}"
	case "{{":
		closer = "}}"
	case "{%":
		closer = "%}"
	case "<%":
		closer = "%>"
	case "<?":
		closer = "?>"
	default:
		return 0
	}
	inside, _, closed := strings.Cut(s[2:min(len(s), longest)], closer)
	if !closed || strings.Contains(inside, "\n") {
		return 0
	}
	if closer == "}}" && (strings.ContainsAny(inside, ";{}:") || strings.TrimSpace(inside) == "") {
		return 0 // two blocks
	}
	return 2 + len(inside) + len(closer)
}

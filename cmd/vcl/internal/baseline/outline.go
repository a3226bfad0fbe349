package baseline

import (
	"crypto/sha256"
	"fmt"
	"sort"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// An outline cuts a file into clauses: statements, entries and the headings of
// blocks. It goes by tokens alone, so that it works on templates too.
type outline struct {
	text    string
	tokens  []parse.Token
	clauses []clause
	// spelt holds the clauses that have been spelt: a long one may have many findings.
	spelt map[clause]string
}

type clause struct {
	from, to int    // indexes of tokens
	within   string // such as "sub vcl_recv"
}

func newOutline(file *source.File) *outline {
	o := &outline{text: file.Text, spelt: map[clause]string{}}
	from, braces, parens, within := 0, 0, 0, ""
	for tok := range parse.Tokens(file) {
		o.tokens = append(o.tokens, tok)
		to := len(o.tokens)
		switch tok.Kind {
		case parse.LeftParen:
			parens++
		case parse.RightParen:
			parens--
		case parse.LeftBrace:
			if braces++; braces == 1 {
				within = o.declaration(from, to)
			}
		case parse.RightBrace:
			braces = max(braces-1, 0)
		}
		switch kind := tok.Kind; {
		case kind == parse.Semicolon, kind == parse.LeftBrace, kind == parse.RightBrace,
			kind == parse.Comma && parens == 0, kind == parse.Comment && from == to-1:
			o.clauses = append(o.clauses, clause{from, to, within})
			from, parens = to, 0
		}
		if braces == 0 {
			within = ""
		}
	}
	o.clauses = append(o.clauses, clause{from, len(o.tokens), within})
	return o
}

// declaration returns the keyword and name that a heading opens with, if it does.
func (o *outline) declaration(from, to int) string {
	if to-from < 3 || o.tokens[from+1].Kind != parse.Word || o.spell(o.tokens[from:from+1]) == "else" {
		return ""
	}
	return o.spell(o.tokens[from : from+2])
}

// describe returns what tells span from other places in the file.
func (o *outline) describe(span source.Span) identity {
	first := sort.Search(len(o.tokens), func(i int) bool { return o.tokens[i].To > span.Start })
	if first == len(o.tokens) {
		return identity{}
	}
	c := o.clauses[sort.Search(len(o.clauses), func(i int) bool { return o.clauses[i].to > first })]
	last := first + 1
	for last < c.to && o.tokens[last].From < span.End {
		last++
	}
	if o.spelt[c] == "" {
		o.spelt[c] = o.spell(o.tokens[c.from:c.to])
	}
	id := identity{Within: c.within, Code: o.spelt[c], At: o.spell(o.tokens[first:last])}
	if id.At == id.Code {
		id.At = ""
	}
	return id
}

// spell writes tokens in a form that white space, comments between them and
// line ends do not change. A long text ends in a digest of the whole.
func (o *outline) spell(tokens []parse.Token) string {
	const longest = 120
	var words []string
	for _, tok := range tokens {
		switch text := o.text[tok.From:tok.To]; tok.Kind {
		case parse.Semicolon, parse.Comma, parse.LeftBrace, parse.RightBrace:
		case parse.Comment:
			if len(tokens) == 1 {
				words = strings.Fields(text)
			}
		default:
			words = append(words, strings.ReplaceAll(text, "\r\n", "\n"))
		}
	}
	text := spell(strings.Join(words, " "))
	if len(text) <= longest {
		return text
	}
	digest := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%s... %x", strings.ToValidUTF8(text[:longest], ""), digest[:6])
}

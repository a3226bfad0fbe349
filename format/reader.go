package format

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// A reader goes through the source's tokens, and tells what stands between the
// last and the next: comments, line breaks and blank lines.
type reader struct {
	text    string
	scanner parse.Scanner

	prev, tok parse.Token // the last token printed, and the next
	comments  []comment   // those between them that are yet to be printed
	newlines  int         // between tok and the token or comment before it
}

type comment struct {
	text       string
	newlines   int    // between it and the token or comment before it
	startsLine bool   // in the source
	margin     string // the white space before it, if it starts a line
}

// isLine reports whether the comment runs to the end of its line.
func (c comment) isLine() bool { return !strings.HasPrefix(c.text, "/*") }

func (c comment) spansLines() bool { return strings.Contains(c.text, "\n") }

// advance reads up to the next token that is not a comment.
func (r *reader) advance() {
	r.prev, r.comments = r.tok, r.comments[:0]
	for {
		end := r.tok.To
		r.tok = r.scanner.Next()
		gap := r.text[end:r.tok.From]
		r.newlines = 0
		for i := range len(gap) {
			if gap[i] == '\n' {
				r.newlines++
			}
		}
		if end == 0 {
			gap, r.newlines = strings.TrimPrefix(gap, source.ByteOrderMark), 1
		}
		if r.tok.Kind != parse.Comment {
			return
		}
		r.comments = append(r.comments, comment{r.text[r.tok.From:r.tok.To], r.newlines, r.newlines > 0, lastLine(gap)})
	}
}

// placeholderEnd returns where a template's placeholder ends that the next
// token, a string, leaves open. In "${on ? "a" : "b"}" there seem to be five
// tokens, and a space between any two would change what is rendered.
func (r *reader) placeholderEnd() source.Pos {
	text := r.text[r.tok.From : r.tok.To-1]
	if strings.IndexByte(text, '{') < 0 {
		return 0
	}
	open := max(strings.LastIndex(text, "${"), strings.LastIndex(text, "{{"))
	if open < 0 || open+len("${") == len(text) || strings.Contains(text[open:], "}") {
		return 0
	}
	const longest = 64 // tokens
	ahead, last := r.scanner, r.tok
	for range longest {
		tok := ahead.Next()
		endsValue := tok.Kind == parse.Comment || tok.Kind == parse.Semicolon || tok.Kind == parse.LeftBrace
		if endsValue || strings.Contains(r.text[last.To:tok.To], "\n") {
			break
		}
		if tok.Kind == parse.String && strings.Contains(r.text[tok.From:tok.To], "}") {
			return tok.To
		}
		last = tok
	}
	return 0
}

// wrapped reports whether the source has a line break before the next token.
func (r *reader) wrapped() bool { return r.newlines > 0 || r.commentStartsLine() }

func (r *reader) commentStartsLine() bool {
	for _, c := range r.comments {
		if c.startsLine {
			return true
		}
	}
	return false
}

// displaced reports whether comments keep the next token off the line of the last.
func (r *reader) displaced() bool {
	n := len(r.comments)
	return n > 0 && (r.comments[n-1].isLine() || r.commentStartsLine())
}

func (r *reader) hasBlankLine() bool {
	for _, c := range r.comments {
		if c.newlines > 1 {
			return true
		}
	}
	return r.newlines > 1
}

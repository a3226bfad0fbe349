// Package format prints Fastly VCL in one canonical style.
//
// [File] changes only white space. It takes every token and comment from the
// source, in order, and uses the syntax tree just to choose what goes between
// them. It compares its result with the source before returning it, and
// formatting that result again changes nothing.
//
// The code need only parse: names and types are not looked at.
package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// Options adjust the style. A field that is neither positive nor [Tab] takes its default.
type Options struct {
	Indent int // spaces to a level, or Tab; 2 by default
	Width  int // the column past which lines are broken where they can be; 100 by default
}

// Tab, as the Indent of [Options], indents by a tab to a level.
const Tab int = -'\t'

const (
	defaultIndent, defaultWidth = 2, 100
	tabWidth                    = 4 // as counted towards the width
)

// File returns f's text in the canonical style, with its byte-order mark and
// its kind of line end. The error is a [diag.List].
func File(f *source.File, options Options) (string, error) {
	tree, problems := parse.File(f)
	text, mask := f.Text, func(text string) string { return text }
	if len(problems) > 0 && maskPlaceholders(text) != text {
		// Tokens are found in the masked text, and printed from the real one.
		mask = maskPlaceholders
		f = source.Rendered(f, mask(text), []source.Piece{{End: source.Pos(len(text)), Copied: true}})
		tree, problems = parse.File(f)
	}
	if len(problems) > 0 {
		return "", problems
	}
	p := printer{tree: tree, reader: reader{text: text, scanner: parse.NewScanner(f)}, fill: wrapIfFull, page: page{
		indent:  cmp.Or(max(options.Indent, 0), defaultIndent),
		width:   cmp.Or(max(options.Width, 0), defaultWidth),
		lineEnd: lineEnd(f),
	}}
	if options.Indent == Tab {
		p.page.indent, p.page.tabs = tabWidth, true
	}
	p.silenced = silencedLines(tree)
	p.page.out.Grow(len(f.Text) + len(f.Text)/8)
	if strings.HasPrefix(f.Text, source.ByteOrderMark) {
		p.page.out.WriteString(source.ByteOrderMark)
	}
	p.file()
	formatted := p.page.finish()
	if err := verify(f, mask(formatted)); err != nil {
		return "", err
	}
	return formatted, nil
}

// lineEnd returns the first line end that is not part of a string's value.
func lineEnd(f *source.File) string {
	from := source.Pos(0)
	for s := parse.NewScanner(f); ; {
		tok := s.Next()
		to := tok.To
		if tok.Kind == parse.LongString {
			to = tok.From
		}
		n := strings.IndexByte(f.Text[from:to], '\n')
		switch {
		case n > 0 && f.Text[int(from)+n-1] == '\r':
			return "\r\n"
		case n >= 0, tok.Kind == parse.EOF:
			return "\n"
		}
		from = tok.To
	}
}

// verify makes sure that formatted has the tokens and comments of f, so that a
// fault in this package cannot damage a file.
func verify(f *source.File, formatted string) error {
	if formatted == f.Text {
		return nil
	}
	before, after := parse.NewScanner(f), parse.NewScanner(source.New(f.Name, formatted))
	for {
		want, got := before.Next(), after.Next()
		wantText, gotText := f.Text[want.From:want.To], formatted[got.From:got.To]
		same := wantText == gotText ||
			want.Kind == parse.Comment && slices.Equal(strings.Fields(wantText), strings.Fields(gotText))
		if !same {
			return diag.List{{
				Severity: diag.Error,
				Rule:     "format",
				Message:  "formatting would change the code here, so the file is left as it is",
				Span:     f.Span(want.From, want.To),
				Help:     "this is a fault in vcl: please report it with these lines",
			}}
		}
		if want.Kind == parse.EOF {
			return nil
		}
	}
}

package tfconfig

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/source"
)

// An output is text that knows where each piece came from.
type output struct {
	strings.Builder
	pieces []source.Piece
}

func (o *output) add(text string, from source.Piece) {
	if text != "" {
		from.At = source.Pos(o.Len())
		o.pieces = append(o.pieces, from)
		o.WriteString(text)
	}
}

// file returns the text as made by the expression at.
func (o *output) file(at source.Span) *source.File {
	if len(o.pieces) == 0 {
		o.pieces = []source.Piece{{Start: at.Start, End: at.End}}
	}
	return source.Rendered(at.File, o.String(), o.pieces)
}

// literal adds the value of literal text. The value is what was written, less
// the indentation of a heredoc, the space that "~" trims and the extra
// characters of escapes: so matching from the left finds each byte's place.
func (o *output) literal(value string, written source.Span, escaping source.Escaping) {
	text := written.Text()
	startsEscape := func(i int) bool { return escaping == source.TerraformString && text[i] == '\\' }
	for i := 0; i < len(text) && value != ""; {
		piece, width, taken := source.Piece{Start: written.Start + source.Pos(i), Escaping: escaping}, 1, 0
		if startsEscape(i) {
			if r, _, rest, err := strconv.UnquoteChar(text[i:], '"'); err == nil {
				if width = len(text) - i - len(rest); strings.HasPrefix(value, string(r)) {
					taken = utf8.RuneLen(r)
				}
			}
		} else {
			for taken < min(len(value), len(text)-i) && text[i+taken] == value[taken] && !startsEscape(i+taken) {
				taken++
			}
			width, piece.Copied = max(taken, 1), true
		}
		piece.End = piece.Start + source.Pos(width)
		o.add(value[:taken], piece)
		i, value = i+width, value[taken:]
	}
	o.add(value, source.Piece{Start: written.Start, End: written.End})
}

// remember returns the text of a file as a value whose origin can be found again.
func (e *evaluation) remember(file *source.File) cty.Value {
	value := cty.StringVal(file.Text)
	if text := value.AsString(); text != file.Text { // Terraform composes accents
		file = align(text, []*source.File{file}, file.Span(0, 0))
	}
	e.origins[file.Text] = file
	return value
}

// originOf returns text with its places, or else as made by the expression at.
func (e *evaluation) originOf(text string, at source.Span) *source.File {
	if file := e.origins[text]; file != nil {
		return file
	}
	return source.Rendered(at.File, text, []source.Piece{{Start: at.Start, End: at.End}})
}

// trace follows code through a function that edits or joins text.
func (s *scope) trace(name string, args []cty.Value, result cty.Value, at hcl.Range) {
	edits := []string{"chomp", "trim", "trimspace", "trimprefix", "trimsuffix", "indent", "replace", "join", "format"}
	if !slices.Contains(edits, name) {
		return
	}
	var inputs []*source.File
	for _, arg := range args {
		parts := []cty.Value{arg}
		if isIterable(arg) {
			parts = arg.AsValueSlice()
		}
		for _, part := range parts {
			if part.Type() == cty.String && !part.IsNull() && isCode(part.AsString()) &&
				s.origins[part.AsString()] != nil {
				inputs = append(inputs, s.origins[part.AsString()])
			}
		}
	}
	text := result.AsString()
	if len(inputs) > 0 && !slices.ContainsFunc(inputs, func(f *source.File) bool { return f.Text == text }) {
		s.origins[text] = align(text, inputs, s.span(at))
	}
}

// align gives each line of text the place of an equal line of the inputs, the
// next one for choice. A line that was changed gets that of the line after the last match.
func align(text string, inputs []*source.File, call source.Span) *source.File {
	var lines []source.Span
	places := map[string][]int{}
	for _, input := range inputs {
		start := 0
		for line := range strings.Lines(input.Text) {
			if indent, code := cutIndent(line); code != "" {
				places[code] = append(places[code], len(lines))
				lines = append(lines,
					input.Span(source.Pos(start+len(indent)), source.Pos(start+len(indent)+len(code))))
			}
			start += len(line)
		}
	}
	var out output
	next := 0
	for line := range strings.Lines(text) {
		indent, code := cutIndent(line)
		if code == "" || len(lines) == 0 {
			out.add(line, source.Piece{Start: call.Start, End: call.End, From: call.File})
			continue
		}
		equal := places[code]
		if i, _ := slices.BinarySearch(equal, next); equal != nil {
			next = equal[min(i, len(equal)-1)]
		}
		at := lines[min(next, len(lines)-1)]
		out.add(indent, source.Piece{Start: at.Start, End: at.Start, From: at.File})
		out.add(code, source.Piece{Start: at.Start, End: at.End, From: at.File, Copied: equal != nil})
		out.add(line[len(indent)+len(code):], source.Piece{Start: at.End, End: at.End, From: at.File})
		next++
	}
	if len(lines) > 0 {
		call = lines[0] // so that the text is named after its first file
	}
	return out.file(call)
}

func cutIndent(line string) (indent, code string) {
	code = strings.TrimLeft(line, " \t")
	return line[:len(line)-len(code)], strings.TrimSpace(code)
}

// standInsIn finds the stand-ins in text, in order.
func (e *evaluation) standInsIn(file *source.File) (found []source.Span) {
	if !strings.Contains(file.Text, standInPrefix) {
		return nil
	}
	longestFirst := slices.SortedFunc(maps.Keys(e.standIns), func(a, b string) int {
		return cmp.Compare(len(b), len(a))
	})
	for start := 0; ; start++ {
		skipped := strings.Index(file.Text[start:], standInPrefix)
		if skipped < 0 {
			return found
		}
		start += skipped
		isHere := func(standIn string) bool { return strings.HasPrefix(file.Text[start:], standIn) }
		if i := slices.IndexFunc(longestFirst, isHere); i >= 0 {
			found = append(found, file.Span(source.Pos(start), source.Pos(start+len(longestFirst[i]))))
			start += len(longestFirst[i]) - 1
		}
	}
}

func (e *evaluation) guessesIn(text string) (guesses []*Guess) {
	for _, standIn := range e.standInsIn(source.New("", text)) {
		guesses = append(guesses, e.standIns[standIn.Text()])
	}
	return guesses
}

package tfconfig

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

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

// origins holds strings with where their pieces were written. A cty.Value has no
// room for that, so they are found again by their text.
type origins map[string]*source.File

// remember returns the text of a file as a value whose origin can be found again.
func (o origins) remember(file *source.File) cty.Value {
	value := cty.StringVal(file.Text)
	if text := value.AsString(); text != file.Text { // Terraform composes accents
		file = align(text, []*source.File{file}, file.Span(0, 0))
	}
	o[file.Text] = file
	return value
}

// of returns text with its places, or else as made by the expression at.
func (o origins) of(text string, at source.Span) *source.File {
	if file := o[text]; file != nil {
		return file
	}
	return source.Rendered(at.File, text, []source.Piece{{Start: at.Start, End: at.End}})
}

// ofValue returns nil unless v is a string that has been remembered.
func (o origins) ofValue(v cty.Value) *source.File {
	if v.Type() != cty.String || v.IsNull() {
		return nil
	}
	return o[v.AsString()]
}

// follow keeps track of code through a function that edits or joins text.
func (o origins) follow(function string, args []cty.Value, result cty.Value, call source.Span) {
	edits := []string{"chomp", "trim", "trimspace", "trimprefix", "trimsuffix", "indent", "replace", "join", "format"}
	if !slices.Contains(edits, function) {
		return
	}
	var inputs []*source.File
	for _, arg := range args {
		parts := []cty.Value{arg}
		if isIterable(arg) {
			parts = arg.AsValueSlice()
		}
		for _, part := range parts {
			if file := o.ofValue(part); file != nil && isCode(file.Text) {
				inputs = append(inputs, file)
			}
		}
	}
	text := result.AsString()
	if len(inputs) > 0 && !slices.ContainsFunc(inputs, func(f *source.File) bool { return f.Text == text }) {
		o[text] = align(text, inputs, call)
	}
}

// align gives each line of text the place of an equal line of the inputs, the
// next one for choice. A line that was changed gets that of the line after the last match.
func align(text string, inputs []*source.File, call source.Span) *source.File {
	var lines []source.Span
	linesByCode := map[string][]int{}
	for _, input := range inputs {
		start := 0
		for line := range strings.Lines(input.Text) {
			if indent, code := cutIndent(line); code != "" {
				linesByCode[code] = append(linesByCode[code], len(lines))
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
		equal := linesByCode[code]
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

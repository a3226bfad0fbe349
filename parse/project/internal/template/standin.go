package template

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/internal/ascii"
	"github.com/vcl/vcl/parse/source"
)

// The stand-in for a value is a name that nothing declares, and for a whole
// statement an include that is not found. The checker knows nothing of either,
// so no rule can draw a conclusion from it. Where the grammar takes neither, as
// in an ACL, the other shapes are tried until the parser gets past the place.

// shapes are the forms of a stand-in. NAME is made from the placeholder's text.
func shapes() []string {
	return []string{
		"NAME", `include "NAME";`, `include "NAME"`, `"NAME"`, "1",
		`"NAME";`, `"NAME": "NAME",`, `"NAME": "NAME"`, `.NAME = NAME;`, "NAME &&", "&& NAME", "",
	}
}

// shapeOfStatement is the index of the shape that a whole statement starts with.
const shapeOfStatement = 1

// A fitState says how a file parses with its stand-ins.
type fitState uint8

const (
	parses fitState = iota
	brokenElsewhere
	brokenAtStandIn
)

// A fitter finds the stand-ins of one template.
type fitter struct {
	// budget is how many more bytes may be parsed.
	budget int
	// fitting holds the shapes that were found by trial, by their place in the template.
	fitting map[source.Span]int
}

// A slot is a placeholder, and the stand-in that it has for now.
type slot struct {
	placeholder
	origin source.Span
	shape  int
	// filled is where the stand-in was last put.
	filled parse.Range
}

// fill returns file with stand-ins for the placeholders.
func (f *fitter) fill(file *source.File, open []placeholder) (*source.File, fitState) {
	slots := f.slots(file, locate(file.Text, append(open, findRare(file.Text)...)))
	for {
		filled, blamed, state := f.try(file, slots)
		if state != brokenAtStandIn || !f.reshape(file, slots, blamed) {
			return filled, state
		}
	}
}

// reshape changes the shape of the blamed slot, or of one just before it, so that
// the parser gets further. It reports whether it could.
func (f *fitter) reshape(file *source.File, slots []slot, blamed int) bool {
	const lookBack = 2
	for i := blamed; i >= max(blamed-lookBack, 0); i-- {
		s, before := &slots[i], slots[i].shape
		for shape := range shapes() {
			if s.shape = shape; shape == before || s.context != inCode || f.budget <= 0 {
				continue
			}
			if _, next, _ := f.try(file, slots); next > blamed {
				f.fitting[s.origin] = shape
				return true
			}
		}
		s.shape = before
	}
	return false
}

func (f *fitter) slots(file *source.File, open []placeholder) []slot {
	open = withoutPaths(open)
	slots := make([]slot, len(open))
	for i, p := range open {
		origin := file.Span(source.Pos(p.start), source.Pos(p.end)).Original()
		shape, known := f.fitting[origin]
		if !known && p.startsStatement && !continuesStatement(file.Text[p.end:]) {
			shape = shapeOfStatement
		}
		slots[i] = slot{placeholder: p, origin: origin, shape: shape}
	}
	return slots
}

// continuesStatement reports whether what follows a placeholder needs it to be a value.
func continuesStatement(after string) bool {
	rest := strings.TrimLeft(after, " \t")
	if rest == "" || strings.HasPrefix(rest, "//") {
		return false
	}
	return strings.IndexByte(";:,=/)", rest[0]) >= 0 || ascii.IsWord(after[0])
}

// try returns the file with the present stand-ins, and the first slot that may
// be the cause of a syntax error, or len(slots).
func (f *fitter) try(file *source.File, slots []slot) (filled *source.File, blamed int, state fitState) {
	out, next := output{template: file}, 0
	for i := range slots {
		s := &slots[i]
		out.copy(next, s.start)
		text := file.Text[s.start:s.end]
		if s.context == inCode {
			text = strings.ReplaceAll(shapes()[s.shape], "NAME", standInName(text))
		} else {
			text = masked(text)
		}
		s.filled = parse.Range{From: source.Pos(out.text.Len()), To: source.Pos(out.text.Len() + len(text))}
		out.standIn(text, s.start, s.end)
		next = s.end
	}
	out.copy(next, len(file.Text))
	filled = out.file()
	f.budget -= len(filled.Text) + 1
	_, errs := parse.File(filled)
	for _, d := range errs {
		for i, s := range slices.Backward(slots) {
			if s.isNear(d.Span) {
				return filled, i, brokenAtStandIn
			}
		}
		state = brokenElsewhere
	}
	return filled, len(slots), state
}

// standInName is the same for two placeholders of the same text, so that a name
// which is declared with one can be used with the other.
func standInName(placeholder string) string {
	words := strings.FieldsFunc(placeholder, func(r rune) bool { return r > 127 || !ascii.IsWord(byte(r)) })
	return "unknown_" + strings.Join(words, "_")
}

// isNear reports whether a syntax error lies just before the slot, or after it in its statement.
func (s *slot) isNear(err source.Span) bool {
	text := err.File.Text
	switch {
	case s.context != inCode:
		return false
	case err.End <= s.filled.From:
		return strings.TrimSpace(text[err.End:s.filled.From]) == ""
	}
	// A stand-in that ends its statement cannot be the cause of what follows, but for a second semicolon.
	end := max(s.filled.To-1, s.filled.From)
	return err.Start <= s.filled.To || !strings.ContainsAny(text[end:err.Start], ";{}")
}

// masked hides what would end a string, or start an escape.
func masked(placeholder string) string {
	text := []byte(placeholder)
	for i, c := range text {
		if strings.IndexByte("\"%\r\n", c) >= 0 {
			text[i] = '_'
		}
	}
	return string(text)
}

package tfconfig

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/source"
)

// orStandIn returns v or, if it is unknown, a stand-in of the type that is wanted.
func (e *evaluation) orStandIn(v cty.Value, want cty.Type) cty.Value {
	u := asUnknown(v)
	if u == nil {
		return v
	}
	e.log.note(u.guess)
	if want == cty.DynamicPseudoType || want == cty.String && u.kind.IsPrimitiveType() {
		want = u.kind
	}
	switch {
	case want == cty.Bool:
		return cty.False
	case want == cty.Number:
		return cty.NumberIntVal(1)
	case want.IsMapType() || want.IsObjectType():
		return cty.EmptyObjectVal
	case want.IsCollectionType() || want.IsTupleType():
		return cty.EmptyTupleVal
	}
	text := standInText(u.path)
	e.standIns[text] = u.guess
	return cty.StringVal(text)
}

// standInText turns var.db_host into unknown-db-host, which suits a header, a path and a host.
func standInText(path string) string {
	path = strings.ToLower(strings.TrimPrefix(strings.TrimPrefix(path, "var."), "data."))
	words := strings.FieldsFunc(path, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	return template.StandInPrefix + strings.Join(words, "-")
}

// withStandIns replaces every unknown value within v.
func (e *evaluation) withStandIns(v cty.Value) cty.Value {
	v = e.orStandIn(v, cty.DynamicPseudoType)
	return mapItems(v, func(_, item cty.Value) cty.Value { return e.withStandIns(item) })
}

// standIns holds the guess behind each string that orStandIn has made up. They are
// found again by their text, which survives any template or function.
type standIns map[string]*Guess

// spansIn finds the stand-ins in text, in order.
func (s standIns) spansIn(file *source.File) (found []source.Span) {
	if !strings.Contains(file.Text, template.StandInPrefix) {
		return nil
	}
	longestFirst := slices.SortedFunc(maps.Keys(s), func(a, b string) int {
		return cmp.Compare(len(b), len(a))
	})
	for start := 0; ; start++ {
		skipped := strings.Index(file.Text[start:], template.StandInPrefix)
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

// guessesIn returns the guess behind each stand-in in text.
func (s standIns) guessesIn(text string) (guesses []*Guess) {
	for _, standIn := range s.spansIn(source.New("", text)) {
		guesses = append(guesses, s[standIn.Text()])
	}
	return guesses
}

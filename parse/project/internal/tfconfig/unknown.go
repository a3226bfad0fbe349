package tfconfig

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/tffunc"
	"github.com/vcl/vcl/parse/source"
)

// A Guess is the reason why a stand-in was needed.
type Guess struct {
	// Diagnostic names it, and says how to do without.
	diag.Diagnostic
	cause cause
	// name is what --var calls the value.
	name string
	// ifNeeded is what a blankVariable becomes when an expression fails for it.
	ifNeeded *Guess
}

type cause uint8

const (
	missingVariable cause = iota
	// blankVariable is an empty default. It is no guess yet, but gets the blame if an expression then fails.
	blankVariable
	// computed is what only a provider or an apply can tell.
	computed
	// failure is a mistake in the files.
	failure
)

// An unknown is a value that is not known, or an object of which only some attributes are.
type unknown struct {
	guess *Guess
	// path names the value, which may be a part of what the guess names.
	path string
	// kind is cty.DynamicPseudoType unless a variable's declaration says.
	kind cty.Type
	// attribute, if set, returns those that are known.
	attribute func(name string) (cty.Value, bool)
}

var unknownType = sync.OnceValue(func() cty.Type { return cty.Capsule("unknown value", reflect.TypeFor[unknown]()) })

func (u unknown) value() cty.Value {
	if u.kind == cty.NilType {
		u.kind = cty.DynamicPseudoType
	}
	return cty.CapsuleVal(unknownType(), &u)
}

// asUnknown returns nil for a value that is known, though parts of it may not be.
func asUnknown(v cty.Value) *unknown {
	if v.IsNull() || !v.Type().IsCapsuleType() {
		return nil
	}
	return v.EncapsulatedValue().(*unknown)
}

// note records that the value in hand depends on a guess.
func (e *evaluation) note(guesses ...*Guess) { e.guesses = append(e.guesses, guesses...) }

// track returns the guesses that run makes, and keeps them from the value in hand.
func (e *evaluation) track(run func()) (guesses []*Guess) {
	outer := e.guesses
	e.guesses = nil
	run()
	seen := map[*Guess]bool{}
	for _, g := range e.guesses {
		if !seen[g] {
			guesses, seen[g] = append(guesses, g), true
		}
	}
	e.guesses = outer
	return guesses
}

// reportable drops the blank variables that turned out to do no harm.
func reportable(guesses []*Guess) []*Guess {
	return slices.DeleteFunc(slices.Clone(guesses), func(g *Guess) bool { return g.cause == blankVariable })
}

// computed returns the value called name that only an apply can tell, unless the user gave one.
func (s *scope) computed(name string, at hcl.Range, attribute func(string) (cty.Value, bool)) cty.Value {
	if given, ok := s.inputs[name]; ok {
		return s.input(given, cty.DynamicPseudoType)
	}
	g := s.computedGuesses[name]
	if g == nil {
		g = untilApply(name, s.span(at))
		g.Help = fmt.Sprintf("to set it, pass --var '%s=VALUE', or add it to [terraform.vars] in vcl.toml", name)
		s.computedGuesses[name] = g
	}
	return unknown{guess: g, path: name, attribute: attribute}.value()
}

func untilApply(name string, at source.Span) *Guess {
	d := finding(diag.Note, at, "%s is not known until apply, so a stand-in takes its place", name)
	return &Guess{Diagnostic: d, cause: computed, name: name}
}

// fail returns what takes the place of an expression that has no value. If one
// of its operands was guessed, that is the likely reason, and no mistake is reported.
func (s *scope) fail(at hcl.Range, format string, args ...any) cty.Value {
	return s.blame(slices.Concat(s.given, s.guesses[s.operands:]), "value", at, format, args...)
}

func (s *scope) blame(suspects []*Guess, name string, at hcl.Range, format string, args ...any) cty.Value {
	s.failures++
	var g *Guess
	for _, suspect := range suspects {
		if g == nil || g.cause == blankVariable || suspect.cause != blankVariable {
			g = suspect
		}
	}
	switch {
	case g == nil:
		g = &Guess{cause: failure, Diagnostic: finding(diag.Warning, s.span(at), format, args...)}
	case g.cause == blankVariable:
		g = g.ifNeeded
	}
	s.note(g)
	return unknown{guess: g, path: name}.value()
}

// refuse is fail for what no guess can be the reason for.
func (s *scope) refuse(at hcl.Range, format string, args ...any) cty.Value {
	return s.blame(nil, "value", at, format, args...)
}

// settle returns v or, if it is unknown, a stand-in of the type that is wanted.
func (e *evaluation) settle(v cty.Value, want cty.Type) cty.Value {
	u := asUnknown(v)
	if u == nil {
		return v
	}
	e.note(u.guess)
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

const standInPrefix = "unknown-"

// standInText turns var.db_host into unknown-db-host, which suits a header, a path and a host.
func standInText(path string) string {
	path = strings.ToLower(strings.TrimPrefix(strings.TrimPrefix(path, "var."), "data."))
	words := strings.FieldsFunc(path, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	return standInPrefix + strings.Join(words, "-")
}

// settleAll settles every unknown value within v.
func (e *evaluation) settleAll(v cty.Value) cty.Value {
	return mapItems(e.settle(v, cty.DynamicPseudoType), func(_, item cty.Value) cty.Value { return e.settleAll(item) })
}

// mapItems changes each item of a collection that holds an unknown value. It returns any other value as it is.
func mapItems(v cty.Value, change func(key, item cty.Value) cty.Value) cty.Value {
	if v.IsNull() || !v.CanIterateElements() || !holdsUnknown(v.Type()) {
		return v
	}
	items, fields := []cty.Value{}, map[string]cty.Value{}
	for key, item := range v.Elements() {
		if tffunc.IsMapping(v) {
			fields[key.AsString()] = change(key, item)
		} else {
			items = append(items, change(key, item))
		}
	}
	if tffunc.IsMapping(v) {
		return cty.ObjectVal(fields)
	}
	return cty.TupleVal(items)
}

func holdsUnknown(t cty.Type) bool {
	switch {
	case t.IsCollectionType():
		return holdsUnknown(t.ElementType())
	case t.IsTupleType():
		return slices.ContainsFunc(t.TupleElementTypes(), holdsUnknown)
	case t.IsObjectType():
		for _, attribute := range t.AttributeTypes() {
			if holdsUnknown(attribute) {
				return true
			}
		}
	}
	return t.IsCapsuleType()
}

// part returns an attribute or an item of an unknown value.
func (s *scope) part(u *unknown, key string, at hcl.Range) cty.Value {
	if u.attribute != nil {
		if value, ok := u.attribute(key); ok {
			return value
		}
	}
	if u.guess.cause == computed && u.path == u.guess.name {
		return s.computed(u.path+"."+key, at, nil)
	}
	part := unknown{guess: u.guess, path: u.path + "." + key}
	switch {
	case u.kind.IsCollectionType():
		part.kind = u.kind.ElementType()
	case u.kind.IsObjectType() && u.kind.HasAttribute(key):
		part.kind = u.kind.AttributeType(key)
	case u.guess.cause != computed:
		s.failures++ // nothing says that there is such a part, so try takes its next choice
	}
	return part.value()
}

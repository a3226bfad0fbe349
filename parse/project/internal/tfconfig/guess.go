package tfconfig

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/diag"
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

// A guessLog collects what the value in hand depends on, as it is evaluated.
type guessLog struct {
	guesses []*Guess
	// firstOperand indexes the first that was made for the expression in hand.
	firstOperand int
	// failures counts the expressions that had no value, so that try can tell.
	failures int
}

func (l *guessLog) note(guesses ...*Guess) { l.guesses = append(l.guesses, guesses...) }

// beginExpression returns what endExpression needs to go back to the enclosing one.
func (l *guessLog) beginExpression() (outer int) {
	outer, l.firstOperand = l.firstOperand, len(l.guesses)
	return outer
}

func (l *guessLog) endExpression(outer int) { l.firstOperand = outer }

// ofOperands returns the guesses that were made for the expression in hand.
func (l *guessLog) ofOperands() []*Guess { return l.guesses[l.firstOperand:] }

// track returns the guesses that run makes, each once, and keeps them from the value in hand.
func (l *guessLog) track(run func()) (guesses []*Guess) {
	outer := *l
	l.guesses, l.firstOperand = nil, 0
	run()
	seen := map[*Guess]bool{}
	for _, g := range l.guesses {
		if !seen[g] {
			guesses, seen[g] = append(guesses, g), true
		}
	}
	l.guesses, l.firstOperand = outer.guesses, outer.firstOperand
	return guesses
}

// attempt is track that keeps run's failures from the value in hand too. It is ok if there were none.
func (l *guessLog) attempt(run func()) (guesses []*Guess, ok bool) {
	before := l.failures
	guesses = l.track(run)
	ok, l.failures = l.failures == before, before
	return guesses, ok
}

// reportable drops the blank variables that turned out to do no harm.
func reportable(guesses []*Guess) []*Guess {
	return slices.DeleteFunc(slices.Clone(guesses), func(g *Guess) bool { return g.cause == blankVariable })
}

func untilApply(name string, at source.Span) *Guess {
	d := finding(diag.Note, at, "%s is not known until apply, so a stand-in takes its place", name)
	return &Guess{Diagnostic: d, cause: computed, name: name}
}

// fail returns what takes the place of an expression that has no value. If one
// of its operands was guessed, that is the likely reason, and no mistake is reported.
func (s *scope) fail(at hcl.Range, format string, args ...any) cty.Value {
	return s.blame(slices.Concat(s.given, s.log.ofOperands()), "value", at, format, args...)
}

// blame is fail with a choice of suspects. The last that is a real guess gets the
// blame, or else the last blank variable. With none, the files have a mistake.
func (e *evaluation) blame(suspects []*Guess, name string, at hcl.Range, format string, args ...any) cty.Value {
	e.log.failures++
	var g *Guess
	for _, suspect := range suspects {
		if g == nil || g.cause == blankVariable || suspect.cause != blankVariable {
			g = suspect
		}
	}
	switch {
	case g == nil:
		g = &Guess{cause: failure, Diagnostic: finding(diag.Warning, e.span(at), format, args...)}
	case g.cause == blankVariable:
		g = g.ifNeeded
	}
	e.log.note(g)
	return unknown{guess: g, path: name}.value()
}

// mistake is fail for what no guess can be the reason for.
func (e *evaluation) mistake(at hcl.Range, format string, args ...any) cty.Value {
	return e.blame(nil, "value", at, format, args...)
}

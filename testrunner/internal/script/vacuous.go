package script

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
)

// This file finds expectations that pass whatever the service does. Some are
// given away by their spelling. For the rest, each subject has a domain: when
// that is a few values, the expectation is tried on them all, and when it is a
// few words, the expectation must be made of those words.

// A domain is the values that a subject can have.
type domain struct {
	kind domainKind
	// endpoint, if set, is the one that must be logged to for there to be a value.
	endpoint string
}

type domainKind uint8

const (
	anything domainKind = iota // or not set
	logs                       // any text, which is empty when not set
	texts                      // any text; this kind and those below are always set
	flows
	cacheStates
	statuses
	bits
	counts
	backends
)

func cannotFail(at source.Span, reason, help string) diag.Diagnostic {
	return diag.Diagnostic{Rule: "cannot-fail", Span: at, Message: reason, Help: help}
}

// warnOfSpelling looks at a command that asserts something, before it runs.
func (p *pass) warnOfSpelling(c *archive.Command) {
	for _, word := range c.Words {
		word.Expand(func(name string) string {
			if !slices.Contains(p.variables, name) && p.ts.Getenv(name) == "" {
				help := "set it with env or capture, or put a plain $ in single quotes"
				if near := diag.Nearest(name, slices.Values(p.variables)); near != "" {
					help = "did you mean $" + near + "?"
				}
				reason := "$" + name + " is not set, so this checks less than it says"
				p.session.verdict.warn(cannotFail(word.Span, reason, help))
			}
			return ""
		})
	}
	word, forbidden := forbiddenWord(c)
	spelled := word.Span.Text()
	if forbidden && len(spelled) > 1 && spelled[0] == '"' && spelled[len(spelled)-1] == '"' {
		inner := spelled[1 : len(spelled)-1]
		p.session.verdict.warn(cannotFail(word.Span,
			fmt.Sprintf("this passes on %s, for double quotes are part of the value", archive.Quote(inner)),
			fmt.Sprintf("write '%s', or '%s' if the quotes are meant", inner, spelled)))
	}
}

// forbiddenWord returns the value or pattern that a command wants to be absent.
func forbiddenWord(c *archive.Command) (archive.Word, bool) {
	switch name := c.Name(); {
	case name == "expect" && len(c.Words) == 4:
		return c.Words[3], expectation{op: c.Words[2].Text, negated: c.Negated}.forbids()
	case c.Negated && len(c.Words) > 1 && slices.Contains([]string{"stdout", "stderr", "grep", "ttyout"}, name):
		return c.Words[1], true
	}
	return archive.Word{}, false
}

// forbids reports whether an expectation holds for all values but those that it names.
func (e expectation) forbids() bool {
	if e.negated {
		return e.op == "==" || e.op == "~"
	}
	return e.op == "!=" || e.op == "!~"
}

// warnIfVacuous looks at an expectation that has just held.
func (s *session) warnIfVacuous(c call, sub subject, want expectation) {
	here := c.at
	// A row may leave a cell empty, or write .* in it, to mean that anything will do.
	fromRow := c.pass.parent != nil && slices.ContainsFunc(here.Words, func(w archive.Word) bool { return w.Varies })
	warned := slices.ContainsFunc(s.verdict.warnings, func(d diag.Diagnostic) bool {
		return d.Span.File == here.Span.File && d.Span.Line() == here.Line
	})
	if meantAsAnything := fromRow && !want.forbids(); meantAsAnything || warned {
		return
	}
	if reason, help := vacuity(sub, want, s.rig.Edge.Program(), s.backends.deployed); reason != "" {
		s.verdict.warn(cannotFail(here.Span, "this cannot fail: "+reason, help))
	}
}

// vacuity says why an expectation cannot fail, if it cannot. Deployed names the backends of every program so far.
func vacuity(sub subject, want expectation, program *check.Program, deployed []string) (reason, help string) {
	kind, isPattern := sub.domain.kind, want.isPattern()
	neverLogged := sub.domain.endpoint != "" && !mayLogTo(program, sub.domain.endpoint)
	switch {
	case neverLogged && want.holdsForAll([]value{{lax: kind == logs}}):
		return "the service never names the endpoint " + explain.Show(sub.domain.endpoint), ""
	case want.unary() && kind >= texts:
		return sub.name + " is always set", "compare it with a value"
	case isPattern && !want.forbids() && kind != anything && matchesEverything(want.operand):
		return "the pattern " + explain.Show(want.operand) + " matches any text", "anchor it with ^ and $"
	}
	switch kind {
	case flows:
		return want.strangeWord("a flow", flowWords())
	case cacheStates:
		return want.strangeWord(sub.name, strings.Fields(cacheStateWords))
	case backends:
		var names []value
		for _, name := range deployed {
			names = append(names, text(name))
		}
		if want.forbids() && want.holdsForAll(names) {
			return "the service has no such backend", "it has: " + strings.Join(deployed, " ")
		}
	case statuses:
		if want.holdsForAll(want.numbers(100, 999)) {
			return "it holds for every status", ""
		}
	case bits:
		if want.holdsForAll(want.numbers(0, 1)) {
			return sub.name + " is 0 or 1", ""
		}
	case counts:
		if !isPattern && want.holdsForAll(want.numbers(0, 1<<30)) {
			return "it holds for every count", ""
		}
	}
	return "", ""
}

func (e expectation) holdsForAll(values []value) bool {
	return !slices.ContainsFunc(values, func(v value) bool {
		holds, err := e.heldBy(v)
		return !holds || err != nil
	})
}

// numbers returns enough of the numbers from least to most to find one for which
// the expectation fails, if there is one.
func (e expectation) numbers(least, most int) []value {
	values := []value{number(least), number(most)}
	if e.isPattern() {
		for n := least; n < most; n++ {
			values = append(values, number(n))
		}
	} else if q, ok := parseQuantity(e.operand); ok && q.value.IsInt() {
		if n, err := strconv.Atoi(q.value.RatString()); err == nil && least <= n && n <= most {
			values = append(values, number(n))
		}
	}
	return values
}

// matchesEverything knows only of patterns that match nothing at all at the start
// of any text, because they match the empty text and look at nothing around it.
func matchesEverything(pattern string) bool {
	looksAround := func(syntax string) bool { return strings.Contains(strings.TrimPrefix(pattern, "^"), syntax) }
	if slices.ContainsFunc(strings.Fields(`^ $ (? (* \b \B \A \z \Z \G`), looksAround) {
		return false
	}
	empty, err := matches(pattern, "")
	return empty && err == nil
}

// cacheStateWords are all that Fastly joins with dashes into fastly_info.state.
const cacheStateWords = "NONE HIT MISS PASS HITPASS STALE SYNTH ERROR LOSTHDR BG RECV UPGRADE WAIT CLUSTER REFRESH"

func flowWords() []string {
	words := []string{"restart"}
	for state := range builtin.Everywhere.States() {
		words = append(words, state.String())
	}
	return words
}

// strangeWord finds a word that the expectation forbids, and that is never there.
func (e expectation) strangeWord(where string, known []string) (reason, help string) {
	moreThanWords := e.isPattern() && strings.ContainsAny(e.operand, `\|[(?*{`)
	if !e.forbids() || moreThanWords {
		return "", ""
	}
	for word := range strings.FieldsFuncSeq(e.operand, func(r rune) bool { return !unicode.IsLetter(r) }) {
		occursIn := func(other string) bool {
			if e.isPattern() {
				return strings.Contains(other, word)
			}
			return other == word
		}
		if !slices.ContainsFunc(known, occursIn) {
			return fmt.Sprintf("%s never holds %s", where, word), "its words are: " + strings.Join(known, " ")
		}
	}
	return "", ""
}

// mayLogTo reports whether a service has an endpoint's name anywhere.
func mayLogTo(program *check.Program, endpoint string) bool {
	for _, setting := range program.Service.Settings {
		if strings.Contains(setting.File.Text, endpoint) {
			return true
		}
	}
	names := func(t *parse.Tree) bool { return strings.Contains(t.File.Text, endpoint) }
	return slices.ContainsFunc(program.Trees, names)
}

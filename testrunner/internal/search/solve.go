package search

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// A solver works back from a term of one trace to the edits that might give it
// another value. They are guesses: running them shows which are right.
type solver struct {
	*version
	visit
	c      *cases.Case
	events lineage.Trace
	// nearMisses asks for values on both sides of a boundary, not only those that turn the test.
	nearMisses bool
	// most bounds the edits for one value, and fuel the work for all of them.
	most, fuel int
	depth      int
}

// A want is a value in its string form, or none.
type want struct {
	text  string
	unset bool
}

func truth(holds bool) want { return want{text: lineage.Bit(holds)} }

// holds reads the want as a BOOL.
func (w want) holds() bool { return w.text == "1" }

// solve returns edits that may give a visit another outcome, likeliest first.
func (v *version) solve(c *cases.Case, at visit, outcome int, nearMisses bool) []cases.Edit {
	s := &solver{version: v, visit: at, c: c, events: at.trace.Events, nearMisses: nearMisses, most: maxIdeasUsually}
	if at.site.focus && nearMisses {
		s.most = maxIdeas
	}
	s.fuel = 40 * s.most
	edits := s.reach(at.term, outcome)
	return edits[:min(len(edits), s.most)]
}

func (s *solver) reach(t *trace.Term, outcome int) []cases.Edit {
	switch n := t.Node.(type) {
	case *check.Switch:
		return s.choose(n, lineage.Part(t, n.Subject), outcome)
	case *check.Set:
		return s.fillTarget(n.Target, t, outcome == 1)
	case *check.Add:
		return s.fillTarget(n.Target, t, outcome == 1)
	case *check.Unset:
		return s.fillTarget(n.Target, t, outcome == 1)
	case *check.FuncCall:
		if n.Type() != builtin.Bool {
			return s.giveEffect(t, n, outcome == 1)
		}
	case *check.Header:
		return s.makeSet(t, outcome == 1)
	}
	return s.give(t, truth(outcome == 1))
}

// fillTarget gives a statement something to overwrite or remove.
func (s *solver) fillTarget(target check.Expr, statement *trace.Term, present bool) []cases.Edit {
	header, ok := target.(*check.Header)
	if !ok || !present {
		return nil
	}
	read := *header
	if read.Prefix {
		read.Name += "a"
	}
	return s.makeSet(&trace.Term{Node: &read, NotSet: true, Event: statement.Event}, true)
}

func (s *solver) choose(n *check.Switch, subject *trace.Term, arm int) []cases.Edit {
	if arm < len(n.Cases) {
		switch test := n.Cases[arm].Test.(type) {
		case *check.StringLit:
			return s.give(subject, want{text: test.Value})
		case *check.RegexLit:
			return s.match(subject, test.Pattern, true)
		}
	}
	return s.differ(subject)
}

// giveAny returns edits for each of several values, a first for each before any second.
func (s *solver) giveAny(t *trace.Term, values ...string) []cases.Edit {
	var lists [][]cases.Edit
	for i, value := range values {
		if len(lists) < s.most && !slices.Contains(values[:i], value) {
			if edits := s.give(t, want{text: value}); len(edits) > 0 {
				lists = append(lists, edits)
			}
		}
	}
	return interleave(lists...)
}

func interleave[T any](lists ...[]T) (all []T) {
	for i, more := 0, true; more; i++ {
		more = false
		for _, list := range lists {
			if i < len(list) {
				all, more = append(all, list[i]), true
			}
		}
	}
	return all
}

// together returns edits that do the likeliest of each list, and then the next likeliest.
func together(a, b []cases.Edit) (edits []cases.Edit) {
	for _, x := range a[:min(len(a), 2)] {
		for _, y := range b[:min(len(b), 2)] {
			edits = append(edits, both(x, y))
		}
	}
	return edits
}

// give returns edits that may give a term a value.
func (s *solver) give(t *trace.Term, w want) []cases.Edit {
	const maxDepth = 24
	if s.fuel--; t == nil || s.fuel < 0 || s.depth > maxDepth {
		return nil
	}
	s.depth++
	defer func() { s.depth-- }()
	holds := w.holds()
	switch n := t.Node.(type) {
	case *check.Not:
		return s.give(lineage.Part(t, n.X), truth(!holds))
	case *check.Logical, *check.If:
		var lists [][]cases.Edit
		for _, part := range slices.Backward(t.Parts) {
			if part.True() != holds {
				lists = append(lists, s.give(part, w))
			}
		}
		return interleave(lists...)
	case *check.Compare:
		return s.compare(lineage.Part(t, n.X), n.Op, lineage.Part(t, n.Y), holds)
	case *check.Match:
		return s.matchAgainst(lineage.Part(t, n.X), lineage.Part(t, n.Against), holds != n.Negated)
	case *check.Convert:
		if n.To == builtin.Bool {
			return s.makeSet(lineage.Part(t, n.X), holds)
		}
		return s.give(lineage.Part(t, n.X), converted(w, n.X.Type()))
	case *check.Concat:
		return s.concat(t, n, w)
	case *check.Choose:
		condition := lineage.Part(t, n.Cond)
		taken := either(condition.True(), n.Then, n.Else)
		return interleave(s.give(lineage.Part(t, taken), w), s.give(condition, truth(!condition.True())))
	case *check.TimeOffset:
		return s.give(lineage.Part(t, n.Time), shifted(w.text, -n.Offset))
	case *check.FuncCall:
		return s.invert(t, n, w)
	case *check.SubCall:
		if last := len(t.Parts) - 1; last >= 0 {
			if returned, ok := t.Parts[last].Node.(*check.Return); ok {
				return s.give(lineage.Part(t.Parts[last], returned.Value), w)
			}
		}
	case *check.Header, *check.LocalRef, *check.Variable:
		return s.variable(t, w)
	}
	return nil
}

func (s *solver) makeSet(t *trace.Term, set bool) []cases.Edit {
	if t == nil || !set {
		return s.give(t, want{unset: true})
	}
	if call, ok := t.Node.(*check.FuncCall); ok && mayMiss(call) {
		return s.giveEffect(t, call, true)
	}
	values := []string{plausibleFor(t.Node)}
	if s.nearMisses {
		values = append(values, "", "other")
	}
	return s.giveAny(t, values...)
}

// differ returns edits that give a term any other value.
func (s *solver) differ(t *trace.Term) []cases.Edit {
	if t == nil {
		return nil
	}
	others := slices.DeleteFunc(otherValues(t), func(other string) bool { return other == t.Value })
	return interleave(s.giveAny(t, others...), s.give(t, want{unset: true}))
}

func (s *solver) compare(x *trace.Term, op parse.Op, y *trace.Term, holds bool) []cases.Edit {
	if x == nil || y == nil {
		return nil
	}
	switch x.Node.(check.Expr).Type() {
	case builtin.Integer, builtin.Float, builtin.RTime, builtin.Time:
		return interleave(
			s.giveAny(x, s.numbers(x, y.Value, func(n string) bool { return compares(n, op, y.Value) == holds })...),
			s.giveAny(y, s.numbers(y, x.Value, func(n string) bool { return compares(x.Value, op, n) == holds })...))
	case builtin.Bool:
		return interleave(s.give(x, truth(!x.True())), s.give(y, truth(!y.True())))
	}
	if holds != (op == parse.Equal) {
		edits := interleave(s.differ(x), s.differ(y))
		if s.nearMisses {
			edits = interleave(s.giveAny(x, nearMisses(y.Value)...), edits)
		}
		return edits
	}
	return s.equate(x, y)
}

// equate gives either term the other's value. That opens a signature check,
// since the service has just computed what it wants to see.
func (s *solver) equate(x, y *trace.Term) []cases.Edit {
	if x.NotSet && y.NotSet {
		return together(s.give(x, want{text: "1"}), s.give(y, want{text: "1"}))
	}
	var lists [][]cases.Edit
	if !y.NotSet {
		lists = append(lists, s.give(x, want{text: y.Value}))
	}
	if !x.NotSet {
		lists = append(lists, s.give(y, want{text: x.Value}))
	}
	return interleave(lists...)
}

// numbers returns values for a term around a bound.
func (s *solver) numbers(t *trace.Term, bound string, fits func(string) bool) []string {
	typ, margin := t.Node.(check.Expr).Type(), 1.0
	if _, constant := lineage.Constant(t.Node); constant {
		return nil
	} else if typ == builtin.Time {
		margin = time.Hour.Seconds()
	}
	var values []string
	near, _ := quantity(bound)
	for _, number := range []float64{near, near + margin, near - margin} {
		values = append(values, converted(want{text: strconv.FormatFloat(number, 'f', -1, 64)}, typ).text)
	}
	if e, _ := t.Node.(check.Expr); variableName(e) == "status" {
		usual := []string{"200", "404", "503", "500", "301", "403", "302", "401", "204", "429"}
		if s.nearMisses {
			return append(values, usual...)
		}
		values = append(slices.DeleteFunc(usual, func(n string) bool { return !fits(n) }), values...)
	}
	return slices.DeleteFunc(values, func(n string) bool { return !s.nearMisses && !fits(n) })
}

// concat changes the one part that can explain the difference, or else each in turn.
func (s *solver) concat(t *trace.Term, n *check.Concat, w want) []cases.Edit {
	parts, texts := make([]*trace.Term, len(n.Parts)), make([]string, len(n.Parts))
	for i, part := range n.Parts {
		if parts[i] = lineage.Part(t, part); parts[i] == nil {
			return nil
		}
		if texts[i] = parts[i].Value; parts[i].NotSet && strings.Contains(t.Value, "(null)") {
			texts[i] = "(null)"
		}
	}
	var exact, rough [][]cases.Edit
	for i, part := range slices.Backward(parts) {
		if _, constant := lineage.Constant(part.Node); constant {
			continue
		}
		rest, prefixed := strings.CutPrefix(w.text, strings.Join(texts[:i], ""))
		if middle, suffixed := strings.CutSuffix(rest, strings.Join(texts[i+1:], "")); prefixed && suffixed {
			exact = append(exact, s.give(part, want{middle, w.unset}))
		} else if len(rough) < 3 {
			rough = append(rough, s.give(part, want{middle, w.unset}))
		}
	}
	if edits := interleave(exact...); len(edits) > 0 {
		return edits
	}
	return interleave(rough...)
}

// matchACL returns edits that put a term's address in an ACL, or out of it.
func (s *solver) matchACL(t *trace.Term, acl *check.ACL, admitted bool) []cases.Edit {
	var addresses []string
	for _, entry := range acl.Entries {
		inside := entry.Prefix.Masked().Addr()
		if entry.Prefix.Bits() < inside.BitLen()-1 {
			inside = inside.Next()
		}
		if entry.Negated != admitted || s.nearMisses {
			addresses = append(addresses, inside.String())
		}
	}
	if s.nearMisses {
		addresses = append(slices.DeleteFunc(slices.Clone(s.options.FocusOn), isNoAddress), addresses...)
	} else {
		addresses = addresses[:min(len(addresses), 2)]
	}
	if !admitted {
		return s.giveAny(t, append(addresses, "203.0.113.9", "2001:db8::9")...)
	}
	edits := s.giveAny(t, addresses...)
	if s.options.EditTables || s.keptOutside(acl) {
		addr, err := netip.ParseAddr(t.Value)
		if err != nil {
			addr = OtherClient()
		}
		add := func(c *cases.Case) { c.Entries = append(c.Entries, cases.Entry{ACL: acl.Name, Addr: addr}) }
		if err != nil {
			return append(edits, together([]cases.Edit{add}, s.give(t, want{text: addr.String()}))...)
		}
		edits = append(edits, add)
	}
	return edits
}

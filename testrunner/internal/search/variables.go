package search

import (
	"path"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// variable returns edits that give a header, a local or one of Fastly's variables a value.
func (s *solver) variable(t *trace.Term, w want) []cases.Edit {
	ref, _ := lineage.RefOf(t.Node)
	switch n := t.Node.(type) {
	case *check.Header:
		if n.Field != "" {
			return s.subfield(ref, t.Event, n.Field, w)
		}
	case *check.LocalRef:
		if argument := s.events.Argument(t); argument != nil {
			return s.give(argument, w)
		}
	case *check.Variable:
		if ref.Message() == "re" {
			return s.group(t, n.Group, w)
		}
		if _, part, found := strings.Cut(n.Def.Name, ".url."); found {
			return s.assign(ref, t.Event, want{text: withURLPart(s.valueOf(ref, t.Event), part, w.text)})
		}
		if n.Backend != nil {
			return s.health([]*check.Backend{n.Backend}, w.holds())
		}
	}
	return s.assign(ref, t.Event, w)
}

// withURLPart returns a URL in which the path, qs, ext, basename or dirname has a value.
func withURLPart(url, part, value string) string {
	whole, query := cases.SplitURL(url)
	dir, base := path.Split(whole)
	switch part {
	case "path":
		whole = value
	case "qs":
		query = value
	case "basename":
		whole = dir + value
	case "dirname":
		whole = strings.TrimSuffix(value, "/") + "/" + max(base, "a")
	case "ext":
		if whole = dir + max(strings.TrimSuffix(base, path.Ext(base)), "a"); value != "" {
			whole += "." + value
		}
	}
	return cases.JoinURL(whole, query)
}

func (s *solver) valueOf(ref lineage.Ref, before int) string {
	value, _ := lineage.Value(s.trace, ref, before)
	return value
}

func (s *solver) subfield(ref lineage.Ref, before int, key string, w want) []cases.Edit {
	source := s.events.Source(ref, before)
	if source.Kind == lineage.Written {
		set, _ := s.events.Statement(source.Event).(*check.Set)
		if set != nil && lineage.Amends(set) && strings.EqualFold(set.Target.(*check.Header).Field, key) {
			return s.give(s.events.Assigned(source), w)
		}
	}
	name, _ := ref.Header()
	return s.assign(ref, before, withPair(cases.ListIn(name), s.valueOf(ref, before), key, w))
}

// withPair returns a list in which a key has the wanted value.
func withPair(list cases.List, text, key string, w want) want {
	if w.unset {
		text = list.Without(text, key)
		return want{text, text == ""}
	}
	return want{text: list.With(text, key, w.text)}
}

// assign returns edits that give a variable a value, wherever it got the one that it had.
func (s *solver) assign(ref lineage.Ref, before int, w want) []cases.Edit {
	if s.fuel--; s.fuel < 0 {
		return nil
	}
	switch source := s.events.Source(ref, before); source.Kind {
	case lineage.Written:
		return s.rewrite(source, w)
	case lineage.Raised:
		return s.give(s.events.Assigned(source), w)
	case lineage.Client:
		return s.request(source.Ref, w)
	case lineage.Origin, lineage.Cache, lineage.Failure:
		return s.answer(source, w)
	default:
		return s.platform(source.Ref, w)
	}
}

// rewrite changes what a statement wrote, or else has the request avoid it.
func (s *solver) rewrite(source lineage.Source, w want) []cases.Edit {
	statement, assigned := s.events.Statement(source.Event), s.events.Assigned(source)
	earlier := func(w want) []cases.Edit { return s.assign(source.Ref, source.Event, w) }
	if set, ok := statement.(*check.Set); ok && set.Op != parse.Assign && assigned != nil {
		return s.arithmetic(source, set.Op, assigned, w)
	} else if lineage.Amends(statement) {
		return earlier(w)
	}
	if edits := s.give(assigned, w); len(edits) > 0 {
		return edits
	}
	guard := s.events.Guard(source.Event)
	if guard < 0 {
		return nil
	}
	condition := s.events[guard]
	var avoid []cases.Edit
	if choice, ok := condition.Term.Node.(*check.Switch); ok {
		avoid = s.differ(lineage.Part(condition.Term, choice.Subject))
	} else {
		avoid = s.give(condition.Term, truth(condition.Arm != 0))
	}
	if len(avoid) == 0 {
		return nil
	}
	return append(together(avoid, earlier(w)), avoid[0])
}

// arithmetic handles a statement such as +=, by changing either side.
func (s *solver) arithmetic(source lineage.Source, op parse.Op, operand *trace.Term, w want) []cases.Edit {
	earlier := func(w want) []cases.Edit { return s.assign(source.Ref, source.Event, w) }
	wanted, isNumber := quantity(w.text)
	result, _ := quantity(s.events[source.Event].Value)
	by, _ := quantity(operand.Value)
	number := func(n float64) want { return want{text: strconv.FormatFloat(n, 'f', -1, 64)} }
	switch {
	case isNumber && op == parse.AddAssign:
		return interleave(earlier(number(wanted-by)), s.give(operand, number(by+wanted-result)))
	case isNumber && op == parse.SubAssign:
		return interleave(earlier(number(wanted+by)), s.give(operand, number(by-wanted+result)))
	case isNumber && op == parse.MulAssign && by != 0:
		return earlier(number(wanted / by))
	case isNumber && op == parse.DivAssign:
		return earlier(number(wanted * by))
	}
	return interleave(earlier(want{strings.TrimSuffix(w.text, operand.Value), w.unset}), s.give(operand, w))
}

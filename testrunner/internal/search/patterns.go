package search

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

func matches(p *pcre.Pattern, text string) bool { return find(p, text) != nil }

// find returns the offsets of a match and of its groups, or nil.
func find(p *pcre.Pattern, text string) []int {
	re, err := p.Compile()
	if err != nil {
		return nil
	}
	offsets, _ := re.Find(text, 0, nil) // a match that runs away is none
	return offsets
}

// patternOf returns the pattern that a term of type REGEX holds, or nil.
func patternOf(t *trace.Term) *pcre.Pattern {
	if t == nil {
		return nil
	}
	if literal, ok := t.Node.(*check.RegexLit); ok {
		return literal.Pattern
	}
	pattern, _ := pcre.Parse(t.Value) // it is nil after an error
	return pattern
}

func (s *solver) matchAgainst(subject, against *trace.Term, holds bool) []cases.Edit {
	if subject == nil || against == nil {
		return nil
	}
	if against.Node.(check.Expr).Type() != builtin.ACL {
		return s.match(subject, patternOf(against), holds)
	}
	acls := s.service.Program.ACLs
	if i := slices.IndexFunc(acls, func(a *check.ACL) bool { return a.Name == against.Value }); i >= 0 {
		return s.matchACL(subject, acls[i], holds)
	}
	return nil
}

// match returns edits that make a term match a pattern, or fail to.
func (s *solver) match(subject *trace.Term, p *pcre.Pattern, holds bool) []cases.Edit {
	if subject == nil || p == nil {
		return nil
	}
	if holds {
		return s.giveAny(subject, s.matchingTexts(subject, p)...)
	}
	var values []string
	if offsets := find(p, subject.Value); offsets != nil {
		values = append(values, subject.Value[:offsets[0]]+subject.Value[offsets[1]:])
	}
	values = slices.Concat(values, otherValues(subject), nearMisses(subject.Value))
	if s.nearMisses {
		fitted := s.matchingTexts(subject, p)
		for _, text := range fitted[:min(len(fitted), s.most/16+1)] {
			values = append(values, nearMisses(text)...)
		}
	} else {
		values = slices.DeleteFunc(values, func(text string) bool { return matches(p, text) })
	}
	return interleave(s.giveAny(subject, values...), s.give(subject, want{unset: true}))
}

// matchingTexts returns texts that match a pattern, and look like what a term holds.
// Those that keep its present value come first, as earlier tests may need it.
func (s *solver) matchingTexts(t *trace.Term, p *pcre.Pattern) []string {
	var lists [][]string
	examples := s.examplesOf(p)
	for _, example := range examples[:min(len(examples), s.most)] {
		var forms []string
		for _, text := range embeddings(t, example) {
			if !slices.Contains(forms, text) && matches(p, text) {
				forms = append(forms, text)
			}
		}
		lists = append(lists, forms)
	}
	if len(lists) == 0 {
		return nil
	}
	// Every form of the plainest example comes early, and one of each other.
	return interleave(lists[0], interleave(lists[1:]...))
}

// embeddings returns ways to put an example into a value of the term's sort.
func embeddings(t *trace.Term, example string) []string {
	now, read := t.Value, strings.ToLower(t.Node.Span().Text())
	bare := strings.Trim(example, "?&; ")
	path, query := cases.SplitURL(now)
	switch {
	case strings.HasPrefix(now, "/"):
		var forms []string
		if strings.HasPrefix(example, "?") || strings.HasPrefix(example, "&") || strings.Contains(example, "=") {
			forms = append(forms, path+"?"+cases.Query.Merged(query, bare))
		}
		stem := strings.TrimSuffix(path, "/")
		if strings.HasPrefix(example, ".") && strings.HasSuffix(path, "/") {
			forms = append(forms, cases.JoinURL(path+"a"+example, query))
		}
		if strings.HasPrefix(example, "/") {
			forms = append(forms, cases.JoinURL(stem+example, query), cases.JoinURL(example, query), example)
		}
		return append(forms, cases.JoinURL(path+example, query), now+example, "/"+example, "/a"+example,
			strings.TrimSuffix(example, "/")+now, stem+"/"+example, example)
	case strings.HasSuffix(read, ".cookie"):
		if !strings.Contains(bare, "=") {
			bare += "=1"
		}
		return []string{cases.Cookies.Merged(now, bare), example, now + "; " + example, now + example}
	case strings.HasSuffix(read, ".qs"):
		return []string{cases.Query.Merged(now, bare), example, now + example, "a=1" + example}
	case strings.HasSuffix(read, "-control") || strings.HasSuffix(read, ".vary"):
		if strings.HasSuffix(bare, "age") || strings.HasSuffix(bare, "age=") {
			bare = strings.TrimSuffix(bare, "=") + "=60"
		}
		return []string{cases.Directives.Merged(now, bare), example}
	case strings.HasSuffix(read, "host") && strings.HasPrefix(example, "."):
		return []string{"a" + example, example}
	case t.NotSet || now == "":
		return []string{example}
	}
	return []string{example, now + " " + example, now + example, example + now}
}

// nearMisses returns texts that a sloppy or a strict pattern may take for this one.
func nearMisses(text string) []string {
	misses := []string{
		text + "x", text + "/", text + "/a", text + "?a=1", text + "-a", "x" + text, strings.ToUpper(text),
	}
	if strings.HasPrefix(text, "/") {
		misses[5] = "/a" + text
		misses = append(misses, "/x"+text[1:], "/"+text)
	} else {
		misses = append(misses, text+".example.org", "x="+text, "a"+text+"; "+text+"2")
	}
	if last := len(text) - 1; last > 0 {
		misses = append(misses, text[:last], text[:last]+"x", text[1:])
	}
	if dot := strings.LastIndexByte(text, '.'); dot >= 0 {
		misses = append(misses, text[:dot]+"x"+text[dot+1:], strings.Replace(text, ".", "x", 1))
	}
	return misses
}

// withGroup returns subjects in which a group of a pattern holds a text.
func (s *solver) withGroup(subject *trace.Term, p *pcre.Pattern, group int, text string) (subjects []string) {
	if subject == nil || p == nil {
		return nil
	}
	replace := func(in string) {
		if offsets := find(p, in); 2*group < len(offsets) && offsets[2*group] >= 0 && len(subjects) < 2 {
			start, end := offsets[2*group], offsets[2*group+1]
			if changed := in[:start] + text + in[max(start, end):]; changed != subject.Value && matches(p, changed) {
				subjects = append(subjects, changed)
			}
		}
	}
	if replace(subject.Value); len(subjects) == 0 {
		for _, example := range s.matchingTexts(subject, p) {
			replace(example)
		}
	}
	return subjects
}

// group returns edits that give re.group.N a value.
func (s *solver) group(t *trace.Term, group int, w want) []cases.Edit {
	match := s.events.Match(t)
	if match == nil {
		return nil
	}
	n := match.Node.(*check.Match)
	subject, pattern := lineage.Part(match, n.X), patternOf(lineage.Part(match, n.Against))
	if edits := s.giveAny(subject, s.withGroup(subject, pattern, group, w.text)...); len(edits) > 0 {
		return edits
	}
	return s.match(subject, pattern, true) // the group cannot hold that, but may hold something else
}

package lint

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// The checker and the rules say nothing about a stand-in itself. This file drops
// the findings that lie elsewhere and still depend on one.

// A verdict is what one variant of a service is found to have wrong.
type verdict struct {
	program *check.Program
	found   diag.List
	made    map[findingID]bool
}

// A findingID is the same for one finding in every variant.
type findingID struct {
	rule  string
	file  string
	start source.Pos
}

func idOf(d diag.Diagnostic) findingID {
	at := d.Span.Original()
	if at.File == nil {
		return findingID{rule: d.Rule}
	}
	return findingID{d.Rule, at.File.Name, at.Start}
}

// lintVariants returns for each service a verdict on it, and then one on each
// other way that the conditions of its templates can go.
func lintVariants(services []*project.Service) [][]verdict {
	// Variants are made one at a time: a file is named by the path that opens it first.
	variants := make([][]*project.Service, len(services))
	for i, s := range services {
		variants[i] = append([]*project.Service{s}, s.Variants()...)
	}
	all := mapInParallel(slices.Concat(variants...), func(s *project.Service) (v verdict) {
		v.program, v.found = lintService(s)
		return v
	})
	verdicts := make([][]verdict, len(services))
	for i := range services {
		verdicts[i], all = all[:len(variants[i])], all[len(variants[i]):]
	}
	return verdicts
}

// agreedBy returns the findings that hold in every variant of a service.
func agreedBy(verdicts []verdict) diag.List {
	if len(verdicts) == 1 {
		return verdicts[0].found
	}
	for i, v := range verdicts {
		verdicts[i].made = map[findingID]bool{}
		for _, d := range v.found {
			verdicts[i].made[idOf(d)] = true
		}
	}
	var agreed diag.List
	for i, v := range verdicts {
		for _, d := range v.found {
			id := idOf(d)
			isRepeat := slices.ContainsFunc(verdicts[:i], func(earlier verdict) bool { return earlier.made[id] })
			isRefuted := slices.ContainsFunc(verdicts, func(other verdict) bool {
				return !other.made[id] && (other.covers(d.Span) || !v.covers(d.Span))
			})
			if !isRepeat && !isRefuted {
				d.Fix, d.UnsafeFix = nil, nil // it has seen only some of the branches
				agreed = append(agreed, d)
			}
		}
	}
	return agreed
}

func (v verdict) covers(at source.Span) bool {
	at = at.Original()
	return slices.ContainsFunc(v.program.Trees, func(tree *parse.Tree) bool { return tree.File.Covers(at) })
}

// dropGuesses drops the findings that another value for a stand-in could undo.
func dropGuesses(program *check.Program, found diag.List) diag.List {
	if !slices.ContainsFunc(program.Trees, func(tree *parse.Tree) bool { return tree.File.HasStandIn() }) {
		return found
	}
	var used, declared []namePattern
	for _, tree := range program.Trees {
		used = append(used, namesWithStandIns(tree.File)...)
	}
	partlyKnown := map[source.Span]bool{}
	for d := range program.Decls() {
		if !d.External && d.NameSpan.HasStandIn() {
			declared = append(declared, patternOf(d.NameSpan))
		}
		partlyKnown[d.NameSpan] = d.Span.HasStandIn()
	}
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool {
		fits := func(p namePattern) bool { return p.matches(d.Span.Text()) }
		switch d.Rule {
		case "template", "terraform", "syntax":
			return false
		case "undefined", "external-name":
			isLocal := strings.HasPrefix(d.Span.Text(), "var.")
			return slices.ContainsFunc(declared, fits) || isLocal && unknownBefore(d.Span).statement
		case "stale-capture", "private-response-cached", "unbounded-restart", "grace-overrides-stale",
			"overwritten-write", "missing-macro":
			// These report that no guard or match comes first.
			if unknownBefore(d.Span) != (unknownCode{}) {
				return true
			}
		case "unused":
			return slices.ContainsFunc(used, fits)
		case "declaration":
			// The stand-in may be the property or the member that is missed.
			if partlyKnown[d.Span] {
				return true
			}
		}
		// req.http.X-${name} may be the very header that a rule finds nobody reading.
		isSpelled := slices.ContainsFunc(used, func(p namePattern) bool { return p.prefix != "" && fits(p) })
		return isSpelled && d.Severity < diag.Error ||
			slices.ContainsFunc(d.Related, func(r diag.Related) bool { return isGuess(r.Span) })
	})
}

// unknownCode says which kinds of code have a stand-in.
type unknownCode struct{ condition, statement bool }

// unknownBefore looks at what comes before a place in its subroutine, or in its snippet.
func unknownBefore(at source.Span) (unknown unknownCode) {
	if !at.File.HasStandIn() {
		return unknown
	}
	inCondition := false
	for token := range parse.Tokens(at.File) {
		if token.From >= at.Start {
			break
		}
		word := at.File.Span(token.From, token.To)
		switch word.Text() {
		case "sub":
			unknown = unknownCode{}
		case "if", "elseif", "elsif", "switch":
			inCondition = true
		case "{", ";":
			inCondition = false
		case "include":
			unknown.statement = unknown.statement || word.HasStandIn()
		default:
			unknown.condition = unknown.condition || inCondition && word.HasStandIn()
		}
	}
	return unknown
}

// isGuess reports whether a span starts with a stand-in or is one word that has
// one, unlike a statement that merely holds one.
func isGuess(at source.Span) bool {
	isWord := !strings.ContainsAny(at.Text(), " \t\n")
	return at.HasStandIn() && (isWord || at.File.Span(at.Start, at.Start).HasStandIn())
}

// A namePattern is what is known of a name that has a stand-in: how it starts and ends.
type namePattern struct{ prefix, suffix string }

func (p namePattern) matches(name string) bool {
	rest, ok := strings.CutPrefix(strings.ToLower(name), p.prefix)
	return ok && strings.HasSuffix(rest, p.suffix)
}

func patternOf(name source.Span) namePattern {
	from, to := name.Start, name.End
	for !name.File.Span(from, from).HasStandIn() && from < to {
		from++
	}
	for !name.File.Span(to-1, to).HasStandIn() && from < to {
		to--
	}
	text := name.File.Text
	return namePattern{strings.ToLower(text[name.Start:from]), strings.ToLower(text[to:name.End])}
}

func namesWithStandIns(file *source.File) (names []namePattern) {
	if !file.HasStandIn() {
		return nil
	}
	for token := range parse.Tokens(file) {
		if word := file.Span(token.From, token.To); token.Kind == parse.Word && word.HasStandIn() {
			names = append(names, patternOf(word))
		}
	}
	return names
}

package rules

import (
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var missingAnchor = &Rule{
	Name:     "missing-anchor",
	Severity: diag.Warning,
	Summary:  "a pattern's anchors let it match more, or less, than is meant",
	Doc: `A pattern matches anywhere in its subject, and "|" binds more loosely than an anchor.
These are reported:

- "^GET|HEAD$" and "\.jpg|png|gif$", where the anchor or the dot belongs to one
  alternative only. Group the alternatives.
- A pattern for Origin or Referer that does not end where the domain does.
  "^https://example\.com" also matches https://example.com.evil.test.
- A test of req.url that decides on a 401 or a 403, and whose result a client can
  change by adding a query. Test req.url.path.
- A pattern for other methods that also matches FASTLYPURGE.

An anchor at each end, around a group, is never wrong:

    if (req.http.Origin ~ "^https://(www|shop)\.example\.com$") {
      set resp.http.Access-Control-Allow-Origin = req.http.Origin;
    }

It is a note if a path is taken out of service by a prefix that can end in the middle
of a segment: "^/find" also matches /finder.`,
	run: func(p *pass) {
		refusals := sync.OnceValue(func() map[*flow.Step]refusal { return refusalTests(p) })
		for use := range p.patternUses() {
			if use.match == nil || reportUngrouped(p, use) {
				continue
			}
			switch {
			case isForeignSite(use.subject):
				reportOpenDomain(p, use)
			case use.subject == "req.method" || use.subject == "req.request":
				reportMatchesPurge(p, use)
			case isURL(use.subject) && use.Node == use.Expr:
				if r := refusals()[use.Step]; r.raise != nil {
					reportLooseRefusal(p, use, r)
				}
			}
		}
		reported := map[*flow.Step]bool{}
		for use := range p.textUses() {
			if !use.AtEnd || use.Node != use.Expr || subjectName(use.Step, use.subject) != "req.url" ||
				strings.Contains(use.Text, "?") {
				continue
			}
			compare, _ := use.Expr.(*check.Compare)
			if r := refusals()[use.Step]; r.guardsAccess && !reported[r.raise] &&
				r.holds == (compare == nil || compare.Op == parse.Equal) {
				reported[r.raise] = true
				reportQueryEscapes(p, use.lit, r)
			}
		}
	},
}

// reportUngrouped reports alternatives that were meant to share a start or an end.
func reportUngrouped(p *pass, use patternUse) bool {
	var alternatives []pattern.Alternative
	if strings.Contains(use.Text, "|") {
		alternatives = slices.Collect(use.Alternatives(0))
	}
	if len(alternatives) < 2 || slices.ContainsFunc(alternatives, func(a pattern.Alternative) bool {
		return len(a.Pieces) == 0
	}) {
		return false
	}
	first, last := alternatives[0], alternatives[len(alternatives)-1]
	starts, ends := first.Pieces[0].Kind == pattern.Start, last.Pieces[len(last.Pieces)-1].Kind == pattern.End
	bothEnds := starts && ends
	// The rest are plain names, with nothing to mark where they stand.
	bare := true
	for i, a := range alternatives {
		opensPlainly := a.Pieces[0].IsAlphanumeric() || a.Pieces[0].Is('/') && bothEnds
		ownStart := i > 0 && (!opensPlainly || strings.Contains(a.Text, "^"))
		ownEnd := i < len(alternatives)-1 && strings.Contains(a.Text, "$")
		bare = bare && !ownStart && !ownEnd
	}
	listsExtensions := strings.HasPrefix(first.Text, `\.`) && ends
	opensPath := isURL(use.subject) && (starts || listsExtensions) && !strings.Contains(use.Text, "=")
	endsLikeName := !strings.HasSuffix(first.Text, "/") || last.Pieces[0].IsAlphanumeric()
	looksAnchored := opensPath || bothEnds
	if !bare || !looksAnchored || !endsLikeName || use.subject == "req.http.user-agent" {
		return false
	}
	p.reportf(use.lit.Span(),
		`"|" divides the whole pattern, so "%s" and "%s" are matched apart, each with only its own anchors`, first.Text,
		last.Text).
		helpf("put the alternatives in round brackets")
	return true
}

// reportOpenDomain reports a pattern for a site that a longer or a foreign domain satisfies.
func reportOpenDomain(p *pass, use patternUse) {
	example := ""
	use.eachReading(func(reading []pattern.Piece) {
		var last pattern.Run
		for last = range pattern.Runs(reading) {
		}
		name := last.Text[strings.LastIndexAny(last.Text, "/")+1:]
		inPath := strings.Contains(strings.ReplaceAll(last.Text, "//", ""), "/")
		dotted := slices.ContainsFunc(reading, func(piece pattern.Piece) bool {
			return piece.Is('.') || piece.Kind == pattern.Dot && piece.Repeat == ""
		})
		switch {
		case example != "" || !dotted || inPath || !endsInTopDomain(name):
		case reading[len(reading)-1].IsAlphanumeric():
			example = `a domain that only starts so, such as "` + name + `.evil.test"`
		case last.AtEnd && len(reading) == len(last.Text)+1 && reading[0].IsAlphanumeric() && name == last.Text:
			example = `a domain that only ends so, such as "not` + name + `"`
		}
	})
	if example == "" {
		return
	}
	f := p.reportf(use.lit.Span(), "this also matches %s", example).
		helpf(`open the pattern with "^https://", and end the domain with "$" or "/"`)
	if use.subject == "req.http.referer" {
		f.harmless() // a client can send any Referer, so little rests on it
	}
}

func endsInTopDomain(name string) bool {
	switch name[strings.LastIndexByte(name, '.')+1:] {
	case "com", "org", "net", "io", "gov", "edu", "dev", "app", "co", "uk", "de", "fr", "jp", "au", "ca", "nl", "eu",
		"us", "tv", "me", "test", "example":
		return true
	}
	return false
}

func reportMatchesPurge(p *pass, use patternUse) {
	purge, _ := flow.Matches(use.lit, "FASTLYPURGE")
	if !purge || strings.Contains(strings.ToUpper(use.Text), "FASTLY") {
		return
	}
	// "PURGE" may be meant for it. A pattern for every method is.
	for _, meant := range [...]string{"PURGE", "GET", "POST"} {
		if matches, _ := flow.Matches(use.lit, meant); matches {
			return
		}
	}
	if p.purgePaths().Reach(use.Step) && use.Condition != nil &&
		!slices.ContainsFunc(use.Condition.Tests, func(test *flow.Step) bool { return mentions(test, "fastlypurge") }) {
		p.reportf(use.lit.Span(),
			"this also matches FASTLYPURGE, the method by which Fastly's own purges reach vcl_recv").
			helpf(`name the methods: "^(ONE|OTHER)$"`)
	}
}

// A refusal is an error that vcl_recv raises only if a test of the URL comes out one way.
type refusal struct {
	raise *flow.Step
	holds bool
	// guardsAccess says that the client gets a 401 or a 403.
	guardsAccess bool
}

// refusalTests returns the tests of the URL that stand around an error for the client.
func refusalTests(p *pass) map[*flow.Step]refusal {
	tests, seen := map[*flow.Step]refusal{}, map[*flow.Condition]bool{}
	url := p.Lvalue("req.url")
	queryRemoved := exists(userAccesses(url.Writes, builtin.Recv.Scope()), removesQuery)
	for raise := range p.exits(builtin.Recv, builtin.ReturnError) {
		status := finalStatus(p, raise)
		if status < http.StatusBadRequest || status >= firstOwnStatus {
			continue
		}
		for guard := range p.Enclosing(raise) {
			if guard.Branch != flow.Then || seen[guard.Condition] {
				continue
			}
			seen[guard.Condition] = true
			for _, test := range guard.Tests {
				if test.DependsOn(func(lvalue *flow.Lvalue) bool { return lvalue == url }) {
					tests[test] = refusal{raise, !test.Negated, (status == 401 || status == 403) && !queryRemoved}
				}
			}
		}
	}
	return tests
}

// finalStatus returns the status that the client gets for an error statement, or 0 if that is not plain.
func finalStatus(p *pass, raise *flow.Step) int {
	statuses := raise.Statuses()
	if len(statuses) != 1 {
		return 0
	} else if statuses[0] < firstOwnStatus {
		return statuses[0]
	}
	for _, write := range p.Lvalue("obj.status").Writes {
		if status, ok := flow.Integer(write.Value); ok && p.Handling(statuses[0]).Reach(write.Step) {
			return status
		}
	}
	return 0
}

func reportLooseRefusal(p *pass, use patternUse, r refusal) {
	refusesMatch := r.holds != use.match.Negated
	var floats, endsOpen bool
	allEnd := true
	use.eachReading(func(reading []pattern.Piece) {
		if len(reading) == 0 {
			return
		}
		first, last := reading[0], reading[len(reading)-1]
		floats = floats || first.Kind != pattern.Start
		allEnd = allEnd && endsBeforeQuery(reading)
		isPrefix := first.Kind == pattern.Start && last.IsAlphanumeric() && !strings.ContainsAny(use.Text, ".=")
		endsOpen = endsOpen || isPrefix
	})
	status := finalStatus(p, r.raise)
	outOfService := status > http.StatusForbidden && status != http.StatusTooManyRequests
	switch withQuery := r.guardsAccess && use.subject == "req.url"; {
	case withQuery && refusesMatch && allEnd:
		reportQueryEscapes(p, use.lit, r)
	case withQuery && !refusesMatch && floats && !containsAny(use.Text, "=", `\?`, "&"):
		p.reportf(use.lit.Span(),
			"req.url includes the query, so a client can match this there and be let in to any path").
			related(r.raise.Span, "the client can avoid this").
			helpf(`match req.url.path, and open the pattern with "^" if it is a prefix`)
	case refusesMatch && endsOpen && len(use.Condition.Tests) == 1 && outOfService:
		p.reportf(use.lit.Span(), "this prefix ends in the middle of a segment, so longer names are refused too").
			harmless().
			related(r.raise.Span, "refused here").
			helpf(`to mean the segment alone, match req.url.path and end with "(/|$)"`)
	}
}

// endsBeforeQuery reports whether a reading is anchored at its end, with nothing that could match a query.
func endsBeforeQuery(reading []pattern.Piece) bool {
	last := len(reading) - 1
	if reading[last].Kind != pattern.End || last > 0 && reading[last-1].IsWildcard() {
		return false
	}
	return !slices.ContainsFunc(reading, func(piece pattern.Piece) bool {
		negatedClass := piece.Kind == pattern.Class && piece.Text[1] == '^'
		return piece.Is('?') || piece.Kind == pattern.Other || negatedClass
	})
}

func reportQueryEscapes(p *pass, test check.Expr, r refusal) {
	p.reportf(test.Span(), `req.url includes the query, so a client gets past this by adding "?x"`).
		related(r.raise.Span, "the client can avoid this").
		helpf("test req.url.path")
}

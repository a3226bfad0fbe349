package audit

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// brokenURL checks that what VCL makes of a well-formed URL is well formed.
func brokenURL(t *trial) (faults []fault) {
	asked := t.c.Last().URL.Path
	if len(t.c.Items) > 0 || t.facts.incomplete || flawOf(asked, "") != "" || strings.Contains(asked, "//") {
		return nil
	}
	for _, s := range []cases.Subject{{Aspect: cases.FetchURL}, responseHeader("Location")} {
		fact := t.Fact(s)
		flaw := flawOf(fact.Value, s.Header)
		if !fact.Set || flaw == "" || len(t.Traces) > 1 {
			continue
		}
		// What a client's or an origin's header brings in is theirs to get right.
		slice := t.SliceOf(s, false)
		foreign := slices.ContainsFunc(slice.Sources, func(source lineage.Source) bool {
			name, isHeader := source.Ref.Header()
			return isHeader && source.Kind != lineage.Written && !isAnyOf(name, "Host")
		})
		if cause := t.cause(s); cause.File != nil && !foreign && !lacksData(t.SliceOf(s, true)) {
			faults = append(faults, fault{
				cause: cause, message: receiver(s) + " " + quoted(fact) + ", which " + flaw, proof: t.c,
				help:   "build it from req.url.path, and add parameters with querystring.add",
				expect: cases.Expect(s.String(), "!=", fact.Value),
			})
		}
	}
	return faults
}

func flawOf(url, header string) string {
	switch {
	case header == "" && !strings.HasPrefix(url, "/"):
		return "does not start with /"
	case url == "":
		return "is empty"
	case strings.Count(url, "?") > 1:
		return "has two query strings"
	case header == "" && strings.Contains(url, "&") && !strings.Contains(url, "?") && strings.Contains(url, "="):
		return "has parameters but no ?"
	}
	return ""
}

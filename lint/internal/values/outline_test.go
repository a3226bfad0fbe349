package values

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/pcre"
)

func TestOutline(t *testing.T) {
	for pattern, want := range map[string]struct {
		texts []text
		exact bool
	}{
		`^/api/`:        {[]text{{"/api/", true}}, true},
		`^/a\.b.*`:      {[]text{{"/a.b", true}}, true},
		`^(?:GET|PUT)$`: {[]text{{"GET", false}, {"PUT", false}}, true},
		`^/(a|b)/\d`:    {[]text{{"/a/", true}, {"/b/", true}}, false},
		`^/items?`:      {[]text{{"/item", true}}, false},
		`^/(a|b)?c`:     {[]text{{"/", true}}, false},
		`^/a|/b`:        {anyTexts, false},
		`(?i)^/a`:       {anyTexts, false},
	} {
		if texts, exact, _ := outline(pattern, true); !slices.Equal(texts, want.texts) || exact != want.exact {
			t.Errorf("%s: got %v, exact: %t", pattern, texts, exact)
		}
	}
}

func TestOutlinesAgreeWithTheMatcher(t *testing.T) {
	pieces := strings.Fields(`a a b A / ( ( ) ) | ? * + {0} {2} $ $ ^ . .* \. \? \E \Q
		[ab] [|(] (?: (?i) (?#x) (?= (a|b) (a|)`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		pattern := "^"[:min(random.IntN(5), 1)]
		for range 1 + random.IntN(5) {
			pattern += pieces[random.IntN(len(pieces))]
		}
		checkOutline(t, pattern, "", "a", "b", "A", "B", "aa", "ab", "ba", "/a", "a/", "a.", "a?", "/", "aab", "a\n")
	}
}

func FuzzOutline(f *testing.F) {
	f.Add(`^/(a|b)\.c$`, "/a.c")
	f.Add(`^a(?#|)*`, "b")
	f.Add(`Ab[(]|c`, "c")
	f.Fuzz(func(t *testing.T, pattern, subject string) { checkOutline(t, pattern, subject) })
}

func checkOutline(t *testing.T, pattern string, subjects ...string) {
	t.Helper()
	parsed, err := pcre.Parse(pattern)
	if err != nil {
		return
	}
	re, err := parsed.Compile()
	if err != nil {
		return
	}
	for _, subject := range subjects {
		texts, exact, needs := outline(pattern, !strings.Contains(subject, "\n"))
		matches, err := re.Matches(subject)
		listed := covered(text{start: subject}, texts)
		if err == nil && (matches && (!listed || needs&^charactersOf(subject) != 0) || exact && listed && !matches) {
			t.Fatalf("%s on %q: matches is %t, but the outline is %v, exact: %t", pattern, subject, matches, texts,
				exact)
		}
	}
}

package pcre

import (
	"slices"
	"strings"
	"testing"
)

func TestExamples(t *testing.T) {
	for pattern, want := range map[string][]string{
		`^/(css|js)/\w+`:      {"/css/a", "/js/a", "/css/aa"},
		`\.(png|jpe?g)$`:      {".png", ".jpg", ".jpeg"},
		`(?i)^Bearer \d{3}$`:  {"bearer 111"},
		`^(a|b)-\1$`:          {"a-a"},
		`^(?!/api)/[^/]+$`:    {"/a"},
		`(?<=id=)\d+`:         {"id=1"},
		`[?&]debug(=1)?(&|$)`: {"?debug", "?debug&", "?debug=1"},
		`^/a.css`:             {"/a.css", "/aacss"},
		`\Bx`:                 {"ax"},
	} {
		parsed, err := Parse(pattern)
		if err != nil {
			t.Fatal(err)
		}
		if got := parsed.Examples(len(want)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
}

func TestExamplesOfPatternsThatExplode(t *testing.T) {
	for _, pattern := range []string{
		`(((a{1000}){1000}){1000})`, `(a(?1)(?1)(?1))`, `(?!)`, strings.Repeat(`(a|b|[^x])*`, 500),
	} {
		parsed, err := Parse(pattern)
		if err != nil {
			t.Fatal(err)
		}
		for _, example := range parsed.Examples(4) {
			if len(example) > 2*maxSampleBytes {
				t.Errorf("%.20s: an example has %d bytes", pattern, len(example))
			}
		}
	}
}

// Only the last of these alternatives can match. If the samples of the others
// are costly to try, the search gives up before it.
func TestExamplesGiveUpOnCostlySamples(t *testing.T) {
	for dots, want := range map[int][]string{2: {"b"}, 1500: nil} {
		parsed, err := Parse(strings.Repeat(strings.Repeat(".", dots)+"(?!)|", 10) + "b")
		if err != nil {
			t.Fatal(err)
		}
		if got := parsed.Examples(1); !slices.Equal(got, want) {
			t.Errorf("%d dots: got %.20q, want %q", dots, got, want)
		}
	}
}

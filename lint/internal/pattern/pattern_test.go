package pattern

import (
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/pcre"
)

func readings(p *Spelling) (all []string) {
	for a := range p.Alternatives(0) {
		p.Readings(a, func(reading []Piece) {
			var text strings.Builder
			for _, piece := range reading {
				text.WriteString(piece.Text + piece.Repeat)
			}
			all = append(all, text.String())
		})
	}
	return all
}

func TestReadings(t *testing.T) {
	for pattern, want := range map[string][]string{
		`^/(css|js)/.*`:        {`^/css/.*`, `^/js/.*`},
		`(?i)a|(?:b|c(d|))$`:   {`a`, `b$`, `cd$`, `c$`},
		`(a|b)?(?!c|d)[]|(]+?`: {`(a|b)?(?!c|d)[]|(]+?`},
		`(?<n>\(|[[:alpha:]])`: {`\(`, `[[:alpha:]]`},
		``:                     {``},
	} {
		var p Spelling
		if !p.Scan(pattern) {
			t.Errorf("%s was not scanned", pattern)
		} else if got := readings(&p); !slices.Equal(got, want) {
			t.Errorf("%s reads as %q, want %q", pattern, got, want)
		}
	}
}

func TestSyntaxThatChangesMeaningsIsRefused(t *testing.T) {
	for _, pattern := range []string{`(?x) a`, `\Qa.b\E`, `(a)\1`, `\x2E`, `(*UTF)a`, `(?m)^a`} {
		if new(Spelling).Scan(pattern) {
			t.Errorf("%s was scanned", pattern)
		}
	}
}

// Whatever a pattern matches holds every run of one of its readings.
func FuzzRuns(f *testing.F) {
	for _, seed := range []string{
		`^/(css|js)/\w+[.]x$`, `a{2}b|c?d`, `(a|b)+c(?=d)`, `[^]]x{,2}`, `(?s:a.)\$`,
		`[a[:][^]]`, `[a[:]b:][^]]`, `[[:^alpha:]]b`, `[[:<:]]a`, `[\c]x]`, `[\E]x]`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var p Spelling
		pattern, err := pcre.Parse(text)
		if err != nil || !p.Scan(text) || p.Folds {
			return
		}
		for _, example := range pattern.Examples(8) {
			explained := false
			for a := range p.Alternatives(0) {
				complete := p.Readings(a, func(reading []Piece) {
					fits := true
					for run := range Runs(reading) {
						fits = fits && strings.Contains(example, run.Text) &&
							(!run.AtStart || strings.HasPrefix(example, run.Text))
					}
					explained = explained || fits
				})
				explained = explained || !complete
			}
			if !explained {
				t.Errorf("%q matches %q, which none of %q allows", text, example, readings(&p))
			}
		}
	})
}

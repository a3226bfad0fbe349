package check_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func FuzzService(f *testing.F) {
	for _, text := range paragraphs(f) {
		f.Add(text)
	}
	f.Fuzz(checkEveryWay)
}

// An editor checks a file at every keystroke, with the rest of it in place or not yet written.
func TestUnfinishedCode(t *testing.T) {
	for _, text := range paragraphs(t) {
		for i := range len(text) {
			if text[i] != ' ' && text[i] != '\n' {
				continue
			}
			checkEveryWay(t, text[:i])
			if next := strings.IndexAny(text[i+1:], " \n"); next > 0 {
				checkEveryWay(t, text[:i]+text[i+1+next:])
			}
		}
	}
}

// paragraphs cuts the fixtures into small pieces, without their comments.
func paragraphs(t testing.TB) []string {
	var texts []string
	for _, archive := range fixtures(t) {
		for _, f := range archive.Files {
			var code strings.Builder
			for line := range strings.Lines(string(f.Data)) {
				if before, _, marked := strings.Cut(line, " # want "); marked {
					line = before + "\n"
				}
				code.WriteString(line)
			}
			texts = append(texts, strings.Split(code.String(), "\n\n")...)
		}
	}
	slices.Sort(texts)
	return texts
}

func checkEveryWay(t *testing.T, text string) {
	defer func() {
		if t.Failed() {
			t.Fatalf("in:\n%s", text)
		}
	}()
	file := source.New("main.vcl", text)
	p, diags := check.Service(project.FromFile(file))
	checkWellFormed(t, p, diags)

	s := described(text)
	s.Shield("app", "")
	p, diags = check.Service(s)
	checkWellFormed(t, p, diags)

	p, diags = check.Snippet(described(""), file)
	checkWellFormed(t, p, diags)
}

// checkWellFormed holds a program to what its readers rely on, errors or not.
func checkWellFormed(t *testing.T, p *check.Program, diags diag.List) {
	t.Helper()
	for _, d := range diags {
		_ = d.Span.Text() // panics outside the file
		if !slices.ContainsFunc(check.Rules(), func(r check.RuleInfo) bool { return r.Name == d.Rule }) {
			t.Errorf("no rule explains %v", d)
		}
		if d.Span.File != nil && d.Span.File.Builtin && d.Rule != "limit" {
			t.Errorf("the user cannot fix %v", d)
		}
	}
	met := map[*check.Sub]bool{}
	for _, sub := range slices.Concat(p.Subs, p.States[:]) {
		var waiting []*check.Label
		visit := func(n check.Node) bool {
			_ = n.Span().Text()
			switch n := n.(type) {
			case *check.Bad:
				if diags.Worst() < diag.Warning {
					t.Errorf("%v made no sense, and nothing says so", n.Span())
				}
			case *check.Call:
				expect(t, "callee "+n.Sub.Name+" comes first", met[n.Sub], true)
			case *check.SubCall:
				expect(t, "callee "+n.Sub.Name+" comes first", met[n.Sub], true)
			case *check.LocalRef:
				expect(t, "local at its index", sub.Locals[n.Local.Index], n.Local)
			case *check.Goto:
				waiting = append(waiting, n.Label)
			case *check.Label:
				waiting = slices.DeleteFunc(waiting, func(l *check.Label) bool { return l == n })
			case *check.If:
				expect(t, "condition is a BOOL", n.Cond.Type() == builtin.Bool ||
					n.Cond.Type() == builtin.Invalid, true)
			}
			return true
		}
		for _, body := range sub.Bodies {
			check.Walk(body, visit)
		}
		expect(t, "gotos with no label ahead", len(waiting), 0)
		met[sub] = true
	}
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

package archive

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

func read(text string) (*Archive, error) { return Read(source.New("a.txtar", text)) }

func texts(c Command) (words []string) {
	for _, w := range c.Words {
		words = append(words, w.Text)
	}
	return words
}

func TestWords(t *testing.T) {
	for line, want := range map[string][]string{
		"  get\t/a  b ":         {"get", "/a", "b"},
		"a 'b c'd'' '' 'it''s'": {"a", "b cd", "", "it's"},
		"a b#c":                 {"a", "b"},
		`a '#' "b c"`:           {"a", "#", `"b`, `c"`},
		"[x] [!y] ! a [z]":      {"a", "[z]"},
	} {
		if a, err := read(line); err != nil || !slices.Equal(texts(a.Commands[0]), want) {
			t.Errorf("%s: got %v, %v; want %q", line, a, err, want)
		}
	}
}

func TestOnlyUnquotedVariablesVary(t *testing.T) {
	for word, want := range map[string]bool{"$a": true, "x${a}y": true, "'$a'": false, "a$": false, "'a'$b": true} {
		if a, err := read(word); err != nil || a.Commands[0].Words[0].Varies != want {
			t.Errorf("%s: got %v, %v; want %v", word, a, err, want)
		}
	}
}

func TestNamesThatAreRefused(t *testing.T) {
	for _, name := range []string{"../a", "/a", "a/../../b", "$WORK/../a", `..\a`, ".",
		"dir/..", ".tmp", "dir", "dir/file", "./dir//file", "dir/file/a", "a\x00b"} {
		_, err := read("exists a\n-- dir/file --\n-- " + name + " --\n")
		if d, ok := errors.AsType[diag.Diagnostic](err); !ok || d.Span.Line() != 3 || d.Help == "" {
			t.Errorf("%q: %v", name, err)
		}
	}
}

// outline returns what a script means, without its places.
func outline(a *Archive) (parts []string) {
	for _, c := range a.Commands {
		parts = append(parts, fmt.Sprintf("%d %v %q", c.Line, c.Negated, texts(c)))
	}
	for _, f := range a.Files {
		parts = append(parts, fmt.Sprintf("%q %q", f.Name, f.Text))
	}
	return parts
}

// FuzzRead only reads: it runs no command and touches no file.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"", "-- --", "-- a --", "# c\n[a] ! get 'b''c' $d # e\n-- f/g --\nh\n-- i --\n",
		"\ufeffget /\r\n-- a --\r\nb\r", "get 'a\n", "-- ../a --\n", "a\rb\n-- c --\r\r\n", "\ufeff\ufeff-- a --",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := read(text)
		if err != nil {
			if d, ok := errors.AsType[diag.Diagnostic](err); !ok || d.Span.File == nil {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		// Testscript must find the files that were checked, and no others.
		rendered := Render("", a.Commands, a.Files, func(int) string { return "[mark]" })
		seen := txtar.Parse(rendered)
		if !slices.EqualFunc(seen.Files, a.Files, func(x txtar.File, y File) bool {
			return x.Name == y.Name && string(x.Data) == y.Text && filepath.IsLocal(x.Name)
		}) {
			t.Fatalf("rendered as %q", rendered)
		}
		if edits := a.Changes(rendered); len(edits) > 0 || a.Edited(edits).Text != text {
			t.Fatalf("nothing changed, and yet: %v", edits)
		}
		saved := "\ufeff" + strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\n", "\r\n")
		if b, err := read(saved); err != nil || !reflect.DeepEqual(outline(a), outline(b)) {
			t.Fatalf("with CRLF and a byte-order mark it differs: %v", err)
		}
	})
}

func FuzzQuote(f *testing.F) {
	for _, seed := range []string{"", "a", "it's", "''", "$a", "a #b", "\t", `"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "\n") {
			return
		}
		a, err := read("say " + Quote(text))
		if err != nil || !slices.Equal(texts(a.Commands[0]), []string{"say", text}) || a.Commands[0].Words[1].Varies {
			t.Fatalf("%s reads as %v, %v", Quote(text), a, err)
		}
	})
}

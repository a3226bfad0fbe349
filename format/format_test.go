package format_test

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/format/diff"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func read(tb testing.TB, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func samples(tb testing.TB) []string {
	paths, err := filepath.Glob("testdata/*.vcl")
	if len(paths) == 0 {
		tb.Fatal("no samples: ", err)
	}
	return paths
}

// words returns the tokens of text, and the words of its comments.
func words(text string) (list []string) {
	for tok := range parse.Tokens(source.New("", text)) {
		if tok.Kind == parse.Comment {
			list = append(list, strings.Fields(text[tok.From:tok.To])...)
		} else {
			list = append(list, text[tok.From:tok.To])
		}
	}
	return list
}

// formatted formats text, and checks what holds for every input.
func formatted(t *testing.T, text string, options format.Options) string {
	t.Helper()
	once, err := format.File(source.New("in.vcl", text), options)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if !slices.Equal(words(text), words(once)) {
		t.Fatalf("the tokens changed:\n%s", diff.Unified("in", "out", text, once))
	}
	twice, err := format.File(source.New("out.vcl", once), options)
	if err != nil || twice != once {
		t.Errorf("not stable with %+v: %v\n%s", options, err, diff.Unified("once", "twice", once, twice))
	}
	return once
}

func TestGolden(t *testing.T) {
	for _, path := range samples(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got, golden := formatted(t, read(t, path), format.Options{}), strings.TrimSuffix(path, ".vcl")+".golden"
			if *update {
				if err := os.WriteFile(golden, []byte(got), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if changes := diff.Unified(golden, "got", read(t, golden), got); changes != "" {
				t.Error(changes)
			}
		})
	}
}

func TestBytes(t *testing.T) {
	for _, test := range []struct{ name, text, want string }{
		{"empty", " \n\n", ""},
		{"no final newline", "esi ;", "esi;\n"},
		{"byte-order mark", "\ufeff # a\nesi ;", "\ufeff# a\nesi;\n"},
		{"CRLF", "{ # a \r\n/* b\r\n*/\r\nesi;}", "{ # a\r\n  /* b\r\n  */\r\n  esi;\r\n}\r\n"},
		{"the first line end wins", "esi;\nesi;\r\n", "esi;\nesi;\n"},
		{"a string keeps its line ends", "log {\"a \r\n b\"} ;\n", "log {\"a \r\n b\"};\n"},
		{"Latin-1", "log  \"\xe9\"; # \xe0\xa0", "log \"\xe9\"; # \xe0\xa0\n"},
		{"quotes in a placeholder", `log  "${on ? "a  b" : ""}"x;`, `log "${on ? "a  b" : ""}" x;` + "\n"},
		{"a comma in a placeholder", `f("${join(",", list)}",1);`, `f("${join(",", list)}", 1);` + "\n"},
		{"a filter's argument", `log "{{ a | default("b") }}" ;`, `log "{{ a | default("b") }}";` + "\n"},
		{"no placeholder", `log "${"x"}";`, `log "${" x "}";` + "\n"},
	} {
		if got := formatted(t, test.text, format.Options{}); got != test.want {
			t.Errorf("%s: got %q, want %q", test.name, got, test.want)
		}
	}
}

func TestOptions(t *testing.T) {
	got := formatted(t, "{log aaaaaaaa bbbbbbbb;}", format.Options{Indent: 4, Width: 20})
	if want := "{\n    log aaaaaaaa\n        bbbbbbbb;\n}\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSyntaxErrors(t *testing.T) {
	text, err := format.File(source.New("a.vcl", "set x;\nset y;\n"), format.Options{})
	if list, _ := errors.AsType[diag.List](err); text != "" || len(list) != 2 {
		t.Errorf("got %q and %v, want two diagnostics", text, err)
	}
}

func FuzzFile(f *testing.F) {
	for _, path := range samples(f) {
		f.Add(read(f, path), uint8(100))
	}
	f.Add("log /* a */ f(a, # b\nc) + -1 s;", uint8(10))
	f.Fuzz(func(t *testing.T, text string, width uint8) {
		if _, problems := parse.File(source.New("", text)); len(problems) == 0 {
			formatted(t, text, format.Options{Width: int(width)})
		}
	})
}

func TestTabs(t *testing.T) {
	const want = "sub a {\n\tif (var.b) {\n\t\t/* c\n\t\t   d */\n\t\tesi;\n\t}\n}\n"
	got := formatted(t, "sub a { if (var.b) {\n  /* c\n     d */\n  esi; } }", format.Options{Indent: format.Tab})
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

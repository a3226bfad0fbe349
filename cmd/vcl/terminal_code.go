package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/format/diff"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// code shows a file's text. Unless a person is looking it is exact, so that it can be saved.
func (t *terminal) code(encoding source.Encoding, text string) error {
	if t.interactive() {
		return t.lines(text, nil)
	}
	_, err := t.WriteString(encoding.Encode(text))
	return err
}

// diff shows a unified diff. Unless a person is looking it is exact, so that it can be applied.
func (t *terminal) diff(path, before, after string) error {
	path = filepath.ToSlash(path)
	unified := diff.Unified(patchName(path+".orig"), patchName(path), before, after)
	if t.interactive() || t.styles != nil {
		return t.lines(unified, map[byte]diag.Role{'-': diag.Failed, '+': diag.Good, '@': diag.Frame})
	}
	_, err := t.WriteString(unified)
	return err
}

// lines shows text to a person, with each line in the role of its first byte.
func (t *terminal) lines(text string, roles map[byte]diag.Role) error {
	var shown strings.Builder
	for line := range strings.Lines(text) {
		shown.WriteString(t.paint(roles[line[0]], diag.Printable(strings.TrimRight(line, "\r\n"))) + "\n")
	}
	_, err := t.WriteString(shown.String())
	return err
}

// patchName spells a path as patch and git apply read it in a diff's header:
// before a tab if it has a space, and quoted as in C if it is not plain text.
func patchName(path string) string {
	if diag.Printable(path) == path && !strings.ContainsAny(path, `"\`) {
		if strings.Contains(path, " ") {
			return path + "\t"
		}
		return path
	}
	var quoted strings.Builder
	for _, c := range []byte(path) {
		if c < ' ' || c > '~' || strings.IndexByte(`"\#`, c) >= 0 {
			fmt.Fprintf(&quoted, `\%03o`, c)
		} else {
			quoted.WriteByte(c)
		}
	}
	return `"` + quoted.String() + `"`
}

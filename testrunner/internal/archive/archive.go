// Package archive reads a test script, and edits it in place.
//
// Package testscript runs scripts, but it trusts them: it writes files wherever
// their names say, keeps carriage returns, and tells a command nothing of the
// line that it is on. [Read] finds the place of each word and file and refuses
// what is unsafe, and [Render] makes the copy that testscript is given.
package archive

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// An Archive is a script: commands, and then files.
type Archive struct {
	Source   *source.File
	Commands []Command
	Files    []File
	// lines counts the lines before the first file.
	lines int
}

// A File is a file of an archive.
type File struct {
	Name string
	// Text has LF line ends, whatever the archive has.
	Text string

	marker, body source.Span
}

// Line returns the place in the archive of the file's nth line.
func (f File) Line(n int) source.Span { return f.marker.File.Line(f.marker.Line() + n) }

// Read reads a script. Its error is a [diag.Diagnostic].
func Read(src *source.File) (*Archive, error) {
	var plain bytes.Buffer
	for n := 1; n <= src.Lines(); n++ {
		line := src.Line(n)
		if n == src.Lines() && line.Text() == "" {
			break
		}
		text := strings.TrimRight(line.Text(), "\r")
		// A space that cannot be seen would make a marker part of the file before it.
		if marker := strings.TrimRight(text, " \t"); strings.HasPrefix(marker, "-- ") &&
			strings.HasSuffix(marker, " --") {
			text = marker
		}
		if text == "-- --" { // on which txtar panics
			return nil, refuse(line, "write -- NAME --", "this file has no name")
		}
		plain.WriteString(text)
		plain.WriteByte('\n')
	}
	parsed := txtar.Parse(plain.Bytes())
	a := &Archive{Source: src, lines: bytes.Count(parsed.Comment, []byte("\n"))}
	if err := a.readCommands(); err != nil {
		return nil, err
	}
	if err := a.readFiles(parsed.Files); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Archive) readFiles(files []txtar.File) error {
	src, line := a.Source, a.lines+1
	// Testscript makes .tmp, for the programs that a script runs.
	seen, folders := map[string]bool{}, map[string]bool{".": true, ".tmp": true}
	for _, f := range files {
		marker, next := src.Line(line), line+1+bytes.Count(f.Data, []byte("\n"))
		switch {
		case !isLocal(f.Name):
			return refuse(marker, "use a relative path without .., $ or backslashes",
				"the name %s could lead out of the work folder", f.Name)
		case strings.ContainsFunc(f.Name, unicode.IsControl):
			return refuse(marker, "rename the file", "the name %q holds a control character", f.Name)
		case folders[path.Clean(f.Name)]:
			return refuse(marker, "rename the file", "%s is the name of a folder", f.Name)
		case seen[path.Clean(f.Name)]:
			return refuse(marker, "rename or remove one of them", "the archive has a second file named %s", f.Name)
		}
		seen[path.Clean(f.Name)] = true
		for dir := path.Dir(path.Clean(f.Name)); !folders[dir]; dir = path.Dir(dir) {
			if seen[dir] {
				return refuse(marker, "rename one of them", "%s is a file, and cannot hold %s", dir, f.Name)
			}
			folders[dir] = true
		}
		a.Files = append(a.Files, File{
			f.Name, string(f.Data), marker, src.Span(src.Line(line+1).Start, src.Line(next).Start),
		})
		line = next
	}
	return nil
}

// isLocal refuses "$" since testscript expands variables in names.
func isLocal(name string) bool {
	return filepath.IsLocal(name) && !strings.ContainsAny(name, `$\`)
}

func refuse(span source.Span, help, format string, args ...any) error {
	return diag.Diagnostic{Severity: diag.Error, Span: span, Message: fmt.Sprintf(format, args...), Help: help}
}

// Render returns an archive with a line for each command, after the line first.
// Each command gets the word that mark returns for it, after its conditions.
func Render(first string, commands []Command, files []File, mark func(index int) string) []byte {
	out := txtar.Archive{Comment: []byte(first + "\n")}
	for i, c := range commands {
		// The space in front keeps a line from passing for the start of a file.
		out.Comment = fmt.Appendf(out.Comment, " %s%s %s\n", c.Conditions, mark(i), c.Span.Text())
	}
	for _, f := range files {
		out.Files = append(out.Files, txtar.File{Name: f.Name, Data: []byte(f.Text)})
	}
	return txtar.Format(&out)
}

// Changes returns the edits that give the archive the files of rendered,
// which is what [Render] returned, since rewritten.
func (a *Archive) Changes(rendered []byte) []diag.Edit {
	var edits []diag.Edit
	for _, changed := range txtar.Parse(rendered).Files {
		i := slices.IndexFunc(a.Files, func(f File) bool { return f.Name == changed.Name })
		if i < 0 || a.Files[i].Text == string(changed.Data) {
			continue
		}
		f, text := a.Files[i], string(changed.Data)
		if !strings.HasSuffix(a.Source.Text[:f.body.Start], "\n") {
			text = "\n" + text // the marker ends the archive
		}
		if strings.HasSuffix(a.Source.Text[:f.marker.Start], "\r\n") {
			text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\n", "\r\n")
		}
		edits = append(edits, diag.Edit{Span: f.body, Text: text})
	}
	return edits
}

// IsIn reports whether rendered still has the file as it was.
func (f File) IsIn(rendered []byte) bool {
	return slices.ContainsFunc(txtar.Parse(rendered).Files, func(other txtar.File) bool {
		return other.Name == f.Name && string(other.Data) == f.Text
	})
}

// Edited returns the script with edits made, and every other byte as it was.
func (a *Archive) Edited(edits []diag.Edit) *source.File {
	slices.SortFunc(edits, func(x, y diag.Edit) int { return cmp.Compare(x.Span.Start, y.Span.Start) })
	var out strings.Builder
	done := source.Pos(0)
	for _, e := range edits {
		out.WriteString(a.Source.Text[done:e.Span.Start] + e.Text)
		done = e.Span.End
	}
	return source.New(a.Source.Name, out.String()+a.Source.Text[done:])
}

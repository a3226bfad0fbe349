package fix

import (
	"maps"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A patch holds edits that do not overlap.
type patch struct {
	byFile map[*source.File]*filePatch
	// byPath is by the real path: services may reach one file by several names.
	byPath map[string]*filePatch
}

type filePatch struct {
	file  *source.File
	edits map[source.Pos]diag.Edit // by start
	// claimed marks the bytes that edits replace. An insertion claims the byte after it.
	claimed []bool
}

func newPatch() patch { return patch{map[*source.File]*filePatch{}, map[string]*filePatch{}} }

func (p patch) of(file *source.File) *filePatch {
	if p.byFile[file] == nil {
		path := project.Disk().RealPath(file.Name)
		if p.byPath[path] == nil {
			p.byPath[path] = &filePatch{file, map[source.Pos]diag.Edit{}, make([]bool, len(file.Text)+1)}
		}
		p.byFile[file] = p.byPath[path]
	}
	return p.byFile[file]
}

// add takes all of a fix, or none of it if a part collides with an edit
// already there. An edit that two fixes share is made once.
func (p patch) add(fix *diag.Fix) bool {
	var added []source.Span
	for _, edit := range fix.Edits {
		edit.Span, edit.Text = edit.Span.Original(), Spell(edit)
		f := p.of(edit.Span.File)
		if same, ok := f.edits[edit.Span.Start]; ok && same.Span.End == edit.Span.End && same.Text == edit.Text {
			continue
		}
		bytes := f.bytesOf(edit.Span)
		if slices.Contains(bytes, true) {
			p.remove(added)
			return false
		}
		for i := range bytes {
			bytes[i] = true
		}
		f.edits[edit.Span.Start], added = edit, append(added, edit.Span)
	}
	return true
}

func (f *filePatch) bytesOf(at source.Span) []bool {
	return f.claimed[at.Start:max(at.End, at.Start+1)]
}

func (p patch) remove(spans []source.Span) {
	for _, at := range spans {
		f := p.of(at.File)
		delete(f.edits, at.Start)
		clear(f.bytesOf(at))
	}
}

// text returns what the file becomes.
func (f *filePatch) text() string {
	old := f.file.Text
	var out strings.Builder
	copied := source.Pos(0)
	for _, start := range slices.Sorted(maps.Keys(f.edits)) {
		out.WriteString(old[copied:start])
		out.WriteString(f.edits[start].Text)
		copied = f.edits[start].Span.End
	}
	return out.String() + old[copied:]
}

// Spell returns an edit's text as the user's file must hold it: escaped for any
// quoted string that it lands in, and with the line ends of the first line.
func Spell(edit diag.Edit) string {
	text, file := edit.Span.Escape(edit.Text), edit.Span.Original().File
	if !strings.HasPrefix(file.Text[file.Line(1).End:], "\r") {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\n", "\r\n")
}

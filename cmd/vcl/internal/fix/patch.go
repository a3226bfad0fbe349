package fix

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A patch holds, by path, edits that are in order and do not overlap.
type patch map[string][]diag.Edit

// add takes all of a fix, or none of it if a part collides with an edit
// already there. An edit that two fixes share is made once.
func (p patch) add(fix *diag.Fix) bool {
	var added []diag.Edit
	for _, edit := range fix.Edits {
		edit.Span, edit.Text = edit.Span.Original(), edit.Span.Escape(edit.Text)
		path := edit.Span.File.Name
		edits := p[path]
		i, taken := slices.BinarySearchFunc(edits, edit, byStart)
		if taken && edits[i].Span.End == edit.Span.End && edits[i].Text == edit.Text {
			continue
		}
		if taken || i > 0 && edits[i-1].Span.End > edit.Span.Start || i < len(edits) && edits[i].Span.Start < edit.Span.End {
			p.remove(added)
			return false
		}
		p[path], added = slices.Insert(edits, i, edit), append(added, edit)
	}
	return true
}

func (p patch) remove(edits []diag.Edit) {
	for _, edit := range edits {
		path := edit.Span.File.Name
		i, _ := slices.BinarySearchFunc(p[path], edit, byStart)
		p[path] = slices.Delete(p[path], i, i+1)
	}
}

func byStart(a, b diag.Edit) int { return cmp.Compare(a.Span.Start, b.Span.Start) }

// texts returns the new text of each file that the patch changes.
func (p patch) texts() map[string]string {
	texts := map[string]string{}
	for path, edits := range p {
		if len(edits) == 0 {
			continue
		}
		var out strings.Builder
		old, copied := edits[0].Span.File.Text, source.Pos(0)
		for _, edit := range edits {
			out.WriteString(old[copied:edit.Span.Start])
			out.WriteString(withLineEnds(edit))
			copied = edit.Span.End
		}
		if text := out.String() + old[copied:]; text != old {
			texts[path] = text
		}
	}
	return texts
}

// withLineEnds returns an edit's text with the line ends of the file's first line.
func withLineEnds(edit diag.Edit) string {
	if first, _, _ := strings.Cut(edit.Span.File.Text, "\n"); !strings.HasSuffix(first, "\r") {
		return edit.Text
	}
	return strings.ReplaceAll(strings.ReplaceAll(edit.Text, "\r\n", "\n"), "\n", "\r\n")
}

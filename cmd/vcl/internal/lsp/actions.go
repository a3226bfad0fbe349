package lsp

import (
	"slices"
	"strings"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/vcl/vcl/cmd/vcl/internal/fix"
	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func (w *workspace) codeActions(p *protocol.CodeActionParams) (actions []protocol.CodeAction) {
	d := w.codeDocument(p.TextDocument)
	if d == nil {
		return nil
	}
	asked := func(kind protocol.CodeActionKind) bool {
		return slices.ContainsFunc(p.Context.Only, func(only protocol.CodeActionKind) bool {
			return strings.HasPrefix(string(kind)+".", string(only)+".")
		})
	}
	if len(p.Context.Only) == 0 || asked(protocol.CodeActionKindQuickFix) {
		actions = w.quickFixes(d, p.Range)
	}
	// It lints several times over, and editors ask for actions whenever the cursor moves.
	if asked(protocol.CodeActionKindSourceFixAll) {
		actions = append(actions, w.fixAll(d)...)
	}
	return actions
}

// quickFixes returns the fixes of the findings on the selected lines.
func (a *analysis) quickFixes(d *document, selected protocol.Range) (actions []protocol.CodeAction) {
	// Each action costs a pass over the file, and a selection may hold every finding.
	const most = 50
	offered := map[*diag.Fix]bool{} // findings may share one
	for _, finding := range a.findings {
		if len(offered) >= most {
			break
		}
		at, ok := a.locate(finding.Span)
		isSelected := at.Range.End.Line >= selected.Start.Line && at.Range.Start.Line <= selected.End.Line
		if !ok || at.URI != d.uri || !isSelected {
			continue
		}
		proposals := []*diag.Fix{finding.Fix, finding.UnsafeFix, suggestionFix(finding), ignoreCommentFix(finding)}
		for _, proposal := range proposals {
			if offered[proposal] {
				continue
			}
			offered[proposal] = true
			if edit := a.edit(proposal); edit != nil {
				actions = append(actions, protocol.CodeAction{
					Title: diag.Printable(proposal.Title), Kind: new(protocol.CodeActionKindQuickFix), Edit: edit,
					Diagnostics: []protocol.Diagnostic{a.diagnostic(finding, at.Range)},
					IsPreferred: new(proposal == finding.Fix),
				})
			}
		}
	}
	return actions
}

// edit returns nil unless all of the fix lies in text that the user can edit.
func (a *analysis) edit(proposal *diag.Fix) *protocol.WorkspaceEdit {
	if proposal == nil || len(proposal.Edits) == 0 {
		return nil
	}
	changes := map[uri.URI][]protocol.TextEdit{}
	for _, edit := range proposal.Edits {
		at, ok := a.locate(edit.Span)
		if !ok || !edit.Span.Editable() {
			return nil
		}
		edit.Text = edit.Span.Escape(edit.Text)
		changes[at.URI] = append(changes[at.URI], protocol.TextEdit{Range: at.Range, NewText: fix.Spell(edit)})
	}
	return &protocol.WorkspaceEdit{Changes: changes}
}

// suggestionFix takes up a finding's suggestion. That is a guess, so it is no Fix
// that vcl lint would apply unseen, but here the user sees it.
func suggestionFix(finding diag.Diagnostic) *diag.Fix {
	near, ok := strings.CutPrefix(finding.Help, "did you mean ")
	near = strings.TrimPrefix(strings.TrimSuffix(near, "?"), ".") // a property's span leaves out its dot
	if !ok || finding.Fix != nil || finding.UnsafeFix != nil || !isWord(near) || !isWord(finding.Span.Text()) {
		return nil
	}
	return &diag.Fix{Title: "Change to " + near, Edits: []diag.Edit{{Span: finding.Span, Text: near}}}
}

func isWord(text string) bool {
	scanner := parse.NewScanner(source.New("", text))
	token := scanner.Next()
	return token.Kind == parse.Word && int(token.To-token.From) == len(text)
}

// ignoreCommentFix adds an ignore comment at the end of a finding's line or, if a
// comment or a string is in the way, above it.
func ignoreCommentFix(finding diag.Diagnostic) *diag.Fix {
	at := finding.Span.Original()
	if finding.Severity == diag.Error {
		return nil // Fastly would not ignore it
	}
	line, comment := at.File.Line(at.Line()), "# vcl:ignore "+finding.Rule
	code := whole(at.File)
	if isTerraform(at.File) {
		bodies := heredocs(at.File)
		i := slices.IndexFunc(bodies, func(body source.Span) bool { return touches(body, at.Start) })
		if i < 0 {
			return nil // a comment there would be Terraform's
		}
		code = bodies[i]
	}
	endsFree, startsFree := true, true
	for token := range tokensIn(code) {
		if token.From > line.End {
			break
		}
		coversEnd := token.To > line.End || token.Kind == parse.Comment && token.To == line.End
		coversStart := token.From < line.Start && line.Start < token.To
		endsFree, startsFree = endsFree && !coversEnd, startsFree && !coversStart
	}
	edit := diag.Edit{Span: at.File.Span(line.End, line.End), Text: " " + comment}
	if !endsFree {
		if !startsFree {
			return nil
		}
		indent := strings.TrimSuffix(line.Text(), strings.TrimLeft(line.Text(), " \t"))
		edit = diag.Edit{Span: at.File.Span(line.Start, line.Start), Text: indent + comment + "\n"}
	}
	return &diag.Fix{Title: "Ignore " + finding.Rule + " here", Edits: []diag.Edit{edit}}
}

// fixAll does what vcl lint --fix would for the findings in d.
func (w *workspace) fixAll(d *document) []protocol.CodeAction {
	examine := func(files *project.Files) (diag.List, error) {
		services, err := project.Discover(files, pathsToLoad([]*document{d}), w.options)
		result, _ := lint.Check(services...) // a bad severity is published already
		all := result.Diagnostics
		for i := range all {
			if _, here := w.within(d, all[i].Span); !here {
				all[i].Fix = nil
			}
		}
		return all, err
	}
	files := w.files()
	findings, err := examine(files)
	if err != nil {
		return nil
	}
	whole := &diag.Fix{Title: "Fix all that is safe to fix"}
	for _, change := range fix.All(files, findings, examine).Changes {
		whole.Edits = append(whole.Edits, changedLines(change))
	}
	if edit := w.edit(whole); edit != nil {
		return []protocol.CodeAction{{Title: whole.Title, Kind: new(protocol.CodeActionKindSourceFixAll), Edit: edit}}
	}
	return nil
}

// changedLines replaces from the first line that differs to the last.
func changedLines(change fix.Change) diag.Edit {
	before, after := slices.Collect(strings.Lines(change.Before)), slices.Collect(strings.Lines(change.After))
	start, end := 0, len(change.Before)
	for len(before) > 0 && len(after) > 0 && before[0] == after[0] {
		start, before, after = start+len(before[0]), before[1:], after[1:]
	}
	for len(before) > 0 && len(after) > 0 && before[len(before)-1] == after[len(after)-1] {
		end, before, after = end-len(before[len(before)-1]), before[:len(before)-1], after[:len(after)-1]
	}
	changed := source.New(change.Path, change.Before).Span(source.Pos(start), source.Pos(end))
	return diag.Edit{Span: changed, Text: strings.Join(after, "")}
}

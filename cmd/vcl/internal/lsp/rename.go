package lsp

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
)

// A rename must reach every mention or none. A module may serve several
// services, and each of those may have other modules that use the name, so the
// mentions are gathered outwards: a program joins once it shares a mention with
// those found so far, and brings its own.

// A renameTarget is something that can be renamed.
type renameTarget interface {
	// mentions returns the groups of places in p that must change together.
	mentions(p *check.Program) []mentionGroup
	// validName returns the text that takes the place of each mention, if typed can be the name.
	validName(typed string) (string, error)
}

// A mentionGroup is the places that spell one name in one program.
type mentionGroup struct {
	spans []source.Span
	// checkNewName returns why the name cannot become newName, or nil.
	checkNewName func(newName string) error
}

func refusal(format string, args ...any) error {
	return jsonrpc2.NewError(jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed), fmt.Sprintf(format, args...))
}

// renameTarget returns what the cursor is on, and the part of the document that spells it.
func (c *cursor) renameTarget() (renameTarget, source.Span, error) {
	for n := range namesIn(c.programs) {
		if at, ok := c.mentionOf(n); ok {
			return declaredName{n.keyword, n.Name}, at, n.mayBeRenamed()
		}
	}
	if header, ok := headerIn(c.doc.file.Span(c.token.From, c.token.To)); ok && c.token.Kind == parse.Word {
		return header.headerName, header.span, header.mayBeRenamed()
	}
	return nil, source.Span{}, refusal("only a header, or a name that the service declares, can be renamed")
}

func (w *workspace) prepareRename(p *protocol.PrepareRenameParams) (*protocol.Range, error) {
	c := w.cursor(p.TextDocumentPositionParams)
	if c == nil {
		return nil, nil
	}
	_, at, err := c.renameTarget()
	if err != nil {
		return nil, err
	}
	return new(c.doc.extent(at.Start, at.End)), nil
}

func (w *workspace) rename(p *protocol.RenameParams) (*protocol.WorkspaceEdit, error) {
	c := w.cursor(p.TextDocumentPositionParams)
	if c == nil {
		return nil, nil
	}
	what, at, err := c.renameTarget()
	if err != nil {
		return nil, err
	}
	newName, err := what.validName(strings.TrimSpace(p.NewName))
	if err != nil || newName == at.Text() {
		return nil, err
	}
	spans, err := w.gatherMentions(what, at, newName, slices.Concat(c.programs, w.programsAround(c.doc)))
	if err != nil {
		return nil, err
	}
	edit := &protocol.WorkspaceEdit{Changes: map[uri.URI][]protocol.TextEdit{}}
	for _, at := range w.locations(spans) {
		edit.Changes[at.URI] = append(edit.Changes[at.URI], protocol.TextEdit{Range: at.Range, NewText: newName})
	}
	return edit, nil
}

// programsAround returns the services near d, open or not, and their unit tests.
func (w *workspace) programsAround(d *document) []*check.Program {
	if !d.uri.IsFile() || d.isScript() {
		return nil
	}
	files := w.files()
	programs := w.programsNear(files, d, map[string][]*check.Program{})
	tests, _ := testrunner.Find(cmp.Or(w.folderOf(d.file.Name), filepath.Dir(d.file.Name))) // it need not be saved
	for _, test := range tests {
		if project.KindOf(test.Path) != project.UnitTestFile {
			continue
		}
		if file, err := files.Read(test.Path); err == nil {
			program, _ := w.checkTests(files, file)
			programs = append(programs, program)
		}
	}
	return programs
}

func (a *analysis) gatherMentions(
	what renameTarget, start source.Span, newName string, programs []*check.Program,
) ([]source.Span, error) {
	type candidate struct {
		mentionGroup
		program *check.Program
	}
	var waiting []candidate
	for _, p := range programs {
		for _, group := range what.mentions(p) {
			waiting = append(waiting, candidate{group, p})
		}
	}
	first, _ := a.locate(start)
	spans, found := []source.Span{start}, map[protocol.Location]bool{first: true}
	sharesMention := func(c candidate) bool {
		return slices.ContainsFunc(a.locations(c.spans), func(at protocol.Location) bool { return found[at] })
	}
	for next := slices.IndexFunc(waiting, sharesMention); next >= 0; next = slices.IndexFunc(waiting, sharesMention) {
		joined := waiting[next]
		waiting = slices.Delete(waiting, next, next+1)
		err := cmp.Or(allReadable(joined.program), joined.checkNewName(newName), allEditable(joined.spans))
		if err != nil {
			return nil, err
		}
		spans = append(spans, joined.spans...)
		for _, at := range a.locations(joined.spans) {
			found[at] = true
		}
	}
	if len(spans) == 1 {
		return nil, refusal("%s is in code that cannot be checked, so its other mentions are not known", start.Text())
	}
	return spans, nil
}

// allReadable refuses a program in which a mention could hide.
func allReadable(p *check.Program) error {
	for _, file := range filesOf(p) {
		if p.Service.Unrendered(file) {
			return refusal("the template %s may use the name, and needs its values from vcl.toml", file.Name)
		}
		if _, mistakes := p.Service.Parse(file); mistakes.Worst() == diag.Error {
			return refusal("fix the syntax error at %s first: it may hide a mention", mistakes[0].Span)
		}
	}
	return nil
}

func allEditable(spans []source.Span) error {
	for _, span := range spans {
		switch {
		case span.File.Builtin:
			return refusal("the service's settings use %s too, and would keep the old name", span.Text())
		case !span.Editable():
			return refusal("at %s the name comes from a placeholder; change it there by hand", span)
		}
	}
	return nil
}

package lsp

import (
	"strings"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// format ignores the editor's tab size, so that it agrees with vcl fmt --check.
func (w *workspace) format(p *protocol.DocumentFormattingParams) ([]protocol.TextEdit, error) {
	d := w.codeDocument(p.TextDocument)
	if d == nil || d.isHost() {
		return nil, nil
	}
	var style format.Options
	if d.uri.IsFile() {
		config, err := project.FindConfig(w.files(), d.file.Name, w.options.Config)
		if err != nil {
			return nil, err
		}
		if config != nil {
			style = format.Options(config.Fmt)
		}
	}
	// Code that does not parse already shows why; failing too would nag at each save.
	if formatted, err := format.File(d.file, style); err == nil {
		return d.whiteSpaceEdits(formatted), nil
	}
	return nil, nil
}

// whiteSpaceEdits returns an edit for each stretch of white space that differs in want,
// so that the cursor, marks and folds stay where they are.
func (d *document) whiteSpaceEdits(want string) (edits []protocol.TextEdit) {
	const space = " \t\r\n"
	have := d.file.Text
	at := func(rest string) source.Pos { return source.Pos(len(d.file.Text) - len(rest)) }
	for have != "" || want != "" {
		haveRest, wantRest := strings.TrimLeft(have, space), strings.TrimLeft(want, space)
		// The other text may break the word, as when "a=b" gains spaces.
		shared := 0
		for shared < min(len(haveRest), len(wantRest)) && haveRest[shared] == wantRest[shared] &&
			strings.IndexByte(space, haveRest[shared]) < 0 {
			shared++
		}
		if shared == 0 {
			haveRest, wantRest = "", ""
		}
		if gap := want[:len(want)-len(wantRest)]; gap != have[:len(have)-len(haveRest)] {
			edits = append(edits, protocol.TextEdit{Range: d.extent(at(have), at(haveRest)), NewText: gap})
		}
		have, want = haveRest[shared:], wantRest[shared:]
	}
	return edits
}

package lsp

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/cmd/vcl/internal/sections"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
)

// A commandCursor is a place among a script's commands.
type commandCursor struct {
	doc *document
	pos source.Pos
	// word is the one that pos touches, and before holds the command's earlier ones.
	word   source.Span
	before []string
}

// commandCursor returns nil anywhere else, and in a comment or between quotes.
func (w *workspace) commandCursor(p protocol.TextDocumentPositionParams) *commandCursor {
	d := w.documents[p.TextDocument.URI]
	if d == nil || !d.isScript() {
		return nil
	}
	pos, line := d.offset(p.Position), d.file.Line(int(p.Position.Line)+1)
	typed, rest := d.file.Text[min(line.Start, pos):pos], d.file.Text[pos:line.End]
	inFiles := len(sections.Of(d.file)) > 0 && pos >= sections.Commands(d.file).End
	if inFiles || strings.Count(typed, "'")%2 == 1 || strings.Contains(typed, "#") {
		return nil
	}
	start := strings.LastIndexAny(typed, " \t") + 1
	c := &commandCursor{doc: d, pos: pos, before: strings.Fields(typed[:start])}
	c.word = d.file.Span(pos-source.Pos(len(typed)-start), pos+source.Pos(strings.IndexAny(rest+" ", " \t")))
	for len(c.before) > 0 && (c.before[0] == "!" || strings.HasPrefix(c.before[0], "[")) {
		c.before = c.before[1:]
	}
	return c
}

func (c *commandCursor) atSubject() bool {
	return slices.Equal(c.before, []string{"expect"}) || len(c.before) == 2 && c.before[0] == "capture"
}

func (c *commandCursor) hover() *protocol.Hover {
	var paragraphs []string
	usage, _ := testrunner.ScriptSyntax()
	word := c.word.Text()
	if arguments, ok := usage[word]; ok && len(c.before) == 0 {
		paragraphs = []string{"```\n" + word + " " + arguments + "\n```"}
	} else if sub, variable, ok := strings.Cut(word, ":"); ok && strings.HasPrefix(sub, "vcl_") && c.atSubject() {
		word = variable
	}
	if entry, ok := reference.Variable(word); ok && (c.atSubject() || slices.Equal(c.before, []string{"override"})) {
		paragraphs = describeEntry(entry)
	}
	if paragraphs == nil {
		return nil
	}
	return &protocol.Hover{Contents: markdown(paragraphs...), Range: new(c.doc.extent(c.word.Start, c.word.End))}
}

// definition leads from the name of a file, in the archive or beside it, to that file.
func (c *commandCursor) definition() []source.Span {
	for _, section := range sections.Of(c.doc.file) {
		if section.Name == c.word.Text() {
			return []source.Span{section.Marker}
		}
	}
	beside := filepath.Join(filepath.Dir(c.doc.file.Name), c.word.Text())
	if info, err := os.Stat(beside); err == nil && info.Mode().IsRegular() && len(c.before) > 0 {
		return []source.Span{source.New(beside, "").Span(0, 0)}
	}
	return nil
}

func (c *commandCursor) complete() *protocol.CompletionList {
	list := &protocol.CompletionList{IsIncomplete: true, Items: []protocol.CompletionItem{}}
	usage, _ := testrunner.ScriptSyntax()
	for _, word := range slices.Compact(c.choices()) {
		item := protocol.CompletionItem{
			Label: word, Kind: protocol.CompletionItemKindKeyword,
			TextEdit: &protocol.TextEdit{Range: c.doc.extent(c.word.Start, c.pos), NewText: word},
		}
		if len(c.before) == 0 {
			item.Detail.Set(usage[word])
		}
		list.Items = append(list.Items, item)
	}
	return list
}

func (c *commandCursor) choices() (words []string) {
	usage, subjects := testrunner.ScriptSyntax()
	typed := c.word.Text()
	sub, _, namesSub := strings.Cut(typed, ":")
	state, isState := builtin.LookupState(strings.TrimPrefix(sub, "vcl_"))
	switch {
	case len(c.before) == 0:
		return slices.Sorted(maps.Keys(usage))
	case c.atSubject() && namesSub && isState:
		return variablesIn(state.Scope(), sub+":")
	case c.atSubject():
		for _, subject := range subjects {
			// Capitals stand for what the user must fill in.
			if stem := subject[:strings.IndexFunc(subject+"A", unicode.IsUpper)]; !strings.HasPrefix(stem, "vcl_") {
				words = append(words, stem)
			}
		}
		for state := range builtin.Everywhere.States() {
			words = append(words, state.Sub()+":")
		}
	case slices.Equal(c.before, []string{"override"}):
		return variablesIn(builtin.Everywhere, "")
	case strings.HasPrefix(typed, "-"):
		isSeparator := func(r rune) bool { return strings.ContainsRune(" []", r) }
		for word := range strings.FieldsFuncSeq(usage[c.before[0]], isSeparator) {
			if strings.HasPrefix(word, "-") && !slices.Contains(words, word) {
				words = append(words, word)
			}
		}
	}
	return words
}

func variablesIn(scope builtin.Scope, prefix string) (words []string) {
	for v := range builtin.Variables() {
		if name, _, _ := strings.Cut(v.Name, "{"); !v.Deprecated && v.Read&scope != 0 {
			words = append(words, prefix+name)
		}
	}
	return words
}

package lsp

import (
	"slices"
	"strconv"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A completion collects what could stand at a cursor.
type completion struct {
	*cursor
	where reach
	// typed is the part of the word before the cursor, which an item replaces.
	typed   string
	replace protocol.Range
	items   []protocol.CompletionItem
	offered map[string]bool
}

func (w *workspace) complete(p *protocol.CompletionParams) *protocol.CompletionList {
	if c := w.commandCursor(p.TextDocumentPositionParams); c != nil {
		return c.complete()
	}
	at := w.cursor(p.TextDocumentPositionParams)
	if at == nil || at.token.Kind != parse.Word && at.text() != "" {
		return nil
	}
	c := &completion{
		cursor: at, where: at.reach(), offered: map[string]bool{},
		typed: at.doc.file.Text[at.token.From:at.pos], replace: at.doc.extent(at.token.From, at.pos),
	}
	switch {
	case c.in("backend") || c.in("director"):
		c.property()
	case c.in("table") && slices.Contains(c.statement, ":"):
		c.names(func(n name) bool { return len(c.heading) > 2 && n.typ.String() == c.heading[2] && n.sub == nil })
	case c.inCode():
		c.code()
	case c.depth == 0:
		c.declaration()
	}
	// Each dot narrows what is offered, so the editor must ask again.
	return &protocol.CompletionList{IsIncomplete: true, Items: c.items}
}

// offer adds a word unless it lies outside the namespace typed so far.
// Finer matching is the editor's.
func (c *completion) offer(word string, kind protocol.CompletionItemKind, detail string, doc ...string) {
	if c.offered[word] || !strings.HasPrefix(word, c.typed[:strings.LastIndexByte(c.typed, '.')+1]) {
		return
	}
	c.offered[word] = true
	// Editors end a word at a dot, so say what is replaced.
	item := protocol.CompletionItem{Label: word, Kind: kind}
	item.TextEdit = &protocol.TextEdit{Range: c.replace, NewText: word}
	if detail != "" {
		item.Detail.Set(detail)
	}
	if text := markdown(doc...); text.Value != "" {
		item.Documentation = text
	}
	c.items = append(c.items, item)
}

func (c *completion) keywords(words ...string) {
	for _, word := range words {
		c.offer(word, protocol.CompletionItemKindKeyword, "")
	}
}

func (c *completion) declaration() {
	switch {
	case c.after():
		c.keywords(reference.DeclarationKeywords()...)
		c.keywords("include")
		if !c.afterDeclaration {
			c.statementStart() // the file may yet become a snippet
		}
	case c.after("sub"):
		for state := range builtin.Everywhere.States() {
			if !slices.ContainsFunc(c.programs, func(p *check.Program) bool { return p.States[state].Custom }) {
				c.offer(state.Sub(), protocol.CompletionItemKindFunction, state.Node().String())
			}
		}
	case len(c.statement) == 2 && c.statement[0] == "director":
		for kind := range check.ShieldDirector {
			c.keywords(kind.String())
		}
	case len(c.statement) > 1 && (c.statement[0] == "sub" || c.statement[0] == "table"):
		c.types()
	case !c.afterDeclaration && !isDeclarationKeyword(c.statement[0]):
		c.code()
	}
}

func (c *completion) property() {
	switch {
	case c.after("."):
		for word := range strings.FieldsSeq(propertiesOf(c.heading[0], c.depth)) {
			c.offer(word, protocol.CompletionItemKindProperty, "")
		}
	case c.after(".", "backend", "="):
		c.names(func(n name) bool { return n.typ == builtin.Backend && n.sub == nil && n.Name != c.heading[1] })
	}
}

func (c *completion) code() {
	switch {
	case c.after():
		c.statementStart()
	case c.after("set"):
		c.locals()
		c.variables(func(v *builtin.Variable) bool { return c.where.allows(v.Write) })
	case c.after("add"):
		c.variables(func(v *builtin.Variable) bool { return isHeader(v) && c.where.allows(v.Write) })
	case c.after("unset"), c.after("remove"):
		c.variables(func(v *builtin.Variable) bool { return v.Unsettable && c.where.allows(v.Write) })
	case c.after("call"):
		c.names(func(n name) bool { return n.sub != nil && n.typ == builtin.Void && c.canCall(n.sub) })
	case c.after("return", "(") && !c.returnsValue():
		c.actions()
	case c.after("else"):
		c.keywords("if")
	case c.after("declare"):
		c.keywords("local")
	case c.statement[0] == "declare" && len(c.statement) == 3:
		c.types()
	case c.statement[0] == "declare" && len(c.statement) < 3, c.after("goto"), c.after("include"):
	default:
		c.operand()
	}
}

func (c *completion) statementStart() {
	for _, keyword := range reference.StatementKeywords() {
		if c.where.allows(keywordScope(keyword)) {
			c.keywords(keyword)
		}
	}
	c.functions(func(f *builtin.Function) bool { return f.Result == builtin.Void })
}

func (c *completion) returnsValue() bool {
	return slices.ContainsFunc(c.enclosing(), func(sub *check.Sub) bool { return sub.Result > builtin.Void })
}

func (c *completion) actions() {
	for state := range c.where.scope.States() {
		for _, action := range state.Actions() {
			if c.where.allows(statesAllowing(action)) {
				c.keywords(action.String())
			}
		}
	}
}

func (c *completion) types() {
	for typ := builtin.String; typ <= builtin.Regex; typ++ {
		c.offer(typ.String(), protocol.CompletionItemKindTypeParameter, "")
	}
}

func (c *completion) operand() {
	want := builtin.Invalid
	if f, i := c.callee(); f != nil && i < len(f.Params) {
		want = f.Params[i].Type
		c.keywords(f.Params[i].Choices...)
	} else if c.after("set", "req.backend", "=") {
		want = builtin.Backend
	}
	// Most types convert to each other. These convert to none.
	exact := want == builtin.Backend || want >= builtin.Table
	fits := func(typ builtin.Type) bool {
		isValue := builtin.Void < typ && typ < builtin.Table
		return typ == want || isValue && !exact
	}
	if !exact || want == builtin.Backend {
		c.locals()
	}
	c.names(func(n name) bool { return fits(n.typ) && (n.sub == nil || c.canCall(n.sub)) })
	c.variables(func(v *builtin.Variable) bool { return fits(v.Type) && c.where.allows(v.Read) })
	c.functions(func(f *builtin.Function) bool { return fits(f.Result) })
	if !exact {
		c.keywords("true", "false")
	}
}

func (c *completion) canCall(sub *check.Sub) bool {
	return !strings.HasPrefix(sub.Name, "vcl_") && !c.inSub(sub.Name)
}

func (c *completion) offerName(n name) {
	// What is half typed looks like a name from outside the files.
	if !n.External || n.Name != c.text() {
		_, kind := kinds(n.keyword)
		c.offer(n.Name, kind, n.heading(), escape(commentAbove(n.Span)))
	}
}

func (c *completion) names(wanted func(name) bool) {
	for _, p := range c.programs {
		for _, n := range globals(p) {
			if wanted(n) {
				c.offerName(n)
			}
		}
	}
}

func (c *completion) locals() {
	for _, sub := range c.enclosing() {
		for _, local := range sub.Locals {
			if at, here := c.within(c.doc, local.NameSpan); local.NameSpan.File != nil && (!here || at.End < c.pos) {
				c.offerName(localName(local))
			}
		}
	}
}

func (c *completion) functions(wanted func(*builtin.Function) bool) {
	for f := range builtin.Functions() {
		if !f.Deprecated && c.where.allows(f.Scope) && wanted(f) {
			c.offer(f.Name, protocol.CompletionItemKindFunction, f.Signature(), escape(f.Doc))
		}
	}
}

func isHeader(v *builtin.Variable) bool { return strings.HasSuffix(v.Name, ".http.{NAME}") }

func (c *completion) variables(wanted func(*builtin.Variable) bool) {
	for v := range builtin.Variables() {
		if !v.Deprecated && wanted(v) {
			for _, word := range c.spellings(v) {
				c.offer(word, protocol.CompletionItemKindVariable, v.Type.String(), escape(v.Doc))
			}
		}
	}
}

// spellings returns a variable's name or, for a family, those of its members.
func (c *completion) spellings(v *builtin.Variable) (words []string) {
	prefix, rest, isFamily := strings.Cut(v.Name, "{")
	_, suffix, _ := strings.Cut(rest, "}")
	switch {
	case !isFamily:
		return []string{v.Name}
	case !strings.HasPrefix(c.typed, prefix):
		return []string{prefix} // its members would swamp the list
	case isHeader(v):
		words = c.headers()
	case rest == "N}":
		for group := range 10 {
			words = append(words, strconv.Itoa(group))
		}
	default:
		for n := range namesIn(c.programs) {
			if n.keyword+"." == prefix && !n.External {
				words = append(words, n.Name)
			}
		}
	}
	for i, member := range words {
		words[i] = prefix + member + suffix
	}
	return words
}

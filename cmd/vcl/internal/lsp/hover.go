package lsp

import (
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func (w *workspace) hover(p *protocol.HoverParams) *protocol.Hover {
	if c := w.commandCursor(p.TextDocumentPositionParams); c != nil {
		return c.hover()
	}
	c := w.cursor(p.TextDocumentPositionParams)
	if c == nil || c.token.Kind != parse.Word {
		return nil
	}
	paragraphs := c.describeWord()
	if c.inCode() && (paragraphs != nil || c.after()) {
		paragraphs = append(paragraphs, c.describeLine())
	}
	contents := markdown(paragraphs...)
	if contents.Value == "" {
		return nil
	}
	return &protocol.Hover{Contents: contents, Range: new(c.doc.extent(c.token.From, c.token.To))}
}

func (c *cursor) describeWord() []string {
	if names := c.named(); len(names) > 0 {
		return describeName(names[0])
	}
	word := c.text()
	isCall := strings.HasPrefix(strings.TrimLeft(c.doc.file.Text[c.token.To:], " \t"), "(")
	isStatement := word == "if" && (c.after() || c.after("else"))
	if f := builtin.LookupFunction(word); f != nil && isCall && !isStatement {
		return describeEntry(reference.Function(f))
	}
	if entry, ok := reference.Variable(word); ok {
		return describeEntry(entry)
	}
	if action, ok := builtin.LookupAction(word); ok && c.after("return", "(") {
		states := reference.States(statesAllowing(action))
		return []string{codeBlock("return(" + word + ")"), "Allowed in " + states + "."}
	}
	return nil
}

func describeEntry(entry reference.Entry) []string {
	paragraphs := []string{codeBlock(entry.Heading)}
	for _, paragraph := range entry.Paragraphs {
		parts := strings.Split(paragraph, "`")
		for i := 0; i < len(parts); i += 2 { // the others are code
			parts[i] = escape(parts[i])
		}
		paragraphs = append(paragraphs, strings.Join(parts, "`"))
	}
	return paragraphs
}

func describeName(n name) []string {
	paragraphs := []string{codeBlock(n.heading()), escape(commentAbove(n.Span))}
	switch {
	case n.External:
		return append(paragraphs, "No file here declares it.")
	case n.sub == nil:
		return paragraphs
	case n.sub.Unreached:
		return append(paragraphs, "No state calls it. It would fit in "+reference.States(n.sub.Scope)+".")
	}
	return append(paragraphs, "Runs "+describeScope(n.sub.Scope)+".")
}

// commentAbove returns the words of the line comments that stand just above a declaration.
func commentAbove(declaration source.Span) string {
	if declaration = declaration.Original(); declaration.File == nil {
		return ""
	}
	var lines []string
	for n := declaration.Line() - 1; n > 0; n-- {
		line := strings.TrimSpace(declaration.File.Line(n).Text())
		if !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "//") || strings.HasPrefix(line, "#FASTLY") {
			break
		}
		lines = append(lines, strings.TrimSpace(strings.TrimLeft(line, "#/")))
	}
	slices.Reverse(lines)
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

func (c *cursor) describeLine() string {
	r := c.reach()
	if !r.certain {
		return ""
	}
	text := "This line runs " + describeScope(r.scope) + "."
	writes := c.after("set") || c.after("add") || c.after("unset") || c.after("remove")
	if writes && strings.HasPrefix(c.text(), "req.") && statesOn(r.scope, builtin.DeliveryNode) != r.scope {
		text += " The fetch node has a copy of `req`: the delivery node never sees what is written there."
	}
	return text
}

// describeScope says where states run, as in "in `vcl_miss`, on the fetch node".
func describeScope(scope builtin.Scope) string {
	var parts []string
	for _, node := range []builtin.Node{builtin.DeliveryNode, builtin.FetchNode, builtin.EitherNode} {
		if states := statesOn(scope, node); states != 0 {
			parts = append(parts, fmt.Sprintf("in %s, on the %s", reference.States(states), node))
		}
	}
	return strings.Join(parts, "; and ")
}

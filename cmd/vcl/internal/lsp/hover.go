package lsp

import (
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func (w *workspace) hover(p *protocol.HoverParams) *protocol.Hover {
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
		return describeFunction(f)
	}
	if v, _ := builtin.LookupVariable(withoutSubfield(word)); v != nil {
		return slices.Concat([]string{codeBlock(word + " " + v.Type.String())}, describeVariable(v))
	}
	if action, ok := builtin.LookupAction(word); ok && c.after("return", "(") {
		return []string{codeBlock("return(" + word + ")"), "Allowed in " + listStates(statesAllowing(action)) + "."}
	}
	return nil
}

func describeVariable(v *builtin.Variable) []string {
	var access string
	switch {
	case v.Read == v.Write:
		access = "Read and set in " + listStates(v.Read) + "."
	case v.Write == 0:
		access = "Read in " + listStates(v.Read) + ". It cannot be set."
	case v.Read == 0:
		access = "Set in " + listStates(v.Write) + ". It cannot be read."
	default:
		access = "Read in " + listStates(v.Read) + ". Set in " + listStates(v.Write) + "."
	}
	return []string{deprecation(v.Deprecated, v.Successor), escape(v.Doc), access, approximation(v.Approximation)}
}

func describeFunction(f *builtin.Function) []string {
	var scope string
	if f.Scope != builtin.Everywhere {
		scope = "Allowed in " + listStates(f.Scope) + "."
	}
	return []string{codeBlock(f.Signature()), deprecation(f.Deprecated, f.Successor), escape(f.Doc), scope, approximation(f.Approximation)}
}

func deprecation(deprecated bool, successor string) string {
	switch {
	case successor != "":
		return "**Deprecated**: use `" + successor + "`."
	case deprecated:
		return "**Deprecated.**"
	}
	return ""
}

func approximation(text string) string {
	if text == "" {
		return ""
	}
	return "Run locally: " + escape(text)
}

func describeName(n name) []string {
	paragraphs := []string{codeBlock(n.heading()), escape(commentAbove(n.Span))}
	switch {
	case n.External:
		return append(paragraphs, "No file here declares it.")
	case n.sub == nil:
		return paragraphs
	case n.sub.Unreached:
		return append(paragraphs, "No state calls it. It would fit in "+listStates(n.sub.Scope)+".")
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
			parts = append(parts, fmt.Sprintf("in %s, on the %s", listStates(states), node))
		}
	}
	return strings.Join(parts, "; and ")
}

func statesOn(scope builtin.Scope, node builtin.Node) builtin.Scope {
	return scope & statesWhere(func(state builtin.State) bool { return state.Node() == node })
}

func statesAllowing(action builtin.Action) builtin.Scope {
	return statesWhere(func(state builtin.State) bool { return state.Allows(action) })
}

func statesWhere(holds func(builtin.State) bool) (scope builtin.Scope) {
	for state := range builtin.Everywhere.States() {
		if holds(state) {
			scope |= state.Scope()
		}
	}
	return scope
}

func listStates(scope builtin.Scope) string {
	switch scope {
	case 0:
		return "no state"
	case builtin.Everywhere:
		return "every state"
	}
	return "`" + strings.ReplaceAll(scope.String(), ", ", "`, `") + "`"
}

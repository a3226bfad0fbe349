package lsp

import (
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

func (w *workspace) outline(p *protocol.DocumentSymbolParams) (symbols []protocol.DocumentSymbol) {
	d := w.codeDocument(p.TextDocument)
	if d == nil {
		return nil
	}
	for _, region := range w.regions(d) {
		tree, _ := parse.File(source.New("", region.Text()))
		for _, node := range tree.Nodes {
			if symbol, ok := d.symbol(node, region.Start); ok {
				symbols = append(symbols, symbol)
			}
		}
	}
	return symbols
}

// symbol describes a node of the region that begins at start.
func (d *document) symbol(node parse.Node, start source.Pos) (symbol protocol.DocumentSymbol, ok bool) {
	var keyword string
	var name *parse.Name
	switch node := node.(type) {
	case *parse.SubDecl:
		keyword, name = "sub", node.Name
	case *parse.BackendDecl:
		keyword, name = "backend", node.Name
	case *parse.DirectorDecl:
		keyword, name = "director", node.Name
	case *parse.TableDecl:
		keyword, name = "table", node.Name
	case *parse.ACLDecl:
		keyword, name = "acl", node.Name
	case *parse.RateCounterDecl:
		keyword, name = "ratecounter", node.Name
	case *parse.PenaltyBoxDecl:
		keyword, name = "penaltybox", node.Name
	case *parse.DescribeDecl:
		keyword, name = "describe", node.Name
		for _, sub := range node.Subs {
			if test, ok := d.symbol(sub, start); ok {
				symbol.Children = append(symbol.Children, test)
			}
		}
	}
	if name == nil {
		return symbol, false
	}
	symbol.Name, symbol.Detail = name.Text, &keyword
	symbol.Kind, _ = kinds(keyword)
	symbol.Range = d.extent(start+node.Pos(), start+node.End())
	symbol.SelectionRange = d.extent(start+name.From, start+name.To)
	return symbol, true
}

// symbols searches the services of the open documents.
func (w *workspace) symbols(p *protocol.WorkspaceSymbolParams) (symbols []protocol.SymbolInformation) {
	for _, program := range w.programs {
		for _, n := range globals(program) {
			at, ok := w.locate(n.NameSpan)
			if ok && strings.Contains(strings.ToLower(n.Name), strings.ToLower(p.Query)) {
				symbol := protocol.SymbolInformation{Location: at}
				symbol.Name = n.Name
				symbol.Kind, _ = kinds(n.keyword)
				symbols = append(symbols, symbol)
			}
		}
	}
	slices.SortFunc(symbols, func(a, b protocol.SymbolInformation) int {
		return compareLocations(a.Location, b.Location)
	})
	return slices.CompactFunc(symbols, func(a, b protocol.SymbolInformation) bool { return a.Location == b.Location })
}

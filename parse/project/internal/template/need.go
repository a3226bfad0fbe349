package template

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/source"
)

// A Need is a value that a template lacks.
type Need struct {
	// Name is one of Terraform's variables or, if Literal, the text to replace.
	Name    string
	Literal bool
	// Kind is what the template seems to expect.
	Kind document.Kind
}

// reportMissing notes the values that the placeholders need, in a remark at the first.
func (r *Result) reportMissing(first placeholder, open []placeholder) {
	const most = 40
	var names []string
	seen := map[string]bool{}
	for _, p := range open {
		for _, name := range p.names {
			if seen[name] {
				continue
			}
			seen[name], names = true, append(names, name)
			need := Need{Name: name, Kind: document.String}
			if p.syntax != terraformSyntax {
				need.Name, need.Literal = r.File.Text[p.start:p.end], true
			}
			r.Needs = append(r.Needs, need)
		}
	}
	if len(names) > most {
		names = append(names[:most], "and more")
	}
	firstLine, _, _ := strings.Cut(r.File.Text[first.start:first.end], "\n")
	r.Remark = &diag.Diagnostic{
		Severity: diag.Warning,
		Rule:     rule,
		Message:  "this template needs values for " + cmp.Or(strings.Join(names, ", "), firstLine),
		Span:     r.File.Span(source.Pos(first.start), source.Pos(first.start+len(strings.TrimSpace(firstLine)))),
	}
	switch {
	case first.syntax == terraformSyntax && len(first.names) > 0:
		r.Remark.Help = "give them in vcl.toml under [template], as in " + first.names[0] + ` = "..."`
	case slices.ContainsFunc(open, func(p placeholder) bool { return p.control }):
		r.Remark.Help = "its conditions and loops cannot be run here: to run it, render it with its own tool"
		r.Needs = nil // no value would help
	default:
		r.Remark.Help = "give them in vcl.toml under [replace], as in '" + firstLine + `' = "..."`
	}
}

// guessKinds tells the kind of each value from how the template uses it.
func (t terraformTemplate) guessKinds(needs []Need) {
	byName := map[string]*Need{}
	for i := range needs {
		byName[needs[i].Name] = &needs[i]
	}
	use := func(expr hclsyntax.Expression, kind document.Kind) {
		if loop, ok := expr.(counted); ok {
			expr = loop.Expression.(*hclsyntax.ParenthesesExpr).Expression
		}
		variable, ok := expr.(*hclsyntax.ScopeTraversalExpr)
		if !ok {
			return
		}
		if len(variable.Traversal) > 1 {
			kind = document.List
			if _, isAttribute := variable.Traversal[1].(hcl.TraverseAttr); isAttribute {
				kind = document.Table
			}
		}
		if need := byName[variable.Traversal.RootName()]; need != nil && need.Kind == document.String {
			need.Kind = kind
		}
	}
	_ = hclsyntax.VisitAll(t.root, func(node hclsyntax.Node) hcl.Diagnostics {
		switch node := node.(type) {
		case *hclsyntax.ScopeTraversalExpr:
			use(node, document.String)
		case *hclsyntax.ConditionalExpr:
			use(node.Condition, document.Bool)
		case *hclsyntax.ForExpr:
			use(node.CollExpr, document.List)
		case *hclsyntax.FunctionCallExpr:
			if node.Name == "join" && len(node.Args) == 2 {
				use(node.Args[1], document.List)
			} else if node.Name == "lookup" && len(node.Args) > 0 {
				use(node.Args[0], document.Table)
			}
		}
		return nil
	})
}

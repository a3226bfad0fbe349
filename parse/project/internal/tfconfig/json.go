package tfconfig

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	hcljson "github.com/hashicorp/hcl/v2/json"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// parseJSON turns a .tf.json or .tfvars.json file into the syntax of the usual kind.
//
// JSON does not tell nested blocks from attributes. They all become
// attributes, which the reader of a service takes for blocks where it wants
// some. Only dynamic blocks need to be known here.
func (r *Reader) parseJSON(file *source.File) (*hclsyntax.Body, *diag.Diagnostic) {
	text := []byte(file.Text)
	if strings.HasPrefix(file.Text, source.ByteOrderMark) {
		copy(text, "   ")
	}
	// The standard library bounds the nesting, which HCL does not.
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok {
		at := source.Pos(max(syntax.Offset-1, 0))
		return &hclsyntax.Body{}, new(finding(diag.Error, file.Span(at, at), "this is not JSON: %v", syntax))
	}
	root, problems := hcljson.ParseExpression(text, r.register(file))
	t := &translator{reader: r, problem: r.firstError(problems), templates: IsSource(file.Name)}
	if !t.templates {
		return t.body(root), t.problem
	}
	body := &hclsyntax.Body{}
	labels := map[string]int{"resource": 2, "data": 2, "module": 1, "variable": 1, "output": 1, "locals": 0}
	for _, pair := range pairsOf(root) {
		if count, ok := labels[keyOf(pair)]; ok {
			body.Blocks = append(body.Blocks, t.blocks(hclsyntax.Block{Type: keyOf(pair)}, pair, count)...)
		}
	}
	return body, t.problem
}

type translator struct {
	reader *Reader
	// templates says that strings may hold ${...}.
	templates bool
	problem   *diag.Diagnostic
}

func pairsOf(expr hcl.Expression) []hcl.KeyValuePair {
	pairs, _ := hcl.ExprMap(expr) // what is no object has none
	return pairs
}

func keyOf(pair hcl.KeyValuePair) string {
	key, _ := pair.Key.Value(nil)
	return key.AsString()
}

// blocks returns the blocks under a key, which need so many more labels. At each level a list may hold several.
func (t *translator) blocks(head hclsyntax.Block, at hcl.KeyValuePair, labels int) (blocks []*hclsyntax.Block) {
	objects, notList := hcl.ExprList(at.Value)
	if notList != nil {
		objects = []hcl.Expression{at.Value}
	}
	for _, object := range objects {
		if labels == 0 {
			block := head
			block.TypeRange, block.Body = at.Key.Range(), t.body(object)
			blocks = append(blocks, &block)
			continue
		}
		for _, pair := range pairsOf(object) {
			inner := hclsyntax.Block{Type: head.Type, Labels: append(slices.Clip(head.Labels), keyOf(pair))}
			blocks = append(blocks, t.blocks(inner, pair, labels-1)...)
		}
	}
	return blocks
}

func (t *translator) body(object hcl.Expression) *hclsyntax.Body {
	body := &hclsyntax.Body{Attributes: hclsyntax.Attributes{}}
	for _, pair := range pairsOf(object) {
		switch name := keyOf(pair); {
		case name == "//":
		case t.templates && name == "dynamic":
			body.Blocks = append(body.Blocks, t.blocks(hclsyntax.Block{Type: name}, pair, 1)...)
		case t.templates && name == "content" && pairsOf(pair.Value) != nil:
			body.Blocks = append(body.Blocks, t.blocks(hclsyntax.Block{Type: name}, pair, 0)...)
		default:
			body.Attributes[name] = &hclsyntax.Attribute{Name: name, Expr: t.expression(pair.Value),
				NameRange: pair.Key.Range()}
		}
	}
	return body
}

func (t *translator) expression(expr hcl.Expression) hclsyntax.Expression {
	if items, notList := hcl.ExprList(expr); notList == nil {
		list := &hclsyntax.TupleConsExpr{SrcRange: expr.Range()}
		for _, item := range items {
			list.Exprs = append(list.Exprs, t.expression(item))
		}
		return list
	}
	if pairs, notObject := hcl.ExprMap(expr); notObject == nil {
		object := &hclsyntax.ObjectConsExpr{SrcRange: expr.Range()}
		for _, pair := range pairs {
			object.Items = append(object.Items,
				hclsyntax.ObjectConsItem{KeyExpr: t.expression(pair.Key), ValueExpr: t.expression(pair.Value)})
		}
		return object
	}
	value, _ := expr.Value(nil) // a literal
	if t.templates && value.Type() == cty.String {
		written := t.reader.span(expr.Range())
		written.Start++ // past the quote
		var text output
		text.literal(value.AsString(), written, source.TerraformString)
		for i := range text.pieces {
			text.pieces[i].Escaping = source.JSONString
		}
		template, problem := t.reader.parseTemplate(text.file(written), false)
		if problem == nil {
			return &jsonString{template}
		}
		t.problem = problem
	}
	return &hclsyntax.LiteralValueExpr{Val: value, SrcRange: expr.Range()}
}

// A jsonString is a template that has no quotes around it.
type jsonString struct{ hclsyntax.Expression }

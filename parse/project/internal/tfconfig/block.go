package tfconfig

import (
	"encoding/json"
	"iter"
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"github.com/vcl/vcl/parse/project/internal/tffunc"
)

// expandDynamic returns the bodies that a nested block stands for, each with its scope.
func (s *scope) expandDynamic(block *hclsyntax.Block) iter.Seq2[*hclsyntax.Body, *scope] {
	return func(yield func(*hclsyntax.Body, *scope) bool) {
		if !isDynamic(block) {
			yield(block.Body, s)
			return
		}
		forEach, iterator := block.Body.Attributes["for_each"], block.Labels[0]
		content := slices.IndexFunc(block.Body.Blocks, func(b *hclsyntax.Block) bool { return b.Type == "content" })
		if forEach == nil || content < 0 {
			s.mistake(block.DefRange(), "a dynamic block needs for_each and content")
			return
		}
		if renamed := block.Body.Attributes["iterator"]; renamed != nil {
			iterator = keyword(renamed.Expr)
		}
		before := len(s.log.guesses)
		items := s.items(forEach.Expr)
		given := slices.Concat(s.given, s.log.guesses[before:])
		for key, item := range items {
			s.budget.spend(costOfCopy) // the next item checks
			inner := s.with(
				map[string]cty.Value{iterator: cty.ObjectVal(map[string]cty.Value{"key": key, "value": item})})
			if inner.given = given; !yield(block.Body.Blocks[content].Body, inner) {
				return
			}
		}
	}
}

func sets(body *hclsyntax.Body, name string) bool {
	return body.Attributes[name] != nil || slices.ContainsFunc(body.Blocks, func(b *hclsyntax.Block) bool {
		return kindOf(b) == name
	})
}

// attributeOrBlocks returns an attribute of a body, or its blocks of a kind as a list of objects.
func (s *scope) attributeOrBlocks(body *hclsyntax.Body, name string) (cty.Value, bool) {
	if attribute := body.Attributes[name]; attribute != nil {
		return s.eval(attribute.Expr), true
	}
	var objects []cty.Value
	for _, block := range body.Blocks {
		if kindOf(block) != name {
			continue
		}
		for body, inner := range s.expandDynamic(block) {
			fields := map[string]cty.Value{}
			for _, name := range slices.Sorted(maps.Keys(body.Attributes)) {
				fields[name] = inner.eval(body.Attributes[name].Expr)
			}
			objects = append(objects, cty.ObjectVal(fields))
		}
	}
	return cty.TupleVal(objects), sets(body, name)
}

// mapping returns an attribute that is set. Before Terraform 0.12, a map could be written as a block.
func (s *scope) mapping(body *hclsyntax.Body, name string) cty.Value {
	value, _ := s.attributeOrBlocks(body, name)
	if body.Attributes[name] == nil && value.LengthInt() == 1 {
		return value.AsValueSlice()[0]
	}
	return value
}

// block evaluates all of a body, less what Terraform itself reads.
func (s *scope) block(body *hclsyntax.Body, at hcl.Range, isResource bool) *Block {
	meta := []string{"count", "for_each", "provider", "depends_on", "lifecycle", "provisioner", "connection",
		"timeouts"}
	b := s.newBlock(at)
	for _, name := range slices.Sorted(maps.Keys(body.Attributes)) {
		if !isResource || !slices.Contains(meta, name) {
			s.addAttribute(b, name, body.Attributes[name].Expr)
		}
	}
	for _, nested := range body.Blocks {
		kind := kindOf(nested)
		if isResource && slices.Contains(meta, kind) {
			continue
		}
		b.Guesses[kind] = append(b.Guesses[kind], reportable(s.log.track(func() {
			for body, inner := range s.expandDynamic(nested) {
				b.Blocks[kind] = append(b.Blocks[kind], inner.block(body, nested.DefRange(), false))
			}
		}))...)
	}
	return b
}

func (e *evaluation) newBlock(at hcl.Range) *Block {
	return &Block{
		Span:       e.span(at),
		Attributes: map[string]*Attribute{}, Blocks: map[string][]*Block{}, Guesses: map[string][]*Guess{},
	}
}

func (s *scope) addAttribute(b *Block, name string, expr hclsyntax.Expression) {
	var value cty.Value
	guesses := s.log.track(func() { value = s.eval(expr) })
	s.addValue(b, name, value, expr.Range(), guesses)
}

// addValue adds an attribute. One that holds objects is added as blocks too,
// as which JSON and Terraform before 0.12 could write them.
func (e *evaluation) addValue(b *Block, name string, value cty.Value, at hcl.Range, guesses []*Guess) {
	if value.IsNull() {
		b.Guesses[name] = reportable(guesses)
		return
	}
	a := &Attribute{Span: e.span(at), Unknown: asUnknown(value) != nil}
	var filled cty.Value
	a.Guesses = reportable(slices.Concat(guesses, e.log.track(func() { filled = e.withStandIns(value) })))
	if filled.Type() == cty.String {
		a.Text = e.origins.of(filled.AsString(), a.Span)
		a.StandIns = e.standIns.spansIn(a.Text)
		a.Guesses = append(a.Guesses, e.standIns.guessesIn(a.Text.Text)...)
	}
	var err error
	if a.JSON, err = (ctyjson.SimpleJSONValue{Value: filled}).MarshalJSON(); err != nil {
		a.JSON, a.Unknown = json.RawMessage("null"), true
		a.Guesses = append(a.Guesses, e.log.track(func() { e.mistake(at, "this value cannot be used: %v", err) })...)
	}
	b.Attributes[name] = a
	objects := []cty.Value{value}
	if tffunc.IsSequence(value) {
		objects = value.AsValueSlice()
	}
	for _, object := range objects {
		if tffunc.IsMapping(object) && name != "items" {
			nested := e.newBlock(at)
			for key, field := range object.Elements() {
				e.addValue(nested, key.AsString(), field, at, nil)
			}
			b.Blocks[name] = append(b.Blocks[name], nested)
		}
	}
}

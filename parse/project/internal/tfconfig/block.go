package tfconfig

import (
	"encoding/json"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/gocty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"github.com/vcl/vcl/parse/project/internal/tffunc"
)

// stepsPerCopy is what a resource, a module or a nested block counts for among the steps.
const stepsPerCopy = 50

// copies are the instances that count or for_each make of a resource or a module.
type copies struct {
	each    []copyOf
	by      repetition
	guesses []*Guess
}

type repetition uint8

const (
	single repetition = iota
	byCount
	byKey
)

type copyOf struct {
	// key is JSON, or empty for a single one.
	key   string
	name  string
	scope *scope
}

func (c copyOf) suffix() string {
	if c.key == "" {
		return ""
	}
	return "[" + c.key + "]"
}

// value returns what a reference to all the copies gives: one, a list or a map.
func (all *copies) value(of func(copyOf) cty.Value) cty.Value {
	items, fields := []cty.Value{}, map[string]cty.Value{}
	for _, c := range all.each {
		items = append(items, of(c))
		fields[c.name] = items[len(items)-1]
	}
	switch all.by {
	case byCount:
		return cty.TupleVal(items)
	case byKey:
		return cty.ObjectVal(fields)
	default:
		return items[0]
	}
}

// copiesOf returns nil while it is at work on the same block.
func (in *instance) copiesOf(block *hclsyntax.Block) *copies {
	if all, ok := in.copies[block]; ok {
		return all
	}
	in.copies[block] = nil
	all, s := &copies{}, in.scope()
	count, forEach := block.Body.Attributes["count"], block.Body.Attributes["for_each"]
	failures, operands := in.failures, in.operands
	in.operands = 0
	all.guesses = in.track(func() {
		switch {
		case count != nil:
			for i := range s.count(count.Expr) {
				all.addNumbered(s, i)
			}
			all.by = byCount
		case forEach != nil:
			for key, item := range s.items(forEach.Expr) {
				if key.Type() != cty.String {
					key = item // a set with unknown members is kept as a list
				}
				all.addKeyed(s, s.convert(key, cty.String, forEach.Expr.Range()).AsString(), item)
			}
			all.by = byKey
		default:
			all.each = []copyOf{{scope: s}}
		}
	})
	in.failures, in.operands = failures, operands
	// A service must not vanish for want of a value.
	if guesses := reportable(all.guesses); len(all.each) == 0 && len(guesses) > 0 && in.leadsToService(block) {
		if all.by == byCount {
			all.addNumbered(s, 0)
		} else {
			all.addKeyed(s, standInPrefix+"key", unknown{guess: guesses[0], path: "each.value"}.value())
		}
	}
	for _, c := range all.each {
		c.scope.given = all.guesses
	}
	in.copies[block] = all
	return all
}

func (in *instance) leadsToService(block *hclsyntax.Block) bool {
	if block.Type == "module" {
		callee := in.module.callee(block)
		return callee != nil && callee.HasService()
	}
	return IsService(block.Labels[0])
}

func (all *copies) addNumbered(s *scope, i int) {
	count := cty.ObjectVal(map[string]cty.Value{"index": cty.NumberIntVal(int64(i))})
	all.each = append(all.each, copyOf{key: strconv.Itoa(i), scope: s.with(map[string]cty.Value{"count": count})})
}

func (all *copies) addKeyed(s *scope, key string, item cty.Value) {
	each := cty.ObjectVal(map[string]cty.Value{"key": cty.StringVal(key), "value": item})
	all.each = append(all.each, copyOf{strconv.Quote(key), key, s.with(map[string]cty.Value{"each": each})})
}

func (s *scope) count(expr hclsyntax.Expression) int {
	value := s.eval(expr)
	if value.RawEquals(cty.True) || value.RawEquals(cty.False) { // as before Terraform 0.12
		return map[bool]int{true: 1}[value.True()]
	}
	var count uint16
	if gocty.FromCtyValue(s.convert(value, cty.Number, expr.Range()), &count) != nil {
		s.fail(expr.Range(), "count must be a whole number from 0 to 65535")
	}
	if s.steps += int(count) * stepsPerCopy; s.steps > maxSteps {
		s.giveUp(expr.Range())
		return 0
	}
	return int(count)
}

// generated returns the bodies that a nested block stands for, each with its scope.
func (s *scope) generated(block *hclsyntax.Block) iter.Seq2[*hclsyntax.Body, *scope] {
	return func(yield func(*hclsyntax.Body, *scope) bool) {
		if !isDynamic(block) {
			yield(block.Body, s)
			return
		}
		forEach, iterator := block.Body.Attributes["for_each"], block.Labels[0]
		content := slices.IndexFunc(block.Body.Blocks, func(b *hclsyntax.Block) bool { return b.Type == "content" })
		if forEach == nil || content < 0 {
			s.refuse(block.DefRange(), "a dynamic block needs for_each and content")
			return
		}
		if renamed := block.Body.Attributes["iterator"]; renamed != nil {
			iterator = keyword(renamed.Expr)
		}
		before := len(s.guesses)
		items := s.items(forEach.Expr)
		given := slices.Concat(s.given, s.guesses[before:])
		for key, item := range items {
			s.steps += stepsPerCopy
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

// configured returns an attribute of a body, or its blocks of a kind as a list of objects.
func (s *scope) configured(body *hclsyntax.Body, name string) (cty.Value, bool) {
	if attribute := body.Attributes[name]; attribute != nil {
		return s.eval(attribute.Expr), true
	}
	var objects []cty.Value
	for _, block := range body.Blocks {
		if kindOf(block) != name {
			continue
		}
		for body, inner := range s.generated(block) {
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
	value, _ := s.configured(body, name)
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
		b.Guesses[kind] = append(b.Guesses[kind], reportable(s.track(func() {
			for body, inner := range s.generated(nested) {
				b.Blocks[kind] = append(b.Blocks[kind], inner.block(body, nested.DefRange(), false))
			}
		}))...)
	}
	return b
}

func (s *scope) newBlock(at hcl.Range) *Block {
	return &Block{s.span(at), map[string]*Attribute{}, map[string][]*Block{}, map[string][]*Guess{}}
}

func (s *scope) addAttribute(b *Block, name string, expr hclsyntax.Expression) {
	var value cty.Value
	guesses := s.track(func() { value = s.eval(expr) })
	s.addValue(b, name, value, expr.Range(), guesses)
}

// addValue adds an attribute. One that holds objects is added as blocks too,
// as which JSON and Terraform before 0.12 could write them.
func (s *scope) addValue(b *Block, name string, value cty.Value, at hcl.Range, guesses []*Guess) {
	if value.IsNull() {
		b.Guesses[name] = reportable(guesses)
		return
	}
	a := &Attribute{Span: s.span(at), Unknown: asUnknown(value) != nil}
	var settled cty.Value
	a.Guesses = reportable(slices.Concat(guesses, s.track(func() { settled = s.settleAll(value) })))
	if settled.Type() == cty.String {
		a.Text = s.originOf(settled.AsString(), a.Span)
		a.StandIns = s.standInsIn(a.Text)
		a.Guesses = append(a.Guesses, s.guessesIn(a.Text.Text)...)
	}
	var err error
	if a.JSON, err = (ctyjson.SimpleJSONValue{Value: settled}).MarshalJSON(); err != nil {
		a.JSON, a.Unknown = json.RawMessage("null"), true
		a.Guesses = append(a.Guesses, s.track(func() { s.refuse(at, "this value cannot be used: %v", err) })...)
	}
	b.Attributes[name] = a
	objects := []cty.Value{value}
	if tffunc.IsSequence(value) {
		objects = value.AsValueSlice()
	}
	for _, object := range objects {
		if tffunc.IsMapping(object) && name != "items" {
			nested := s.newBlock(at)
			for key, field := range object.Elements() {
				s.addValue(nested, key.AsString(), field, at, nil)
			}
			b.Blocks[name] = append(b.Blocks[name], nested)
		}
	}
}

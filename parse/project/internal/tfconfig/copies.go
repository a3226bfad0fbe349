package tfconfig

import (
	"strconv"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/gocty"

	"github.com/vcl/vcl/parse/project/internal/template"
)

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
	all.guesses, _ = in.log.attempt(func() {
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
	// A service must not vanish for want of a value.
	if guesses := reportable(all.guesses); len(all.each) == 0 && len(guesses) > 0 && in.leadsToService(block) {
		if all.by == byCount {
			all.addNumbered(s, 0)
		} else {
			all.addKeyed(s, template.StandInPrefix+"key", unknown{guess: guesses[0], path: "each.value"}.value())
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
	switch { // before Terraform 0.12, a Boolean would do
	case value.RawEquals(cty.True):
		return 1
	case value.RawEquals(cty.False):
		return 0
	}
	var count uint16
	if gocty.FromCtyValue(s.convert(value, cty.Number, expr.Range()), &count) != nil {
		s.fail(expr.Range(), "count must be a whole number from 0 to 65535")
	}
	if !s.budget.spend(int(count) * costOfCopy) {
		s.giveUp(expr.Range())
		return 0
	}
	return int(count)
}

package tfconfig

import (
	"iter"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/vcl/vcl/parse/project/internal/tffunc"
	"github.com/vcl/vcl/parse/source"
)

// A scope is where an expression stands: in a module, and perhaps in loops or in a template.
type scope struct {
	*instance
	names map[string]cty.Value
	outer *scope
	// given holds the guesses that went into the names.
	given []*Guess
	// missing, if set, makes the scope a template's, which sees nothing of the module.
	missing func(name string, at hcl.Range) cty.Value
}

func (s *scope) with(names map[string]cty.Value) *scope {
	return &scope{instance: s.instance, names: names, outer: s, given: s.given, missing: s.missing}
}

// eval never fails: what has no value is unknown, and the reason is among the guesses.
func (s *scope) eval(expr hclsyntax.Expression) cty.Value {
	if !s.budget.spend(1) || s.budget.depth > maxDepth {
		return s.giveUp(expr.Range())
	}
	outer := s.log.beginExpression()
	s.budget.depth++
	value := s.evalNode(expr)
	s.budget.depth--
	s.log.endExpression(outer)
	return value
}

func (s *scope) evalNode(expr hclsyntax.Expression) cty.Value {
	switch expr := expr.(type) {
	case *hclsyntax.LiteralValueExpr:
		if expr.Val.IsKnown() {
			return expr.Val
		}
	case *hclsyntax.ParenthesesExpr:
		return s.eval(expr.Expression)
	case *hclsyntax.TemplateWrapExpr:
		return s.eval(expr.Wrapped)
	case *hclsyntax.TemplateExpr:
		if text := s.span(expr.SrcRange).Text(); text != "" && text[0] == '"' {
			return s.render(expr, source.TerraformString)
		}
		return s.render(expr, source.TerraformTemplate)
	case *jsonString:
		return s.render(expr.Expression, source.TerraformTemplate)
	case *hclsyntax.ScopeTraversalExpr:
		return s.reference(expr.Traversal)
	case *hclsyntax.RelativeTraversalExpr:
		return s.traverse(s.eval(expr.Source), expr.Traversal, expr.Range())
	case *hclsyntax.IndexExpr:
		return s.index(s.eval(expr.Collection), s.eval(expr.Key), expr.Range())
	case *hclsyntax.SplatExpr:
		return s.splat(expr)
	case *hclsyntax.AnonSymbolExpr:
		return s.reference(hcl.Traversal{hcl.TraverseRoot{Name: splatItem}})
	case *hclsyntax.FunctionCallExpr:
		return s.callFunction(expr)
	case *hclsyntax.ConditionalExpr:
		return s.evalConditional(expr)
	case *hclsyntax.UnaryOpExpr:
		return s.operate(expr.Op, expr.Range(), s.eval(expr.Val))
	case *hclsyntax.BinaryOpExpr:
		return s.binary(expr)
	case *hclsyntax.TupleConsExpr:
		return cty.TupleVal(s.evalAll(expr.Exprs))
	case *hclsyntax.ObjectConsExpr:
		fields := map[string]cty.Value{}
		for _, item := range expr.Items {
			fields[s.text(item.KeyExpr)] = s.eval(item.ValueExpr)
		}
		return cty.ObjectVal(fields)
	case *hclsyntax.ObjectConsKeyExpr:
		if name := hcl.ExprAsKeyword(expr.Wrapped); name != "" && !expr.ForceNonLiteral {
			return cty.StringVal(name)
		}
		return s.eval(expr.Wrapped)
	case *hclsyntax.ForExpr:
		return s.evalFor(expr)
	}
	return s.mistake(expr.Range(), "this expression cannot be evaluated")
}

func (s *scope) evalAll(exprs []hclsyntax.Expression) []cty.Value {
	values := make([]cty.Value, len(exprs))
	for i, expr := range exprs {
		values[i] = s.eval(expr)
	}
	return values
}

// evalAs returns a string, a number or a Boolean, come what may.
func (s *scope) evalAs(expr hclsyntax.Expression, want cty.Type) cty.Value {
	outer := s.log.beginExpression()
	value := s.convert(s.eval(expr), want, expr.Range())
	s.log.endExpression(outer)
	return value
}

func (s *scope) convert(v cty.Value, want cty.Type, at hcl.Range) cty.Value {
	converted, err := convert.Convert(s.orStandIn(v, want), want)
	switch {
	case !v.IsKnown(): // what HCL leaves for an index with a syntax error, as in a.b[]
		return s.orStandIn(s.fail(at, "this index is incomplete"), want)
	case v.IsNull():
		return s.orStandIn(s.fail(at, "this value is null, where a %s is needed", want.FriendlyName()), want)
	case err != nil:
		return s.orStandIn(s.fail(at, "this value is a %s, where a %s is needed", v.Type().FriendlyName(),
			want.FriendlyName()), want)
	}
	return converted
}

func (s *scope) text(expr hclsyntax.Expression) string { return s.evalAs(expr, cty.String).AsString() }

func (s *scope) holds(expr hclsyntax.Expression) bool { return s.evalAs(expr, cty.Bool).True() }

func (s *scope) branch(expr *hclsyntax.ConditionalExpr) hclsyntax.Expression {
	if s.holds(expr.Condition) {
		return expr.TrueResult
	}
	return expr.FalseResult
}

// evalConditional may take the other branch. Where the condition is a guess, as in
// var.x != "" ? var.x : local.fallback, a known value is better than a stand-in.
func (s *scope) evalConditional(expr *hclsyntax.ConditionalExpr) cty.Value {
	chosen, other := s.branch(expr), expr.TrueResult
	if chosen == expr.TrueResult {
		other = expr.FalseResult
	}
	isGuess := slices.ContainsFunc(s.log.ofOperands(), func(g *Guess) bool { return g.cause != blankVariable })
	value := s.eval(chosen)
	if !isGuess || asUnknown(value) == nil {
		return value
	}
	var instead cty.Value
	guesses, ok := s.log.attempt(func() { instead = s.eval(other) })
	if ok && asUnknown(instead) == nil && !isBlank(instead) {
		s.log.note(guesses...)
		return instead
	}
	return value
}

func (s *scope) binary(expr *hclsyntax.BinaryOpExpr) cty.Value {
	switch expr.Op {
	case hclsyntax.OpLogicalAnd:
		return cty.BoolVal(s.holds(expr.LHS) && s.holds(expr.RHS))
	case hclsyntax.OpLogicalOr:
		return cty.BoolVal(s.holds(expr.LHS) || s.holds(expr.RHS))
	}
	return s.operate(expr.Op, expr.Range(), s.eval(expr.LHS), s.eval(expr.RHS))
}

func (s *scope) operate(op *hclsyntax.Operation, at hcl.Range, operands ...cty.Value) cty.Value {
	for i, param := range op.Impl.Params() {
		if param.Type == cty.DynamicPseudoType {
			operands[i] = s.orStandIn(operands[i], param.Type)
		} else {
			operands[i] = s.convert(operands[i], param.Type, at)
		}
	}
	result, err := op.Impl.Call(operands)
	if err != nil || !result.IsKnown() {
		return s.fail(at, "this operation has no result")
	}
	return result
}

func (s *scope) traverse(v cty.Value, path hcl.Traversal, at hcl.Range) cty.Value {
	for _, key := range path {
		switch key := key.(type) {
		case hcl.TraverseAttr:
			v = s.index(v, cty.StringVal(key.Name), at)
		case hcl.TraverseIndex:
			v = s.index(v, key.Key, at)
		}
	}
	return v
}

func (s *scope) index(collection, key cty.Value, at hcl.Range) cty.Value {
	if u := asUnknown(collection); u != nil {
		return s.partOf(u, s.convert(key, cty.String, at).AsString(), at)
	}
	if asUnknown(key) != nil && isIterable(collection) {
		// As in var.hosts[var.environment]: any entry is truer than a stand-in.
		s.log.note(asUnknown(key).guess)
		for _, item := range collection.Elements() {
			return item
		}
	}
	key = s.orStandIn(key, cty.DynamicPseudoType)
	item, problems := hcl.Index(collection, key, &at)
	if len(problems) == 0 && item.IsKnown() {
		return item
	}
	name := s.convert(key, cty.String, at).AsString()
	value := s.fail(at, "this %s has no %q", describe(collection), name)
	asUnknown(value).path = name
	return value
}

func describe(v cty.Value) string {
	if v.IsNull() {
		return "null value"
	}
	return v.Type().FriendlyName()
}

func isIterable(v cty.Value) bool { return !v.IsNull() && v.CanIterateElements() }

// splatItem names the item in hand in a[*].b. No variable can be called that.
const splatItem = "*"

func (s *scope) splat(expr *hclsyntax.SplatExpr) cty.Value {
	from := s.eval(expr.Source)
	items := []cty.Value{from}
	switch u := asUnknown(from); {
	case u != nil && u.attribute == nil:
		return from
	case from.IsNull():
		items = nil
	case tffunc.IsSequence(from):
		items = from.AsValueSlice()
	}
	for i, item := range items {
		items[i] = s.with(map[string]cty.Value{splatItem: item}).eval(expr.Each)
	}
	return cty.TupleVal(items)
}

// items returns the keys and values of a collection. An unknown one has none.
func (s *scope) items(expr hclsyntax.Expression) iter.Seq2[cty.Value, cty.Value] {
	outer := s.log.beginExpression()
	collection := s.orStandIn(s.eval(expr), cty.EmptyTuple)
	if !isIterable(collection) {
		s.fail(expr.Range(), "a loop needs a list or a map, not a %s", describe(collection))
		collection = cty.EmptyTupleVal
	}
	s.log.endExpression(outer)
	return func(yield func(key, item cty.Value) bool) {
		for key, item := range collection.Elements() {
			if !s.budget.spend(1) {
				s.giveUp(expr.Range())
				return
			}
			if !yield(key, item) {
				return
			}
		}
	}
}

// turns returns the scope of each turn of a loop whose condition holds.
func (s *scope) turns(loop *hclsyntax.ForExpr) iter.Seq[*scope] {
	return func(yield func(*scope) bool) {
		for key, item := range s.items(loop.CollExpr) {
			turn := s.with(map[string]cty.Value{loop.KeyVar: key, loop.ValVar: item})
			if (loop.CondExpr == nil || turn.holds(loop.CondExpr)) && !yield(turn) {
				return
			}
		}
	}
}

func (s *scope) evalFor(loop *hclsyntax.ForExpr) cty.Value {
	groups := map[string][]cty.Value{}
	for turn := range s.turns(loop) {
		key := ""
		if loop.KeyExpr != nil {
			key = turn.text(loop.KeyExpr)
		}
		groups[key] = append(groups[key], turn.eval(loop.ValExpr))
	}
	if loop.KeyExpr == nil {
		return s.bounded(cty.TupleVal(groups[""]), loop.Range())
	}
	fields := map[string]cty.Value{}
	for key, group := range groups {
		if fields[key] = group[0]; loop.Group {
			fields[key] = cty.TupleVal(group)
		} else if len(group) > 1 {
			return s.fail(loop.KeyExpr.Range(), "two items have the same key")
		}
	}
	return s.bounded(cty.ObjectVal(fields), loop.Range())
}

package check

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

func (c *checker) set(s *parse.SetStmt) Stmt {
	if c.isUntyped(s.Target) {
		return c.setUntyped(s)
	}
	target := c.target(s.Target)
	typ := target.Type()
	switch {
	case typ == builtin.Invalid:
		c.checkOnly(s.Value)
		return &Bad{c.at(s)}
	case s.Op == parse.Assign, s.Op == parse.AddAssign && typ == builtin.String:
		return c.slabs.sets.New(Set{c.at(s), target, s.Op, c.assigned(s.Value, typ, s.Target.Text)})
	}
	return c.slabs.sets.New(Set{c.at(s), target, s.Op, c.operand(s, typ)})
}

// setUntyped sets a local whose declaration is out of sight, so the value tells its type.
func (c *checker) setUntyped(s *parse.SetStmt) Stmt {
	value := c.value(s.Value, untypedWant(s.Value))
	target := c.local(s.Target, value.Type())
	if target.Type() != value.Type() {
		return &Bad{c.at(s)}
	}
	return c.slabs.sets.New(Set{c.at(s), target, s.Op, value})
}

// operand checks the right side of an operator that computes, such as *=.
func (c *checker) operand(s *parse.SetStmt, target builtin.Type) Expr {
	free, ofVariables := operandTypes(s.Op, target)
	if free == 0 {
		c.checkOnly(s.Value)
		return c.errorf(ruleType, c.span(s.Target), "%s does not apply to %s, which is %s",
			s.Op, s.Target.Text, a(target)).bad()
	}
	if target == builtin.Bool {
		return c.assigned(s.Value, target, s.Target.Text)
	}
	want := target
	if !free.has(want) {
		want = free.first()
	}
	x := c.value(s.Value, want)
	if x.Type() == builtin.Invalid || free.has(x.Type()) || ofVariables.has(x.Type()) && !isLiteral(x) {
		return x
	}
	return c.errorf(ruleType, x.Span(), "%s on %s cannot take %s", s.Op, a(target), describe(x)).
		help(howToConvert(x, want)).bad()
}

// operandTypes returns what an operator takes on its right: in any form,
// and only if it is not a literal.
func operandTypes(op parse.Op, target builtin.Type) (free, ofVariables typeSet) {
	switch op {
	case parse.AddAssign, parse.SubAssign:
		switch target {
		case builtin.Integer, builtin.Float:
			return assignableTypes(target)
		case builtin.RTime:
			return rtimes, integers | floats | times
		case builtin.Time:
			return rtimes, integers | floats
		}
	case parse.MulAssign, parse.DivAssign, parse.RemAssign:
		switch target {
		case builtin.Integer:
			return integers, floats
		case builtin.Float, builtin.RTime:
			return integers | floats, 0
		}
	case parse.AndAssign, parse.OrAssign:
		return bools & only(target), 0
	default:
		return integers & only(target), 0
	}
	return 0, 0
}

func (c *checker) addHeader(s *parse.AddStmt) Stmt {
	target := c.target(s.Target)
	if header, ok := target.(*Header); ok && header.Field == "" {
		return &Add{c.at(s), header, c.assigned(s.Value, builtin.String, s.Target.Text)}
	}
	if target.Type() != builtin.Invalid {
		c.errorf(ruleReadOnly, target.Span(), "add takes a whole header, which %s is not", s.Target.Text).
			help("use set")
	}
	c.checkOnly(s.Value)
	return &Bad{c.at(s)}
}

func (c *checker) unset(s *parse.UnsetStmt) Stmt {
	at, name := c.at(s), s.Target
	if isLocalName(name.Text) {
		c.errorf(ruleReadOnly, c.span(name), "a local cannot be unset").help("set it to another value")
		return &Bad{at}
	}
	def, member := builtin.LookupVariable(name.Text)
	switch {
	case def == nil:
		c.unknownVariable(name)
	case !def.Unsettable:
		c.errorf(ruleReadOnly, c.span(name), "%s cannot be unset", name.Text).note("only headers and fastly.error can")
	case isHeader(def):
		prefix, isPrefix := strings.CutSuffix(member, "*")
		if isPrefix && strings.Contains(prefix, ":") {
			c.errorf(ruleReadOnly, c.span(name), "* does not work on subfields").help("unset each by its name")
			break
		}
		if header, ok := c.writtenHeader(name, def, prefix, isPrefix).(*Header); ok {
			return &Unset{at, header}
		}
	default:
		return &Unset{at, &Variable{node: c.at(name), Def: def}}
	}
	return &Bad{at}
}

package check

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

func (c *stmtChecker) set(s *parse.SetStmt) Stmt {
	if c.names.isUntyped(s.Target) {
		return c.setUntyped(s)
	}
	target := c.names.lvalue(s.Target)
	typ := target.Type()
	appends := s.Op == parse.AddAssign && typ == builtin.String
	switch {
	case typ == builtin.Invalid:
		c.exprs.checkOnly(s.Value)
		return &Bad{c.at(s)}
	case s.Op == parse.Assign, appends:
		return c.slabs.sets.New(Set{c.at(s), target, s.Op, c.exprs.assigned(s.Value, typ, s.Target.Text)})
	}
	return c.slabs.sets.New(Set{c.at(s), target, s.Op, c.operand(s, typ)})
}

// setUntyped sets a local whose declaration is out of sight, so the value tells its type.
func (c *stmtChecker) setUntyped(s *parse.SetStmt) Stmt {
	value := c.exprs.value(s.Value, untypedWant(s.Value))
	target := c.locals.use(c.at(s.Target), s.Target.Text, value.Type())
	if target.Type() != value.Type() {
		return &Bad{c.at(s)}
	}
	return c.slabs.sets.New(Set{c.at(s), target, s.Op, value})
}

// operand checks the right side of an operator that computes, such as *=.
func (c *stmtChecker) operand(s *parse.SetStmt, target builtin.Type) Expr {
	anyForm, nonLiteral := operandTypes(s.Op, target)
	if anyForm == 0 {
		c.exprs.checkOnly(s.Value)
		return c.errorf(ruleType, c.span(s.Target), "%s does not apply to %s, which is %s",
			s.Op, s.Target.Text, withArticle(target)).bad()
	}
	if target == builtin.Bool {
		return c.exprs.assigned(s.Value, target, s.Target.Text)
	}
	want := target
	if !anyForm.has(want) {
		want = anyForm.first()
	}
	x := c.exprs.value(s.Value, want)
	if x.Type() == builtin.Invalid || converts(x, anyForm, nonLiteral) {
		return x
	}
	return c.errorf(ruleType, x.Span(), "%s on %s cannot take %s", s.Op, withArticle(target), describe(x)).
		help(howToConvert(x, want)).bad()
}

func (c *stmtChecker) addHeader(s *parse.AddStmt) Stmt {
	target := c.names.lvalue(s.Target)
	if header, ok := target.(*Header); ok && header.Field == "" {
		return &Add{c.at(s), header, c.exprs.assigned(s.Value, builtin.String, s.Target.Text)}
	}
	if target.Type() != builtin.Invalid {
		c.errorf(ruleReadOnly, target.Span(), "add takes a whole header, which %s is not", s.Target.Text).
			help("use set")
	}
	c.exprs.checkOnly(s.Value)
	return &Bad{c.at(s)}
}

func (c *stmtChecker) unset(s *parse.UnsetStmt) Stmt {
	at, name := c.at(s), s.Target
	if isLocalName(name.Text) {
		c.errorf(ruleReadOnly, c.span(name), "a local cannot be unset").help("set it to another value")
		return &Bad{at}
	}
	def, member := builtin.LookupVariable(name.Text)
	switch {
	case def == nil:
		c.names.reportUnknown(name)
	case !def.Unsettable:
		c.errorf(ruleReadOnly, c.span(name), "%s cannot be unset", name.Text).note("only headers and fastly.error can")
	case isHeader(def):
		prefix, isPrefix := strings.CutSuffix(member, "*")
		if isPrefix && strings.Contains(prefix, ":") {
			c.errorf(ruleReadOnly, c.span(name), "* does not work on subfields").help("unset each by its name")
			break
		}
		if header, ok := c.names.writtenHeader(name, def, prefix, isPrefix).(*Header); ok {
			return &Unset{at, header}
		}
	default:
		return &Unset{at, &Variable{node: c.at(name), Def: def}}
	}
	return &Bad{at}
}

package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func (c *checker) callStmt(s *parse.CallStmt) Stmt {
	name, at := s.Sub.Text, c.span(s.Sub)
	r := c.subs[name]
	switch {
	case r != nil && r.Result > builtin.Void:
		c.noteCall(r, at)
		c.errorf(ruleControlFlow, at, "%s returns %s, so call cannot run it", name, a(r.Result)).
			help("use it in an expression: " + name + "(...)")
	case r != nil:
		if args, ok := c.subArgs(r, s.Sub, s.Args); ok {
			return &Call{c.at(s), r.Sub, args}
		}
		return &Bad{c.at(s)}
	case strings.HasPrefix(name, "vcl_"):
		if c.firstMention(kindSub, name) {
			c.errorf(ruleControlFlow, at, "%s cannot be called", name).
				note("only Fastly runs the subroutines whose names start with vcl_")
		}
	case !isPlainName(name):
		c.errorf(ruleUndefined, at, "%s is not a subroutine", name).help("a function is run without the word call")
	default:
		return &Call{node: c.at(s), Sub: c.externalSub(s.Sub, s.Args, builtin.Void)}
	}
	c.checkOnly(s.Args...)
	return &Bad{c.at(s)}
}

// do checks a call that stands as a statement.
func (c *checker) do(s *parse.ExprStmt) Stmt {
	if c.isTestName(s.Call.Func) {
		return c.testStmt(s)
	}
	name, at := s.Call.Func.Text, c.span(s.Call.Func)
	fn := builtin.LookupFunction(name)
	switch r := c.subs[name]; {
	case fn != nil && fn.Result == builtin.Void:
		if call, ok := c.funcCall(s.Call, fn).(*FuncCall); ok {
			return &Do{c.at(s), call}
		}
		return &Bad{c.at(s)}
	case r != nil && r.Result == builtin.Void:
		c.noteCall(r, at)
		c.errorf(ruleControlFlow, at, "%s is a subroutine, which is run by call", name).
			help("write call " + oneLine(c.span(s)))
	case fn != nil || r != nil:
		c.errorf(ruleType, at, "the result of %s must be used", name).help("set a local to it")
	case !c.laterVarnish(name+"()", at):
		c.unknownFunction(name, at)
	}
	c.checkOnly(s.Call.Args...)
	return &Bad{c.at(s)}
}

// call checks a call in an expression.
func (c *checker) call(e *parse.CallExpr, want builtin.Type) Expr {
	name, at := e.Func.Text, c.span(e.Func)
	if name == "if" {
		return c.choose(e, want)
	} else if c.isTestName(e.Func) {
		return c.testValue(e)
	}
	fn := builtin.LookupFunction(name)
	switch r := c.subs[name]; {
	case fn != nil && fn.Result != builtin.Void:
		return c.funcCall(e, fn)
	case fn != nil:
		c.errorf(ruleType, at, "%s has no result", name).help("make it a statement of its own")
	case r != nil && r.Result == builtin.Void:
		c.noteCall(r, at)
		c.errorf(ruleType, at, "%s has no type, so it has no result", name).help("run it with call, or give it a type")
	case r != nil:
		if args, ok := c.subArgs(r, e.Func, e.Args); ok {
			return &SubCall{c.at(e), r.Sub, args}
		}
		return &Bad{c.at(e)}
	case c.laterVarnish(name+"()", at):
	case isPlainName(name) && (c.reported[externalName{kindSub, name}] || c.nearFunction(name) == ""):
		return &SubCall{node: c.at(e), Sub: c.externalSub(e.Func, e.Args, guessType(want))}
	default:
		c.unknownFunction(name, at)
	}
	c.checkOnly(e.Args...)
	return &Bad{c.at(e)}
}

func (c *checker) unknownFunction(name string, at source.Span) {
	c.errorf(ruleUndefined, at, "there is no function %s", name).suggest(c.nearFunction(name))
}

// nearFunction also finds a function that was written without its module, or with the wrong one.
func (c *checker) nearFunction(name string) string {
	if !c.maySuggest() {
		return ""
	}
	lastPart := func(s string) string { return s[strings.LastIndexByte(s, '.')+1:] }
	var known []string
	for fn := range builtin.Functions() {
		known = append(known, fn.Name)
	}
	near := c.nearest(name, slices.Values(known))
	if lastPart(near) == lastPart(name) {
		return near
	}
	for _, other := range known {
		if lastPart(other) == lastPart(name) && (other == "std."+name || !isPlainName(name)) {
			return other
		}
	}
	return near
}

func (c *checker) choose(e *parse.CallExpr, want builtin.Type) Expr {
	if !c.countArgs(e.Func, e.Args, 3, 3, func() string { return "if(condition, STRING then, STRING else)" }) {
		return &Bad{c.at(e)}
	}
	if refusesStrings(want) {
		c.condition(e.Args[0])
		c.checkOnly(e.Args[1:]...)
		return c.errorf(ruleType, c.span(e.Func), "if() can only choose a STRING, and %s is needed here", a(want)).
			help("use an if statement, with a set in each branch").bad()
	}
	const what = "each choice of if()"
	return &Choose{
		c.at(e), c.condition(e.Args[0]), c.passed(e.Args[1], builtin.String, what),
		c.passed(e.Args[2], builtin.String, what),
	}
}

// countArgs reports whether there are from least to most arguments. A negative most is no limit.
func (c *checker) countArgs(callee *parse.Name, args []parse.Expr, least, most int, signature func() string) bool {
	if len(args) >= least && (most < 0 || len(args) <= most) {
		return true
	}
	count := fmt.Sprintf("%d to %d arguments", least, most)
	switch {
	case most < 0:
		count = fmt.Sprintf("%d or more arguments", least)
	case most == 0:
		count = "no arguments"
	case least == 1 && most == 1:
		count = "1 argument"
	case least == most:
		count = fmt.Sprintf("%d arguments", least)
	}
	c.errorf(ruleType, c.span(callee), "%s takes %s, not %d", callee.Text, count, len(args)).
		note("it is " + signature())
	c.checkOnly(args...)
	return false
}

func (c *checker) subArgs(r *routine, callee *parse.Name, args []parse.Expr) ([]Expr, bool) {
	c.noteCall(r, c.span(callee))
	if !c.countArgs(callee, args, len(r.Params), len(r.Params), r.Signature) {
		return nil, false
	}
	checked := make([]Expr, len(args))
	for i, param := range r.Params {
		checked[i] = c.argument(c.value(args[i], param.Type), param.Type, param.Name, r.Name)
	}
	return checked, r.Result != builtin.Invalid
}

// Signature returns the subroutine's heading, such as "fits(STRING var.s) BOOL".
func (s *Sub) Signature() string {
	params := make([]string, len(s.Params))
	for i, p := range s.Params {
		params[i] = p.Type.String() + " " + p.Name
	}
	return strings.TrimSuffix(s.Name+"("+strings.Join(params, ", ")+") "+s.Result.String(), " VOID")
}

func (c *checker) argument(x Expr, typ builtin.Type, param, callee string) Expr {
	if y := c.tryCoerce(x, typ, passableTypes); y != nil {
		return y
	}
	return c.mismatch(x, typ, "argument "+param+" of "+callee)
}

func (c *checker) funcCall(e *parse.CallExpr, fn *builtin.Function) Expr {
	least, most := 0, len(fn.Params)
	for _, p := range fn.Params {
		if !p.Optional {
			least++
		}
		if p.Repeats {
			most = -1
		}
	}
	if !c.countArgs(e.Func, e.Args, least, most, fn.Signature) {
		return &Bad{c.at(e)}
	}
	c.demand(fn.Scope, c.span(e.Func), toUse)
	call := c.slabs.calls.New(FuncCall{c.at(e), fn, c.slabs.exprs.Take(len(e.Args))})
	for i, arg := range e.Args {
		call.Args[i] = c.funcArg(arg, &fn.Params[min(i, len(fn.Params)-1)], fn)
	}
	c.checkConstants(call)
	return call
}

func (c *checker) funcArg(e parse.Expr, p *builtin.Param, fn *builtin.Function) Expr {
	switch p.Type {
	case builtin.Word:
		return c.word(e, p, fn)
	case builtin.Header:
		return c.headerArg(e, fn)
	}
	x := c.value(e, p.Type)
	if p.Type == builtin.RTime && x.Type() == builtin.Time {
		x = convert(x, p.Type) // Fastly's own list types these parameters as TIME
	}
	if fn.Name == "std.time" && p.Type == builtin.Time && x.Type() == builtin.RTime {
		x = convert(x, p.Type) // deployed services write std.time(text, 0s)
	}
	x = c.argument(x, p.Type, p.Name, fn.Name)
	if ref, ok := x.(*TableRef); ok && p.Holds != builtin.Invalid {
		return c.tableArg(ref, p.Holds, fn)
	}
	if p.Constant && x.Type() != builtin.Invalid && !isLiteral(x) {
		return c.errorf(ruleType, x.Span(), "argument %s of %s must be a literal", p.Name, fn.Name).bad()
	}
	return x
}

func (c *checker) word(e parse.Expr, p *builtin.Param, fn *builtin.Function) Expr {
	at := c.span(e)
	name, ok := e.(*parse.Name)
	if !ok || !slices.Contains(p.Choices, name.Text) {
		r := c.errorf(ruleType, at, "argument %s of %s must be %s", p.Name, fn.Name, list(p.Choices, "or"))
		if lit, quoted := e.(*parse.StringLit); quoted && slices.Contains(p.Choices, lit.Value) {
			return r.help("drop the quotes").bad()
		}
		return r.suggest(c.nearest(oneLine(at), slices.Values(p.Choices))).bad()
	}
	// A word that stands for a message is good only where its headers are.
	if def, _ := builtin.LookupVariable(strings.TrimSuffix(name.Text, ".headers") + ".headers"); def != nil {
		c.demand(def.Read, at, toUse)
	}
	return &Word{node{at}, name.Text}
}

func (c *checker) headerArg(e parse.Expr, fn *builtin.Function) Expr {
	x := c.value(e, anyType)
	if header, ok := x.(*Header); ok && header.Field == "" || x.Type() == builtin.Invalid {
		return x
	}
	return c.errorf(ruleType, x.Span(), "%s takes a whole header, such as req.http.Cookie", fn.Name).bad()
}

func (c *checker) tableArg(ref *TableRef, holds builtin.Type, fn *builtin.Function) Expr {
	t := ref.Table
	if t.External && c.firstMention("type of table", t.Name) {
		t.Type = holds
	}
	if t.Type == holds || t.Type == builtin.Invalid {
		return ref
	}
	r := c.errorf(ruleType, ref.span, "%s needs a table of %s, and %s holds %s", fn.Name, holds, t.Name, t.Type).
		related(t.NameSpan, "declared here")
	for other := range builtin.Functions() {
		if len(other.Params) > 0 && other.Params[0].Holds == t.Type {
			r.help("use " + other.Name)
		}
	}
	return r.bad()
}

// checkConstants refuses the literals that Fastly's compiler looks into.
func (c *checker) checkConstants(call *FuncCall) {
	switch args := call.Args; call.Func.Name {
	case "addr.extract_bits":
		start, okStart := args[1].(*IntegerLit)
		count, okCount := args[2].(*IntegerLit)
		switch {
		case !okStart || !okCount:
		case count.Value < 0 || count.Value > 32:
			c.errorf(ruleType, count.span, "addr.extract_bits takes from 0 to 32 bits, not %d", count.Value)
		case start.Value < 0 || start.Value > 128-count.Value:
			c.errorf(ruleType, start.span, "%d bits from bit %d lie outside the 128 of an address",
				count.Value, start.Value)
		}
	case "header.filter", "header.filter_except":
		c.checkHeaderNames(call)
	case "subfield":
		if lit, ok := args[len(args)-1].(*StringLit); ok && len(args) == 3 && len(lit.Value) != 1 {
			c.errorf(ruleType, lit.span, "the separator of subfield must be one character")
		}
	}
}

package check

import (
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/slab"
	"github.com/vcl/vcl/parse/source"
)

// A nameResolver finds what a name in a body stands for: a local, one of Fastly's
// variables or headers, or a declaration. It notes the states that each use needs.
type nameResolver struct {
	*cursor
	symbols *symbolTable
	frame   *frame
	locals  *localResolver

	slabs struct {
		variables slab.Of[Variable]
		headers   slab.Of[Header]
	}
}

// read checks a name that is read.
func (nr *nameResolver) read(n *parse.Name, want builtin.Type) Expr {
	if isLocalName(n.Text) {
		return nr.locals.use(nr.at(n), n.Text, want)
	} else if nr.frame.isUnitName(n) {
		return nr.unitVariable(n)
	}
	def, member := builtin.LookupVariable(n.Text)
	namesBackend := want == builtin.Backend && nr.symbols.backends[n.Text] != nil // one may be called "now"
	switch {
	case def == nil, namesBackend:
		return nr.declaredName(n, want)
	case def.Read == 0:
		return nr.errorf(ruleScope, nr.span(n), "%s can be set, but not read", n.Text).bad()
	}
	if strings.HasPrefix(def.Name, "fastly.bot.") {
		nr.frame.addDemand(demand{span: nr.span(n), scope: def.Read, verb: toRead, otherwise: refusedByFastly})
	} else {
		nr.frame.noteDemand(def.Read, nr.span(n), toRead)
	}
	if isHeader(def) {
		return nr.header(n, member, false)
	}
	return nr.variable(n, def, member)
}

// declaredName checks a name that is none of Fastly's.
func (nr *nameResolver) declaredName(n *parse.Name, want builtin.Type) Expr {
	typ := nr.symbols.declaredAs(n.Text)
	// Each kind has names of its own, so outside the files there may be another of this name.
	hasOtherKind := typ != builtin.Invalid && nr.symbols.service.Described
	mayBeOutside := isPlainName(n.Text) && !hasOtherKind
	if nr.symbols.isDeclared(n.Text, want) || mayBeOutside {
		if ref := nr.symbols.reference(nr.at(n), n.Text, want); ref != nil {
			return ref
		}
	}
	if typ != builtin.Invalid {
		return nr.symbols.reference(nr.at(n), n.Text, typ)
	}
	if want != builtin.Invalid || !isPlainName(n.Text) {
		nr.reportUnknown(n)
	}
	return &Bad{nr.at(n)}
}

// lvalue checks a name that is written.
func (nr *nameResolver) lvalue(n *parse.Name) Expr {
	if isLocalName(n.Text) {
		return nr.locals.use(nr.at(n), n.Text, anyType)
	}
	def, member := builtin.LookupVariable(n.Text)
	switch {
	case def == nil:
		nr.reportUnknown(n)
		return &Bad{nr.at(n)}
	case isHeader(def):
		return nr.writtenHeader(n, def, member, false)
	case def.Write == 0:
		r := nr.errorf(ruleReadOnly, nr.span(n), "%s is read-only", n.Text)
		if message, _, isPart := strings.Cut(n.Text, ".url."); isPart {
			r.help("set " + message + ".url, which it follows")
		}
		return r.bad()
	}
	nr.frame.noteDemand(def.Write, nr.span(n), toWrite)
	return nr.variable(n, def, member)
}

// variable checks one of Fastly's variables. Member is the part of the name that
// the user chose, such as F_app in backend.F_app.healthy.
func (nr *nameResolver) variable(n *parse.Name, def *builtin.Variable, member string) Expr {
	v := nr.slabs.variables.New(Variable{node: nr.at(n), Def: def})
	if def.Deprecated {
		checkRetired(nr.reporter, def, v.span)
	}
	if member == "" {
		return v
	}
	start := n.Pos() + source.Pos(strings.IndexByte(def.Name, '{'))
	at := nr.file.Span(start, start+source.Pos(len(member)))
	switch family, _, _ := strings.Cut(def.Name, "."); {
	case family == "re":
		v.Group, _ = strconv.Atoi(member)
	case !isPlainName(member):
		nr.reportUnknown(n)
		return &Bad{v.node}
	case family == "ratecounter":
		v.Counter = nr.symbols.counter(member, at)
	default:
		v.Backend = nr.symbols.backend(member, at)
	}
	return v
}

func isHeader(def *builtin.Variable) bool { return strings.HasSuffix(def.Name, ".http.{NAME}") }

// header checks a header, of which member is what follows ".http.".
func (nr *nameResolver) header(n *parse.Name, member string, isPrefix bool) Expr {
	owner, _, _ := strings.Cut(n.Text, ".")
	message, _ := builtin.LookupMessage(owner)
	name, field, hasField := strings.Cut(member, ":")
	switch {
	case strings.Contains(member, "*"):
		return nr.errorf(ruleUndefined, nr.span(n), "* can only end the name of a header that is unset").bad()
	case name == "":
		return nr.errorf(ruleUndefined, nr.span(n), "%s names no header", n.Text).bad()
	case hasField && field == "":
		return nr.errorf(ruleUndefined, nr.span(n), "the colon must be followed by the name of a subfield").bad()
	}
	return nr.slabs.headers.New(Header{node: nr.at(n), Message: message, Name: name, Field: field, Prefix: isPrefix})
}

func (nr *nameResolver) writtenHeader(n *parse.Name, def *builtin.Variable, member string, isPrefix bool) Expr {
	if name, _, _ := strings.Cut(member, ":"); !isPrefix && builtin.IsProtected(name) {
		return nr.errorf(ruleReadOnly, nr.span(n), "%s is a protected header, which VCL cannot change", name).bad()
	}
	nr.frame.noteDemand(def.Write, nr.span(n), toWrite)
	return nr.header(n, member, isPrefix)
}

// reportUnknown reports a name that is no variable, with its best guess at what was meant.
func (nr *nameResolver) reportUnknown(n *parse.Name) {
	name, at := n.Text, nr.span(n)
	if reportLaterVarnish(nr.reporter, name, at) {
		return
	}
	if nr.locals.visible[name] != nil {
		return // it was refused where it was declared
	}
	if nr.locals.visible[localPrefix+name] != nil {
		nr.errorf(ruleUndefined, at, "there is no variable %s", name).suggest(localPrefix + name)
		return
	}
	if builtin.LookupFunction(name) != nil || nr.symbols.subs[name] != nil {
		nr.errorf(ruleUndefined, at, "%s is not a variable", name).help("call it: " + name + "(...)")
		return
	}
	r := nr.errorf(ruleUndefined, at, "there is no variable %s", name)
	if strings.HasPrefix(name, "re.group.") {
		r.note("the groups run from re.group.0 to re.group." + strconv.Itoa(builtin.MaxCaptureGroup))
		return
	}
	if strings.HasSuffix(strings.TrimSuffix(name, "."), ".http") {
		r.help("add the header's name, as in " + strings.TrimSuffix(name, ".") + ".Host")
		return
	}
	if typ := nr.symbols.declaredAs(name); typ != builtin.Invalid {
		r.note(name + " is " + withArticle(typ) + ", which cannot be changed")
		return
	}
	if isPlainName(name) {
		r.help(`if it is text, quote it: "` + name + `"`)
	}
	r.suggest(nearVariable(nr.reporter, name))
}

// isUntyped reports whether only its context can tell what type e has: it is a
// local or a subroutine whose declaration is out of sight.
func (nr *nameResolver) isUntyped(e parse.Expr) bool {
	switch e := e.(type) {
	case *parse.Name:
		return isLocalName(e.Text) && nr.locals.isUntyped(e.Text)
	case *parse.CallExpr:
		name := e.Func.Text
		isBuiltin := name == "if" || nr.frame.isUnitName(e.Func) || builtin.LookupFunction(name) != nil
		return !isBuiltin && nr.symbols.subs[name] == nil
	}
	return false
}

// guessType returns the type for an untyped operand where want is expected.
func guessType(want builtin.Type) builtin.Type {
	if builtin.String <= want && want <= builtin.Regex {
		return want
	}
	return builtin.String
}

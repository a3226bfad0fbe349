package check

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// name checks a name that is read.
func (c *checker) name(n *parse.Name, want builtin.Type) Expr {
	if isLocalName(n.Text) {
		return c.local(n, want)
	} else if c.isTestName(n) {
		return c.testVariable(n)
	}
	def, member := builtin.LookupVariable(n.Text)
	switch {
	case def == nil, want == builtin.Backend && c.backends[n.Text] != nil: // one may be called "now"
		return c.declaredName(n, want)
	case def.Read == 0:
		return c.errorf(ruleScope, c.span(n), "%s can be set, but not read", n.Text).bad()
	}
	if strings.HasPrefix(def.Name, "fastly.bot.") {
		c.addDemand(demand{span: c.span(n), scope: def.Read, verb: toRead, outside: refusedByFastly})
	} else {
		c.demand(def.Read, c.span(n), toRead)
	}
	if isHeader(def) {
		return c.header(n, member, false)
	}
	return c.variable(n, def, member)
}

// declaredName checks a name that is none of Fastly's.
func (c *checker) declaredName(n *parse.Name, want builtin.Type) Expr {
	typ := c.declaredAs(n.Text)
	// Each kind has names of its own, so outside the files there may be another of this name.
	if c.isDeclared(n.Text, want) || isPlainName(n.Text) && (typ == builtin.Invalid || !c.service.Described) {
		if ref := c.reference(n, want); ref != nil {
			return ref
		}
	}
	if typ != builtin.Invalid {
		return c.reference(n, typ)
	}
	if want != builtin.Invalid || !isPlainName(n.Text) {
		c.unknownVariable(n)
	}
	return &Bad{c.at(n)}
}

// target checks a name that is written.
func (c *checker) target(n *parse.Name) Expr {
	if isLocalName(n.Text) {
		return c.local(n, anyType)
	}
	def, member := builtin.LookupVariable(n.Text)
	switch {
	case def == nil:
		c.unknownVariable(n)
		return &Bad{c.at(n)}
	case isHeader(def):
		return c.writtenHeader(n, def, member, false)
	case def.Write == 0:
		r := c.errorf(ruleReadOnly, c.span(n), "%s is read-only", n.Text)
		if message, _, isPart := strings.Cut(n.Text, ".url."); isPart {
			r.help("set " + message + ".url, which it follows")
		}
		return r.bad()
	}
	c.demand(def.Write, c.span(n), toWrite)
	return c.variable(n, def, member)
}

func (c *checker) variable(n *parse.Name, def *builtin.Variable, member string) Expr {
	v := c.slabs.variables.New(Variable{node: c.at(n), Def: def})
	if def.Deprecated {
		c.checkRetired(def, v.span)
	}
	if member == "" {
		return v
	}
	start := n.Pos() + source.Pos(strings.IndexByte(def.Name, '{'))
	at := c.file.Span(start, start+source.Pos(len(member)))
	switch family, _, _ := strings.Cut(def.Name, "."); {
	case family == "re":
		v.Group, _ = strconv.Atoi(member)
	case !isPlainName(member):
		c.unknownVariable(n)
		return &Bad{v.node}
	case family == "ratecounter":
		v.Counter = c.counter(member, at)
	default:
		v.Backend = c.backend(member, at)
	}
	return v
}

func isHeader(def *builtin.Variable) bool { return strings.HasSuffix(def.Name, ".http.{NAME}") }

func (c *checker) header(n *parse.Name, member string, isPrefix bool) Expr {
	owner, _, _ := strings.Cut(n.Text, ".")
	message, _ := builtin.LookupMessage(owner)
	name, field, hasField := strings.Cut(member, ":")
	switch {
	case strings.Contains(member, "*"):
		return c.errorf(ruleUndefined, c.span(n), "* can only end the name of a header that is unset").bad()
	case name == "":
		return c.errorf(ruleUndefined, c.span(n), "%s names no header", n.Text).bad()
	case hasField && field == "":
		return c.errorf(ruleUndefined, c.span(n), "the colon must be followed by the name of a subfield").bad()
	}
	return c.slabs.headers.New(Header{node: c.at(n), Message: message, Name: name, Field: field, Prefix: isPrefix})
}

func (c *checker) writtenHeader(n *parse.Name, def *builtin.Variable, member string, isPrefix bool) Expr {
	if name, _, _ := strings.Cut(member, ":"); !isPrefix && builtin.IsProtected(name) {
		return c.errorf(ruleReadOnly, c.span(n), "%s is a protected header, which VCL cannot change", name).bad()
	}
	c.demand(def.Write, c.span(n), toWrite)
	return c.header(n, member, isPrefix)
}

func (c *checker) unknownVariable(n *parse.Name) {
	name, at := n.Text, c.span(n)
	if c.laterVarnish(name, at) {
		return
	}
	if c.frame.locals[name] != nil {
		return // it was refused where it was declared
	}
	if c.frame.locals[localPrefix+name] != nil {
		c.errorf(ruleUndefined, at, "there is no variable %s", name).suggest(localPrefix + name)
		return
	}
	if builtin.LookupFunction(name) != nil || c.subs[name] != nil {
		c.errorf(ruleUndefined, at, "%s is not a variable", name).help("call it: " + name + "(...)")
		return
	}
	r := c.errorf(ruleUndefined, at, "there is no variable %s", name)
	if strings.HasPrefix(name, "re.group.") {
		r.note("the groups run from re.group.0 to re.group." + strconv.Itoa(builtin.MaxCaptureGroup))
		return
	}
	if strings.HasSuffix(strings.TrimSuffix(name, "."), ".http") {
		r.help("add the header's name, as in " + strings.TrimSuffix(name, ".") + ".Host")
		return
	}
	if typ := c.declaredAs(name); typ != builtin.Invalid {
		r.note(name + " is " + a(typ) + ", which cannot be changed")
		return
	}
	if isPlainName(name) {
		r.help(`if it is text, quote it: "` + name + `"`)
	}
	r.suggest(c.nearVariable(name))
}

func (c *checker) nearVariable(name string) string {
	if !c.maySuggest() {
		return ""
	}
	segments := strings.SplitN(name, ".", 3)
	known := []string{"true", "false"}
	for def := range builtin.Variables() {
		prefix, suffix, isFamily := strings.Cut(def.Name, "{NAME}")
		// A member of a family keeps the part that the user chose.
		if member := strings.Count(prefix, "."); !isFamily {
			known = append(known, def.Name)
		} else if member < len(segments) {
			known = append(known, prefix+segments[member]+suffix)
		}
	}
	near := c.nearest(name, slices.Values(known))
	if _, isMessage := builtin.LookupMessage(segments[0]); near == "" && isMessage && len(segments) > 1 {
		// Such as req.Host, or req.headers.Host.
		if len(segments) == 2 || strings.HasPrefix(segments[1], "head") {
			return segments[0] + ".http." + segments[len(segments)-1]
		}
	}
	return near
}

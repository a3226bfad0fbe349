package check

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// The kinds of declaration, as messages call them.
const (
	kindBackend = "backend"
	kindTable   = "table"
	kindACL     = "ACL"
	kindCounter = "rate counter"
	kindBox     = "penalty box"
	kindSub     = "subroutine"
)

// outside keeps track of the names that the files use but do not declare.
type outside struct {
	reported map[externalName]bool
	// externalSubs has a subroutine for each type that a name is used as,
	// since nothing tells which of them is right.
	externalSubs map[typedName]*routine
	// incomplete says that an include failed, which may be all that is wrong.
	incomplete bool
}

type externalName struct{ kind, name string }

type typedName struct {
	name string
	typ  builtin.Type
}

func (c *checker) firstMention(kind, name string) bool {
	key := externalName{kind, name}
	first := !c.reported[key]
	c.reported[key] = true
	return first
}

// declareOutside declares what the project keeps outside the VCL.
func (c *checker) declareOutside() {
	c.declareOutsideBackends()
	// Generated VCL shows a dictionary or an ACL as an empty one, which the project may fill.
	for _, dictionary := range c.service.Dictionaries {
		c.pending = append(c.pending, func() {
			t := c.tables[dictionary.Name]
			if len(t.Entries) > 0 || t.Type != builtin.String {
				c.duplicate(kindTable+" "+t.Name, t.NameSpan, dictionary.Span)
				return
			}
			for _, key := range slices.Sorted(maps.Keys(dictionary.Items)) {
				t.Entries = append(t.Entries, TableEntry{key, &StringLit{node{dictionary.Span}, dictionary.Items[key]}})
			}
		})
		if c.tables[dictionary.Name] == nil {
			c.declareTable(outsideDecl(dictionary.Name, dictionary.Span), builtin.String)
		}
	}
	for _, given := range c.service.ACLs {
		acl := c.acls[given.Name]
		if acl == nil {
			acl = c.declareACL(outsideDecl(given.Name, given.Span))
		}
		if len(acl.Entries) > 0 {
			c.duplicate(kindACL+" "+acl.Name, acl.NameSpan, given.Span)
		}
		acl.Entries = given.Entries
	}
}

func outsideDecl(name string, at source.Span) Decl { return Decl{Name: name, NameSpan: at, Span: at} }

// resolve returns what names holds under name, after noting the use.
// It reports a name that is unknown, and has declare make it.
func resolve[T declared](
	c *checker, kind string, names map[string]T, name string, at source.Span, declare func(Decl) T,
) T {
	item, ok := names[name]
	if !ok {
		c.undeclared(kind, name, at, declaredNames(names))
		item = declare(Decl{Name: name, External: true})
	}
	item.declaration().use(at)
	return item
}

func (d *Decl) use(at source.Span) { d.Uses = append(d.Uses, at) }

func declaredNames[T declared](names map[string]T) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name, item := range names {
			if !item.declaration().External && !yield(name) {
				return
			}
		}
	}
}

// undeclared reports, once, a name that nothing declares.
func (c *checker) undeclared(kind, name string, at source.Span, known iter.Seq[string]) {
	if !c.firstMention(kind, name) || c.incomplete || c.unread[name] {
		return
	}
	provided := kind == kindBackend && c.service.Origin != nil
	help := howToDeclare(kind, name)
	if c.mustExist(name) && !provided {
		c.errorf(ruleUndefined, at, "%s %s is not declared", kind, name).help(help).suggest(c.nearest(name, known))
	} else if near := c.misspelled(name, known); near != "" {
		c.errorf(ruleExternalName, at, "%s %s is not declared, but %s is", kind, name, near).
			severity(diag.Warning).help("write " + near + ", or " + help)
	} else if !provided {
		r := c.errorf(ruleExternalName, at, "%s %s is not declared in these files", kind, name).help(help)
		c.takeAsOutside(r, kind == kindSub)
	}
}

// takeAsOutside completes the report of a name that the files lack. That is only
// worth a note, unless the name is code and the service is about to run without it.
func (c *checker) takeAsOutside(r report, isCode bool) {
	if isCode && c.service.ToRun() {
		r.severity(diag.Warning).note("the service runs without it")
	} else {
		r.severity(diag.Note).note("it is taken to exist outside them")
	}
}

// mustExist reports whether it is an error that nothing has a name or an include.
func (c *checker) mustExist(name string) bool {
	return c.service.Described && !slices.Contains(c.service.External, name)
}

func howToDeclare(kind, name string) string {
	switch kind {
	case kindBackend:
		return fmt.Sprintf("add [backends.%s] with its url to vcl.toml", name)
	case kindTable:
		return fmt.Sprintf("add [dictionaries.%s] to vcl.toml", name)
	case kindACL:
		return fmt.Sprintf("add %s = [] under [acls] in vcl.toml", name)
	case kindCounter:
		return fmt.Sprintf("declare it: ratecounter %s {}", name)
	case kindBox:
		return fmt.Sprintf("declare it: penaltybox %s {}", name)
	}
	return `include the file that defines it, or add that to [[snippets]] in vcl.toml with type = "init"`
}

// reference resolves the name of a declaration that has the given type.
// It returns nil if no declaration can have that type.
func (c *checker) reference(n *parse.Name, typ builtin.Type) Expr {
	at := c.at(n)
	switch typ {
	case builtin.Backend:
		return &BackendRef{at, c.backend(n.Text, at.span)}
	case builtin.ACL:
		return &ACLRef{at, resolve(c, kindACL, c.acls, n.Text, at.span, c.declareACL)}
	case builtin.Table:
		return &TableRef{at, resolve(c, kindTable, c.tables, n.Text, at.span, func(d Decl) *Table {
			return c.declareTable(d, builtin.String)
		})}
	case builtin.RateCounter:
		return &RateCounterRef{at, c.counter(n.Text, at.span)}
	case builtin.PenaltyBox:
		return &PenaltyBoxRef{at, resolve(c, kindBox, c.boxes, n.Text, at.span, c.declareBox)}
	}
	return nil
}

func (c *checker) counter(name string, at source.Span) *RateCounter {
	return resolve(c, kindCounter, c.counters, name, at, c.declareCounter)
}

func (c *checker) isDeclared(name string, as builtin.Type) bool {
	switch as {
	case builtin.Backend:
		return c.backends[name] != nil
	case builtin.ACL:
		return c.acls[name] != nil
	case builtin.Table:
		return c.tables[name] != nil
	case builtin.RateCounter:
		return c.counters[name] != nil
	case builtin.PenaltyBox:
		return c.boxes[name] != nil
	}
	return false
}

// declaredAs returns the type of a declaration called name, or Invalid.
func (c *checker) declaredAs(name string) builtin.Type {
	for typ := builtin.Backend; typ <= builtin.PenaltyBox; typ++ {
		if c.isDeclared(name, typ) {
			return typ
		}
	}
	return builtin.Invalid
}

// externalSub stands in for a subroutine that is declared nowhere. It does
// nothing, so its arguments are checked and dropped.
func (c *checker) externalSub(name *parse.Name, args []parse.Expr, result builtin.Type) *Sub {
	at := c.span(name)
	c.undeclared(kindSub, name.Text, at, declaredNames(c.subs))
	c.checkOnly(args...)
	key := typedName{name.Text, result}
	r := c.externalSubs[key]
	if r == nil {
		r = c.newRoutine(customSub, &Sub{Decl: Decl{Name: name.Text, External: true}, Result: result, Custom: true})
		c.externalSubs[key] = r
	}
	c.noteCall(r, at)
	return r.Sub
}

// isUntyped reports whether only its context can tell what type e has.
func (c *checker) isUntyped(e parse.Expr) bool {
	switch e := e.(type) {
	case *parse.Name:
		if !isLocalName(e.Text) {
			return false
		}
		local := c.frame.locals[e.Text]
		return c.frame.open && (local == nil || local.External)
	case *parse.CallExpr:
		name := e.Func.Text
		return name != "if" && !c.isTestName(e.Func) && c.subs[name] == nil && builtin.LookupFunction(name) == nil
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

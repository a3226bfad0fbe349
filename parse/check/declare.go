package check

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// declareService declares every top-level name, in the order in which Fastly
// lays a service out: its own declarations, the init snippets, the custom VCL.
func (c *checker) declareService() {
	c.declareFile(c.service.Declarations)
	for _, snippet := range c.service.Snippets {
		switch snippet.Placement {
		case project.AtTop:
			c.declareFile(snippet.File)
		case project.InMacro:
			// They are refused there, but their uses need not be.
			c.declareAmongStatements(snippet.File)
		}
	}
	if main := c.service.Main; main != nil {
		c.declareFile(main)
		c.program.Generated = c.program.Generated || strings.Contains(main.Text, "#--FASTLY RECV ")
	}
	c.declareOutside()
}

func (c *checker) declareFile(f *source.File) {
	if f != nil {
		c.splice(f, f.Span(0, 0), func() { c.declareAll(c.nodes(f)) })
	}
}

// declareAmongStatements declares what f declares, and returns the rest of it.
func (c *checker) declareAmongStatements(f *source.File) *parse.BlockStmt {
	defer c.enter(c.enter(f))
	rest := &parse.BlockStmt{Range: parse.Range{To: source.Pos(len(f.Text))}}
	for _, n := range c.nodes(f) {
		if stmt, ok := n.(parse.Stmt); ok {
			rest.Stmts = append(rest.Stmts, stmt)
		} else {
			c.declare(n.(parse.Decl))
		}
	}
	return rest
}

func (c *checker) declareAll(nodes []parse.Node) {
	// Statements in a row, or after a syntax error, are one mistake.
	excused := false
	for _, n := range nodes {
		switch n := n.(type) {
		case parse.Decl:
			c.declare(n)
			_, excused = n.(*parse.BadStmt)
		case *parse.MacroStmt: // out here, only a comment
		default:
			if !excused {
				c.errorf(ruleDeclaration, c.span(n), "this statement is outside any subroutine").
					help("move it into one, such as vcl_recv")
			}
			excused = true
		}
	}
}

func (c *checker) declare(d parse.Decl) {
	switch d := d.(type) {
	case *parse.SubDecl:
		c.declareSub(d)
	case *parse.BackendDecl:
		b := c.declareBackend(c.decl(d, d.Name))
		c.later(func() { c.defineOrigin(b, d) })
	case *parse.DirectorDecl:
		b := c.declareBackend(c.decl(d, d.Name))
		b.Director = &Director{}
		c.later(func() { c.defineDirector(b, d) })
	case *parse.TableDecl:
		t := c.declareTable(c.decl(d, d.Name), c.typeOr(d.Type, builtin.String))
		c.later(func() { c.defineTable(t, d) })
	case *parse.ACLDecl:
		c.defineACL(c.declareACL(c.decl(d, d.Name)), d)
	case *parse.RateCounterDecl:
		c.declareCounter(c.decl(d, d.Name))
	case *parse.PenaltyBoxDecl:
		c.declareBox(c.decl(d, d.Name))
	case *parse.IncludeStmt:
		if !c.include(d, c.declareAll) {
			c.program.Partial = true
			c.incomplete = c.incomplete || c.mustExist(d.Path.Value)
		}
	case *parse.DirectiveDecl:
		if d.Keyword == "C" || d.Keyword == "W" || d.Keyword == "pragma" {
			c.program.Generated = true
		}
	case *parse.DescribeDecl:
		c.errorf(ruleDeclaration, c.span(d.Name), "describe belongs in a unit test").
			help("move it to a file whose name ends in .test.vcl")
	case *parse.BadStmt:
		c.skip(c.span(d).Text())
	}
}

// later runs define, in the current file, once every name is declared.
func (c *checker) later(define func()) {
	file := c.file
	c.pending = append(c.pending, func() {
		c.enter(file)
		define()
	})
}

func (c *checker) decl(whole parse.Node, name *parse.Name) Decl {
	d := Decl{Name: name.Text, NameSpan: c.span(name), Span: c.span(whole)}
	if !isPlainName(d.Name) {
		c.errorf(ruleDeclaration, d.NameSpan, "%s cannot be declared", d.Name).
			note(nameRule)
	}
	return d
}

const nameRule = "a name starts with a letter, holds letters, digits, _ and -, and is neither true nor false"

func isPlainName(name string) bool {
	return name != "" && isLetter(name[0]) && onlyWordBytes(name, "_-") && name != "true" && name != "false"
}

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }

// onlyWordBytes reports whether s is made of letters, digits and the bytes of extra.
func onlyWordBytes(s, extra string) bool {
	for _, b := range []byte(s) {
		if !isLetter(b) && (b < '0' || b > '9') && strings.IndexByte(extra, b) < 0 {
			return false
		}
	}
	return true
}

// typeOr returns the type that name names, or fallback if there is no name.
func (c *checker) typeOr(name *parse.Name, fallback builtin.Type) builtin.Type {
	if name == nil {
		return fallback
	}
	if t, ok := builtin.LookupType(name.Text); ok {
		return t
	}
	var types []string
	for t := builtin.String; t <= builtin.Regex; t++ {
		types = append(types, t.String())
	}
	near := c.nearest(name.Text, slices.Values(types))
	if i := slices.IndexFunc(types, func(t string) bool { return sharesStem(t, strings.ToUpper(name.Text)) }); i >= 0 {
		near = types[i]
	}
	c.errorf(ruleUndefined, c.span(name), "%s is not a type", name.Text).help("use " + list(types, "or")).suggest(near)
	return builtin.Invalid
}

func sharesStem(x, y string) bool { return strings.HasPrefix(x, y) || strings.HasPrefix(y, x) }

// A declared is anything that embeds a [Decl].
type declared interface{ declaration() *Decl }

func (d *Decl) declaration() *Decl { return d }

// register adds item to a list of the program and, unless its name is taken, to names.
func register[T declared](c *checker, kind string, names map[string]T, all *[]T, item T) T {
	d := item.declaration()
	if first, taken := names[d.Name]; taken {
		c.duplicate(kind+" "+d.Name, d.NameSpan, first.declaration().NameSpan)
		return item
	}
	d.Index = len(*all)
	names[d.Name], *all = item, append(*all, item)
	return item
}

func (c *checker) declareBackend(d Decl) *Backend {
	return register(c, kindBackend, c.backends, &c.program.Backends, newOrigin(d))
}

func (c *checker) declareTable(d Decl, holds builtin.Type) *Table {
	return register(c, kindTable, c.tables, &c.program.Tables, &Table{Decl: d, Type: holds})
}

func (c *checker) declareACL(d Decl) *ACL {
	return register(c, kindACL, c.acls, &c.program.ACLs, &ACL{Decl: d})
}

func (c *checker) declareCounter(d Decl) *RateCounter {
	return register(c, kindCounter, c.counters, &c.program.RateCounters, &RateCounter{d})
}

func (c *checker) declareBox(d Decl) *PenaltyBox {
	return register(c, kindBox, c.boxes, &c.program.PenaltyBoxes, &PenaltyBox{d})
}

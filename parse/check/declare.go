package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A declarer reads the top level of each file, and enters its names in the
// symbol table. What may refer to other names is left for later: bodies wait in
// their routines, and the rest in pending.
type declarer struct {
	*cursor
	service *project.Service
	program *Program
	loader  *loader
	missing *missingNames
	symbols *symbolTable
	definer *definer

	pending []func()
}

// declareService declares every top-level name, in the order in which Fastly
// lays a service out: its own declarations, the init snippets, the custom VCL.
func (dc *declarer) declareService() {
	dc.declareFile(dc.service.Declarations)
	for _, snippet := range dc.service.Snippets {
		switch snippet.Placement {
		case project.AtTop:
			dc.declareFile(snippet.File)
		case project.InMacro:
			// Declarations are refused there, but their uses need not be.
			dc.declareAmongStatements(snippet.File)
		}
	}
	if main := dc.service.Main; main != nil {
		dc.declareFile(main)
		dc.program.Generated = dc.program.Generated || strings.Contains(main.Text, "#--FASTLY RECV ")
	}
	dc.declareOutside()
}

func (dc *declarer) declareFile(f *source.File) {
	if f != nil {
		dc.loader.splice(f, f.Span(0, 0), func() { dc.declareAll(dc.loader.nodes(f)) })
	}
}

// declareAmongStatements declares what f declares, and returns the rest of it.
func (dc *declarer) declareAmongStatements(f *source.File) *parse.BlockStmt {
	defer dc.enter(dc.enter(f))
	rest := &parse.BlockStmt{Range: parse.Range{To: source.Pos(len(f.Text))}}
	for _, n := range dc.loader.nodes(f) {
		if stmt, ok := n.(parse.Stmt); ok {
			rest.Stmts = append(rest.Stmts, stmt)
		} else {
			dc.declare(n.(parse.Decl))
		}
	}
	return rest
}

// declareAll declares the nodes of a top level.
func (dc *declarer) declareAll(nodes []parse.Node) {
	// Statements in a row, or after a syntax error, are one mistake.
	reported := false
	for _, n := range nodes {
		switch n := n.(type) {
		case parse.Decl:
			dc.declare(n)
			_, reported = n.(*parse.BadStmt)
		case *parse.MacroStmt: // out here, only a comment
		default:
			if !reported {
				dc.errorf(ruleDeclaration, dc.span(n), "this statement is outside any subroutine").
					help("move it into one, such as vcl_recv")
			}
			reported = true
		}
	}
}

func (dc *declarer) declare(d parse.Decl) {
	switch d := d.(type) {
	case *parse.SubDecl:
		dc.declareSub(d)
	case *parse.BackendDecl:
		b := dc.symbols.declareBackend(newDecl(dc.cursor, d, d.Name))
		dc.defineLater(func() { dc.definer.defineOrigin(b, d) })
	case *parse.DirectorDecl:
		b := dc.symbols.declareBackend(newDecl(dc.cursor, d, d.Name))
		b.Director = &Director{}
		dc.defineLater(func() { dc.definer.defineDirector(b, d) })
	case *parse.TableDecl:
		t := dc.symbols.declareTable(newDecl(dc.cursor, d, d.Name), typeOr(dc.cursor, d.Type, builtin.String))
		dc.defineLater(func() { dc.definer.defineTable(t, d) })
	case *parse.ACLDecl:
		dc.definer.defineACL(dc.symbols.declareACL(newDecl(dc.cursor, d, d.Name)), d)
	case *parse.RateCounterDecl:
		dc.symbols.declareCounter(newDecl(dc.cursor, d, d.Name))
	case *parse.PenaltyBoxDecl:
		dc.symbols.declareBox(newDecl(dc.cursor, d, d.Name))
	case *parse.IncludeStmt:
		if !dc.loader.include(d, dc.declareAll) {
			dc.program.Partial = true
			dc.missing.includeFailed = dc.missing.includeFailed || dc.missing.mustExist(d.Path.Value)
		}
	case *parse.DirectiveDecl:
		if d.Keyword == "C" || d.Keyword == "W" || d.Keyword == "pragma" {
			dc.program.Generated = true
		}
	case *parse.DescribeDecl:
		dc.errorf(ruleDeclaration, dc.span(d.Name), "describe belongs in a unit test").
			help("move it to a file whose name ends in .test.vcl")
	case *parse.BadStmt:
		dc.missing.noteUnparsed(dc.span(d).Text())
	}
}

// defineLater runs define, in the current file, once every name is declared.
func (dc *declarer) defineLater(define func()) {
	file := dc.file
	dc.pending = append(dc.pending, func() {
		dc.enter(file)
		define()
	})
}

func (dc *declarer) declareSub(d *parse.SubDecl) {
	if strings.HasPrefix(d.Name.Text, "vcl_") {
		dc.declareStateSub(d)
		return
	}
	r := dc.symbols.newRoutine(customSub, &Sub{
		Decl: newDecl(dc.cursor, d, d.Name), Result: typeOr(dc.cursor, d.Result, builtin.Void), Custom: true,
	})
	r.definitions = []definition{{dc.file, d.Body}}
	for _, p := range d.Params {
		r.Params = append(r.Params, newLocal(dc.cursor, r.Sub, p, p.Name, p.Type))
	}
	if first := dc.symbols.subs[r.Name]; first != nil {
		dc.duplicate(kindSub.named(r.Name), r.NameSpan, first.NameSpan)
		return
	}
	if r.Result != builtin.Void && builtin.LookupFunction(r.Name) != nil {
		dc.errorf(ruleDuplicate, r.NameSpan, "%s is already one of Fastly's functions", r.Name)
	}
	dc.symbols.subs[r.Name] = r
}

// declareStateSub declares a subroutine whose name starts with vcl_. That of a
// state may be defined several times, and then has several bodies.
func (dc *declarer) declareStateSub(d *parse.SubDecl) {
	name := d.Name.Text
	var r *routine
	if state, ok := builtin.LookupState(strings.TrimPrefix(name, "vcl_")); ok {
		r = dc.symbols.states[state]
	} else if name == "vcl_pipe" {
		r = dc.symbols.newRoutine(pipeSub, &Sub{Result: builtin.Void})
		r.allowed = builtin.Pass.Scope()
		at := dc.span(d.Name)
		dc.defineLater(func() { checkPipe(dc.reporter, dc.program, at) })
	} else {
		dc.reportReservedName(d.Name)
		return
	}
	if len(d.Params) > 0 || d.Result != nil {
		dc.errorf(ruleDeclaration, dc.span(d.Name), "%s can have neither parameters nor a type", name)
		return
	}
	if !r.Custom {
		r.Name, r.NameSpan, r.Span = name, dc.span(d.Name), dc.span(d)
		r.Custom, r.order = true, len(dc.symbols.routines)
	}
	r.inMain = r.inMain || dc.loader.inMain()
	r.definitions = append(r.definitions, definition{dc.file, d.Body})
}

func (dc *declarer) reportReservedName(name *parse.Name) {
	dc.missing.firstMention(kindSub, name.Text) // so that a call of it is not reported too
	if reportLaterVarnish(dc.reporter, name.Text, dc.span(name)) {
		return
	}
	near := dc.nearest(name.Text, slices.Values(strings.Split(builtin.Everywhere.String(), ", ")))
	dc.errorf(ruleDeclaration, dc.span(name),
		"%s is not one of Fastly's subroutines, and the prefix vcl_ is reserved", name.Text).
		help("call it " + strings.TrimPrefix(name.Text, "vcl_")).suggest(near)
}

// declareOutside declares what the project keeps outside the VCL.
func (dc *declarer) declareOutside() {
	dc.declareOutsideBackends()
	// Generated VCL shows a dictionary or an ACL as an empty one, which the project may fill.
	for _, dictionary := range dc.service.Dictionaries {
		dc.defineLater(func() { fillDictionary(dc.reporter, dc.symbols.tables[dictionary.Name], dictionary) })
		if dc.symbols.tables[dictionary.Name] == nil {
			dc.symbols.declareTable(outsideDecl(dictionary.Name, dictionary.Span), builtin.String)
		}
	}
	for _, given := range dc.service.ACLs {
		acl := dc.symbols.acls[given.Name]
		if acl == nil {
			acl = dc.symbols.declareACL(outsideDecl(given.Name, given.Span))
		}
		if len(acl.Entries) > 0 {
			dc.duplicate(kindACL.named(acl.Name), acl.NameSpan, given.Span)
		}
		acl.Entries = given.Entries
	}
}

// fillDictionary gives a table the items that the project has for it.
func fillDictionary(rp *reporter, t *Table, dictionary project.Dictionary) {
	if len(t.Entries) > 0 || t.Type != builtin.String {
		rp.duplicate(kindTable.named(t.Name), t.NameSpan, dictionary.Span)
		return
	}
	for _, key := range slices.Sorted(maps.Keys(dictionary.Items)) {
		t.Entries = append(t.Entries, TableEntry{key, &StringLit{node{dictionary.Span}, dictionary.Items[key]}})
	}
}

// declareOutsideBackends declares the backends that only the project defines.
// Fastly puts those before the VCL's own, so the default is one of them.
func (dc *declarer) declareOutsideBackends() {
	all := &dc.program.Backends
	inVCL := len(*all)
	for _, given := range dc.service.Backends {
		onlyShields := given.OwnURL() == nil && given.Shield != ""
		switch {
		case dc.symbols.backends[given.Name] != nil:
		case !isPlainName(given.Name):
			dc.errorf(ruleDeclaration, given.Span, "%q cannot be the name of a backend", given.Name).
				note(nameRule)
		case !given.Added && !onlyShields:
			dc.symbols.declareBackend(outsideDecl(given.Name, given.Span))
		}
	}
	*all = slices.Concat((*all)[inVCL:], (*all)[:inVCL])
	for i, b := range *all {
		b.Index = i
	}
}

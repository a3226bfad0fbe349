package check

import (
	"iter"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A symbolTable holds the top-level names, each kind apart, and keeps the
// program's lists in line with them. Resolving a name that nothing declares
// reports it and then declares it as external, so every use has a declaration.
type symbolTable struct {
	*reporter
	service *project.Service
	program *Program
	missing *missingNames

	states   [builtin.NumStates]*routine
	routines []*routine // all the others, in the order met
	subs     map[string]*routine
	backends map[string]*Backend
	tables   map[string]*Table
	acls     map[string]*ACL
	counters map[string]*RateCounter
	boxes    map[string]*PenaltyBox

	// externalSubs has a subroutine for each type that a name is used as,
	// since nothing tells which of them is right.
	externalSubs map[typedName]*routine
	// typedTables holds the external tables whose type a lookup has told.
	typedTables map[*Table]bool
}

type typedName struct {
	name string
	typ  builtin.Type
}

func newSymbolTable(rp *reporter, s *project.Service, missing *missingNames) *symbolTable {
	st := &symbolTable{
		reporter: rp, service: s, program: &Program{Service: s}, missing: missing,
		subs:     map[string]*routine{},
		backends: map[string]*Backend{},
		tables:   map[string]*Table{},
		acls:     map[string]*ACL{},
		counters: map[string]*RateCounter{},
		boxes:    map[string]*PenaltyBox{},
	}
	for state := range builtin.Everywhere.States() {
		sub := &Sub{Decl: Decl{Name: state.Sub(), Index: int(state)}, Scope: state.Scope(), Result: builtin.Void}
		st.program.States[state] = sub
		st.states[state] = &routine{Sub: sub, kind: stateSub, allowed: state.Scope()}
	}
	return st
}

// A declared is anything that embeds a [Decl].
type declared interface{ declaration() *Decl }

func (d *Decl) declaration() *Decl { return d }

func (d *Decl) use(at source.Span) { d.Uses = append(d.Uses, at) }

// register adds item to a list of the program and, unless its name is taken, to names.
func register[T declared](st *symbolTable, kind nameKind, names map[string]T, all *[]T, item T) T {
	d := item.declaration()
	if first, taken := names[d.Name]; taken {
		st.duplicate(kind.named(d.Name), d.NameSpan, first.declaration().NameSpan)
		return item
	}
	d.Index = len(*all)
	names[d.Name], *all = item, append(*all, item)
	return item
}

func (st *symbolTable) declareBackend(d Decl) *Backend {
	return register(st, kindBackend, st.backends, &st.program.Backends, newOrigin(d))
}

func (st *symbolTable) declareTable(d Decl, holds builtin.Type) *Table {
	return register(st, kindTable, st.tables, &st.program.Tables, &Table{Decl: d, Type: holds})
}

func (st *symbolTable) declareACL(d Decl) *ACL {
	return register(st, kindACL, st.acls, &st.program.ACLs, &ACL{Decl: d})
}

func (st *symbolTable) declareCounter(d Decl) *RateCounter {
	return register(st, kindCounter, st.counters, &st.program.RateCounters, &RateCounter{d})
}

func (st *symbolTable) declareBox(d Decl) *PenaltyBox {
	return register(st, kindBox, st.boxes, &st.program.PenaltyBoxes, &PenaltyBox{d})
}

// outsideDecl returns the declaration of a name that the project gives, such as in vcl.toml.
func outsideDecl(name string, at source.Span) Decl { return Decl{Name: name, NameSpan: at, Span: at} }

// resolve returns what names holds under name, after noting the use.
// It reports a name that is unknown, and has declare make it.
func resolve[T declared](
	st *symbolTable, kind nameKind, names map[string]T, name string, at source.Span, declare func(Decl) T,
) T {
	item, ok := names[name]
	if !ok {
		st.missing.reportName(kind, name, at, declaredNames(names))
		item = declare(Decl{Name: name, External: true})
	}
	item.declaration().use(at)
	return item
}

// declaredNames yields the names that are not external.
func declaredNames[T declared](names map[string]T) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name, item := range names {
			if !item.declaration().External && !yield(name) {
				return
			}
		}
	}
}

// reference resolves the name of a declaration that has the given type.
// It returns nil if no declaration can have that type.
func (st *symbolTable) reference(at node, name string, typ builtin.Type) Expr {
	switch typ {
	case builtin.Backend:
		return &BackendRef{at, st.backend(name, at.span)}
	case builtin.ACL:
		return &ACLRef{at, resolve(st, kindACL, st.acls, name, at.span, st.declareACL)}
	case builtin.Table:
		return &TableRef{at, resolve(st, kindTable, st.tables, name, at.span, func(d Decl) *Table {
			return st.declareTable(d, builtin.String)
		})}
	case builtin.RateCounter:
		return &RateCounterRef{at, st.counter(name, at.span)}
	case builtin.PenaltyBox:
		return &PenaltyBoxRef{at, resolve(st, kindBox, st.boxes, name, at.span, st.declareBox)}
	}
	return nil
}

// backend resolves the name of a backend or a director.
func (st *symbolTable) backend(name string, at source.Span) *Backend {
	if st.backends[name] == nil {
		st.declareIfGiven(name)
	}
	return resolve(st, kindBackend, st.backends, name, at, st.declareUnknownBackend)
}

// declareIfGiven declares a backend, or a shield's director, that the project
// mentions but that exists only if the VCL uses it.
func (st *symbolTable) declareIfGiven(name string) {
	pop, isShield := shieldNamed(name)
	for _, given := range st.service.Backends {
		if given.Name == name {
			st.declareBackend(outsideDecl(name, given.Span)).adjustedOnly = given.Span.File == nil
			return
		}
		if isShield && given.Shield != "" && pop == popCode(given.Shield) {
			st.declareUnknownBackend(Decl{Name: name})
			return
		}
	}
}

// declareUnknownBackend makes a shield director if d has the name that Fastly
// gives to one, and otherwise an origin.
func (st *symbolTable) declareUnknownBackend(d Decl) *Backend {
	b := st.declareBackend(d)
	if pop, ok := shieldNamed(d.Name); ok {
		b.Director = &Director{Kind: ShieldDirector, POP: pop}
		b.Declared.TLS = strings.HasPrefix(d.Name, tlsShieldPrefix)
	}
	return b
}

// counter resolves the name of a rate counter.
func (st *symbolTable) counter(name string, at source.Span) *RateCounter {
	return resolve(st, kindCounter, st.counters, name, at, st.declareCounter)
}

// externalSub returns the stand-in, which does nothing, for a subroutine that is declared nowhere.
func (st *symbolTable) externalSub(name string, result builtin.Type) *routine {
	key := typedName{name, result}
	r := st.externalSubs[key]
	if r == nil {
		r = st.newRoutine(customSub, &Sub{Decl: Decl{Name: name, External: true}, Result: result, Custom: true})
		put(&st.externalSubs, key, r)
	}
	return r
}

// inferTableType gives an external table the type that its first lookup needs.
func (st *symbolTable) inferTableType(t *Table, holds builtin.Type) {
	if t.External && !st.typedTables[t] {
		put(&st.typedTables, t, true)
		t.Type = holds
	}
}

func (st *symbolTable) isDeclared(name string, as builtin.Type) bool {
	switch as {
	case builtin.Backend:
		return st.backends[name] != nil
	case builtin.ACL:
		return st.acls[name] != nil
	case builtin.Table:
		return st.tables[name] != nil
	case builtin.RateCounter:
		return st.counters[name] != nil
	case builtin.PenaltyBox:
		return st.boxes[name] != nil
	}
	return false
}

// declaredAs returns the type of a declaration called name, or Invalid.
func (st *symbolTable) declaredAs(name string) builtin.Type {
	for typ := builtin.Backend; typ <= builtin.PenaltyBox; typ++ {
		if st.isDeclared(name, typ) {
			return typ
		}
	}
	return builtin.Invalid
}

package check

import (
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

// A frame is the state of checking one body of a subroutine.
type frame struct {
	routine *routine
	// locals holds those that are visible, of which blockLocals end at a brace.
	locals      map[string]*Local
	blockLocals []*Local
	// ended holds the block locals whose brace has passed, and missing the
	// report on each local that was used without being visible.
	ended   map[string]*Local
	missing map[string]int
	// labels holds those met so far, and jumps the gotos that wait for theirs.
	labels map[string]*Label
	jumps  map[string][]*Goto
	// macro is the one being expanded, or nil.
	macro *Macro
	// open says that some of the body is out of sight, and may declare locals and labels.
	open bool
}

func newFrame(r *routine) *frame { return &frame{routine: r} }

// put stores into a map that is made only when needed.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

const localPrefix = "var."

func isLocalName(name string) bool { return strings.HasPrefix(name, localPrefix) }

func (s *Sub) addLocal(d Decl, typ builtin.Type) *Local {
	d.Index = len(s.Locals)
	local := &Local{d, typ}
	s.Locals = append(s.Locals, local)
	return local
}

func (c *checker) newLocal(sub *Sub, whole parse.Node, name, typ *parse.Name) *Local {
	d := Decl{Name: name.Text, NameSpan: c.span(name), Span: c.span(whole)}
	if rest, ok := strings.CutPrefix(d.Name, localPrefix); !ok {
		c.errorf(ruleDeclaration, d.NameSpan, "a local's name must start with var.").help("call it var." + rest)
	} else if rest == "" || !onlyWordBytes(rest, "._-") {
		c.errorf(ruleDeclaration, d.NameSpan, "%s cannot be declared", d.Name).
			note("after var. a name holds letters, digits, dots, _ and -")
	}
	return sub.addLocal(d, c.typeOr(typ, builtin.Invalid))
}

// bind makes a local visible.
func (c *checker) bind(local *Local) {
	f := c.frame
	if index, ok := f.missing[local.Name]; ok {
		early := report{&c.diags[index]}
		early.on.Message = local.Name + " is used before it is declared"
		early.related(local.NameSpan, "declared here").help("move the declaration above this line")
		delete(f.missing, local.Name)
	}
	switch first := f.locals[local.Name]; {
	case first == nil:
	case first.External:
		c.errorf(ruleUndefined, first.Uses[0], "%s is used before it is declared", local.Name).
			related(local.NameSpan, "declared here").help("move the declaration above this line")
	case f.macro != nil && (first.NameSpan == local.NameSpan || c.file.Builtin):
		// A repeated macro is a mistake, but one that the linter reports.
	default:
		c.duplicate(local.Name, local.NameSpan, first.NameSpan)
	}
	put(&f.locals, local.Name, local)
}

func (c *checker) declareLocal(s *parse.DeclareStmt) Stmt {
	local := c.newLocal(c.frame.routine.Sub, s, s.Name, s.Type)
	stmt := &Declare{node: c.at(s), Local: local}
	if s.Value != nil {
		stmt.Value = c.assigned(s.Value, local.Type, local.Name)
	}
	c.bind(local)
	if s.Block {
		c.frame.blockLocals = append(c.frame.blockLocals, local)
	}
	return stmt
}

// closeBrace ends the block locals that were declared after the first outer ones.
func (f *frame) closeBrace(outer int) {
	for _, local := range f.blockLocals[outer:] {
		delete(f.locals, local.Name)
		put(&f.ended, local.Name, local)
	}
	f.blockLocals = f.blockLocals[:outer]
}

func (c *checker) local(n *parse.Name, want builtin.Type) Expr {
	at := c.at(n)
	local := c.frame.locals[n.Text]
	if local == nil || local.External {
		local = c.unseenLocal(n, local, want)
	}
	if local == nil {
		return &Bad{at}
	}
	local.use(at.span)
	if local.Type == builtin.Invalid {
		return &Bad{at}
	}
	return c.slabs.locals.New(LocalRef{at, local})
}

// unseenLocal handles a local with no declaration in sight. Where one may be
// out of sight, its type is taken from each use; guess is the last one made.
func (c *checker) unseenLocal(n *parse.Name, guess *Local, want builtin.Type) *Local {
	f, name, at := c.frame, n.Text, c.span(n)
	if guess != nil && (want == guess.Type || guessType(want) != want) {
		return guess
	}
	if _, reported := f.missing[name]; reported || c.unread[name] {
		return nil
	}
	if ended := f.ended[name]; ended != nil {
		c.errorf(ruleUndefined, at, "%s is used outside its block", name).
			related(ended.NameSpan, "visible from here to the closing brace").
			help("use declare local, which lasts to the end of the subroutine")
		return nil
	}
	if !f.open {
		put(&f.missing, name, len(c.diags))
		c.errorf(ruleUndefined, at, "%s is not declared", name).
			help("add: declare local " + name + " " + guessType(want).String() + ";").
			suggest(c.nearLocal(name))
		return nil
	}
	if near := c.nearLocal(name); near != "" && guess == nil {
		c.errorf(ruleExternalName, at, "%s is not declared here, but %s is", name, near).
			severity(diag.Warning).suggest(near)
	}
	guess = f.routine.addLocal(Decl{Name: name, External: true}, guessType(want))
	put(&f.locals, name, guess)
	return guess
}

// nearLocal compares names without the prefix that would make them all alike.
func (c *checker) nearLocal(name string) string {
	known := func(yield func(string) bool) {
		declaredNames(c.frame.locals)(func(other string) bool { return yield(strings.TrimPrefix(other, localPrefix)) })
	}
	if near := c.misspelled(strings.TrimPrefix(name, localPrefix), known); near != "" {
		return localPrefix + near
	}
	return ""
}

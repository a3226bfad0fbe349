package check

import (
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/internal/slab"
	"github.com/vcl/vcl/parse/source"
)

// A localResolver joins each use of a local to its declaration, within one body.
type localResolver struct {
	*reporter
	missing *missingNames
	frame   *frame

	localScope
	refs slab.Of[LocalRef]
}

// A localScope is what is known of a body's locals at one point in it.
type localScope struct {
	visible map[string]*Local
	// inBlocks holds the visible locals that end at a brace, and ended those whose brace has passed.
	inBlocks []*Local
	ended    map[string]*Local
	// undeclared holds the index of the diagnostic on each local that was used without being visible.
	undeclared map[string]int
}

// reset starts a body. It reuses the last one's map, unless that is large and so slow to clear.
func (lr *localResolver) reset() {
	const mostReused = 16
	visible := lr.visible
	if len(visible)+len(lr.ended) > mostReused {
		visible = nil
	}
	clear(visible)
	lr.localScope = localScope{visible: visible}
}

// detach returns the scope as it stands, and leaves nothing of it to be reused.
func (lr *localResolver) detach() localScope {
	scope := lr.localScope
	lr.localScope = localScope{}
	return scope
}

func (s *Sub) addLocal(d Decl, typ builtin.Type) *Local {
	d.Index = len(s.Locals)
	local := &Local{d, typ}
	s.Locals = append(s.Locals, local)
	return local
}

// bind makes a local visible.
func (lr *localResolver) bind(local *Local) {
	if index, ok := lr.undeclared[local.Name]; ok {
		early := report{&lr.diags[index]}
		early.on.Message = local.Name + " is used before it is declared"
		early.related(local.NameSpan, "declared here").help("move the declaration above this line")
		delete(lr.undeclared, local.Name)
	}
	switch first := lr.visible[local.Name]; {
	case first == nil:
	case first.External:
		lr.errorf(ruleUndefined, first.Uses[0], "%s is used before it is declared", local.Name).
			related(local.NameSpan, "declared here").help("move the declaration above this line")
	case lr.isFromRepeatedMacro(local, first):
		// That is a mistake, but one that the linter reports.
	default:
		lr.duplicate(local.Name, local.NameSpan, first.NameSpan)
	}
	put(&lr.visible, local.Name, local)
}

// isFromRepeatedMacro reports whether a macro, or a snippet that is in it for
// the second time, declares local again.
func (lr *localResolver) isFromRepeatedMacro(local, first *Local) bool {
	if lr.frame.macro == nil {
		return false
	}
	return first.NameSpan == local.NameSpan || local.NameSpan.File.Builtin
}

// bindInBlock makes a local visible until the next closing brace.
func (lr *localResolver) bindInBlock(local *Local) {
	lr.bind(local)
	lr.inBlocks = append(lr.inBlocks, local)
}

// openBrace returns the mark to give to closeBrace.
func (lr *localResolver) openBrace() (mark int) { return len(lr.inBlocks) }

// closeBrace ends the block locals that were declared since the mark.
func (lr *localResolver) closeBrace(mark int) {
	for _, local := range lr.inBlocks[mark:] {
		delete(lr.visible, local.Name)
		put(&lr.ended, local.Name, local)
	}
	lr.inBlocks = lr.inBlocks[:mark]
}

// isUntyped reports whether a local's declaration may be out of sight, so that
// only its uses tell its type.
func (lr *localResolver) isUntyped(name string) bool {
	if !lr.frame.partial {
		return false
	}
	local := lr.visible[name]
	return local == nil || local.External
}

// use checks a local that is read or written. Want is the type to guess for an untyped one.
func (lr *localResolver) use(at node, name string, want builtin.Type) Expr {
	local := lr.visible[name]
	if local == nil || local.External {
		local = lr.unseen(at.span, name, local, want)
	}
	if local == nil {
		return &Bad{at}
	}
	local.use(at.span)
	if local.Type == builtin.Invalid {
		return &Bad{at}
	}
	return lr.refs.New(LocalRef{at, local})
}

// unseen handles a local with no declaration in sight. Where one may be
// out of sight, its type is taken from each use; guess is the last one made.
func (lr *localResolver) unseen(at source.Span, name string, guess *Local, want builtin.Type) *Local {
	if guess != nil {
		wantTellsType := guessType(want) == want
		if !wantTellsType || want == guess.Type {
			return guess
		}
	}
	if _, reported := lr.undeclared[name]; reported || lr.missing.unparsed[name] {
		return nil
	}
	if ended := lr.ended[name]; ended != nil {
		lr.errorf(ruleUndefined, at, "%s is used outside its block", name).
			related(ended.NameSpan, "visible from here to the closing brace").
			help("use declare local, which lasts to the end of the subroutine")
		return nil
	}
	if !lr.frame.partial {
		put(&lr.undeclared, name, len(lr.diags))
		lr.errorf(ruleUndefined, at, "%s is not declared", name).
			help("add: declare local " + name + " " + guessType(want).String() + ";").
			suggest(lr.nearLocal(name))
		return nil
	}
	if near := lr.nearLocal(name); near != "" && guess == nil {
		lr.errorf(ruleExternalName, at, "%s is not declared here, but %s is", name, near).
			severity(diag.Warning).suggest(near)
	}
	guess = lr.frame.routine.addLocal(Decl{Name: name, External: true}, guessType(want))
	put(&lr.visible, name, guess)
	return guess
}

// nearLocal compares names without the prefix that would make them all alike.
func (lr *localResolver) nearLocal(name string) string {
	known := func(yield func(string) bool) {
		declaredNames(lr.visible)(func(other string) bool { return yield(strings.TrimPrefix(other, localPrefix)) })
	}
	if near := lr.misspelled(strings.TrimPrefix(name, localPrefix), known); near != "" {
		return localPrefix + near
	}
	return ""
}

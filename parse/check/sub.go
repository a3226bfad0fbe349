package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A routine is a [Sub] and what the checker keeps about it.
type routine struct {
	*Sub
	kind        routineKind
	definitions []definition
	// inMain says that the custom VCL defines a state's subroutine, as an init
	// snippet may too.
	inMain bool
	// inTest says that a file of unit tests defines it.
	inTest bool
	// place orders the routines as they were written.
	place int

	demands []demand
	calls   []call
	// fits holds the states that would allow all that it does.
	fits builtin.Scope
	graphNode
}

type routineKind uint8

const (
	customSub    routineKind = iota
	stateSub                 // such as vcl_recv
	pipeSub                  // vcl_pipe, which Fastly compiles and never runs
	looseSnippet             // a snippet that nothing places
)

// A definition is the body of a subroutine, not yet checked.
type definition struct {
	file *source.File
	body *parse.BlockStmt
}

func (c *checker) newRoutine(kind routineKind, sub *Sub) *routine {
	r := &routine{Sub: sub, kind: kind, fits: builtin.Everywhere, place: len(c.routines)}
	c.routines = append(c.routines, r)
	return r
}

func (c *checker) declareSub(d *parse.SubDecl) {
	if strings.HasPrefix(d.Name.Text, "vcl_") {
		c.declareStateSub(d)
		return
	}
	r := c.newRoutine(customSub, &Sub{Decl: c.decl(d, d.Name), Result: c.typeOr(d.Result, builtin.Void), Custom: true})
	r.definitions = []definition{{c.file, d.Body}}
	for _, p := range d.Params {
		r.Params = append(r.Params, c.newLocal(r.Sub, p, p.Name, p.Type))
	}
	if first := c.subs[r.Name]; first != nil {
		c.duplicate(kindSub+" "+r.Name, r.NameSpan, first.NameSpan)
		return
	}
	if r.Result != builtin.Void && builtin.LookupFunction(r.Name) != nil {
		c.errorf(ruleDuplicate, r.NameSpan, "%s is already one of Fastly's functions", r.Name)
	}
	c.subs[r.Name] = r
}

func (c *checker) declareStateSub(d *parse.SubDecl) {
	name := d.Name.Text
	var r *routine
	if state, ok := builtin.LookupState(strings.TrimPrefix(name, "vcl_")); ok {
		r = c.states[state]
	} else if name == "vcl_pipe" {
		r = c.newRoutine(pipeSub, &Sub{Result: builtin.Void})
		r.fits = builtin.Pass.Scope()
		at := c.span(d.Name)
		c.pending = append(c.pending, func() { c.checkPipe(at) })
	} else {
		c.reservedName(d.Name)
		return
	}
	if len(d.Params) > 0 || d.Result != nil {
		c.errorf(ruleDeclaration, c.span(d.Name), "%s can have neither parameters nor a type", name)
		return
	}
	if !r.Custom {
		r.Name, r.NameSpan, r.Span = name, c.span(d.Name), c.span(d)
		r.Custom, r.place = true, len(c.routines)
	}
	r.inMain = r.inMain || len(c.open) > 0 && c.open[0] == c.service.Main
	r.definitions = append(r.definitions, definition{c.file, d.Body})
}

func (c *checker) reservedName(name *parse.Name) {
	c.firstMention(kindSub, name.Text)
	if c.laterVarnish(name.Text, c.span(name)) {
		return
	}
	near := c.nearest(name.Text, slices.Values(strings.Split(builtin.Everywhere.String(), ", ")))
	c.errorf(ruleDeclaration, c.span(name),
		"%s is not one of Fastly's subroutines, and the prefix vcl_ is reserved", name.Text).
		help("call it " + strings.TrimPrefix(name.Text, "vcl_")).suggest(near)
}

// inOrderWritten lets what is reported once be reported at its first use.
func (c *checker) inOrderWritten() []*routine {
	all := slices.Concat(c.states[:], c.routines)
	slices.SortStableFunc(all, func(x, y *routine) int {
		if x.place == y.place && x.kind == stateSub && y.kind == stateSub {
			return cmp.Compare(x.Span.Start, y.Span.Start)
		}
		return cmp.Compare(x.place, y.place)
	})
	return all
}

func (c *checker) defineSub(r *routine) {
	for _, d := range r.definitions {
		c.file, c.frame, c.open = d.file, newFrame(r), append(c.open[:0], d.file)
		for _, param := range r.Params {
			c.bind(param)
		}
		body := c.block(d.body)
		c.closeLabels(body)
		r.Bodies = append(r.Bodies, body)
		if r.Result > builtin.Void && !c.frame.open && fallsOff(body) {
			c.errorf(ruleControlFlow, r.NameSpan, "%s can end without returning %s", r.Name, a(r.Result)).
				related(d.file.Span(max(d.body.End()-1, 0), d.body.End()), "this end can be reached").
				help("finish it with a return")
		}
	}
	c.open = c.open[:0]
}

// defineUnplacedSnippets checks the snippets that no macro or include took,
// each as a subroutine that nothing calls.
func (c *checker) defineUnplacedSnippets() {
	for _, snippet := range c.service.Snippets {
		f := snippet.File
		if c.spliced[f] || snippet.Placement == project.Included && slices.ContainsFunc(c.nodes(f), isOnlyDecl) {
			continue
		}
		whole := f.Span(0, source.Pos(len(f.Text)))
		r := c.newRoutine(looseSnippet, &Sub{
			Decl: Decl{Name: cmp.Or(snippet.Name, f.Name), Span: whole}, Result: builtin.Void,
			Custom: true, Snippet: true,
		})
		r.fits = cmp.Or(snippet.Scope, builtin.Everywhere)
		c.frame = newFrame(r)
		c.frame.open = true
		body := &Block{node: node{whole}}
		c.spliceStatements(body, f)
		c.closeLabels(body)
		r.Bodies = []*Block{body}
	}
}

func isOnlyDecl(n parse.Node) bool {
	_, isStmt := n.(parse.Stmt)
	return !isStmt
}

// fallsOff reports whether control can run past the end of s.
func fallsOff(s Stmt) bool { return reachesEnd(s, true) }

// reachesEnd follows control through s. Even when control does not enter
// from above, it may land on a label inside.
func reachesEnd(s Stmt, entered bool) bool {
	switch s := s.(type) {
	case *Return, *Exit, *Error, *Goto, *Bad:
		return false
	case *Label:
		return true
	case *Block:
		for _, inner := range s.Stmts {
			entered = reachesEnd(inner, entered)
		}
	case *If:
		return reachesEnd(s.Then, entered) || reachesEnd(s.Else, entered)
	case *Switch:
		hasDefault := false
		for _, clause := range s.Cases {
			hasDefault = hasDefault || clause.Test == nil
			if !clause.Fallthrough && reachesEnd(clause.Body, entered) {
				return true
			}
		}
		return entered && !hasDefault
	}
	return entered
}

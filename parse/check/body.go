package check

import (
	"cmp"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/slab"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A stmtChecker checks bodies, one at a time. It splices in the statements of
// includes, snippets and macros as it meets them.
type stmtChecker struct {
	*cursor
	service   *project.Service
	loader    *loader
	missing   *missingNames
	symbols   *symbolTable
	converter *converter

	frame  *frame
	exprs  *exprChecker
	names  *nameResolver
	locals *localResolver
	labels labelResolver

	// slots holds those of the current body, and unfinished each earlier body that had any.
	slots      []backendSlot
	unfinished []unfinishedBody

	slabs struct {
		blocks slab.Of[Block]
		stmts  slab.Of[Stmt]
		sets   slab.Of[Set]
		ifs    slab.Of[If]
	}
}

func newStmtChecker(ld *loader, symbols *symbolTable, cv *converter) *stmtChecker {
	cu, missing, f := ld.cursor, ld.missing, new(frame)
	locals := &localResolver{reporter: cu.reporter, missing: missing, frame: f}
	names := &nameResolver{cursor: cu, symbols: symbols, frame: f, locals: locals}
	return &stmtChecker{
		cursor: cu, service: ld.service, loader: ld, missing: missing, symbols: symbols, converter: cv,
		frame: f, names: names, locals: locals,
		exprs:  &exprChecker{cursor: cu, missing: missing, symbols: symbols, converter: cv, frame: f, names: names},
		labels: labelResolver{reporter: cu.reporter, missing: missing, frame: f},
	}
}

// beginBody forgets the previous body, and starts on one of r.
func (c *stmtChecker) beginBody(r *routine) {
	*c.frame = frame{routine: r}
	c.locals.reset()
	c.labels.reset()
}

// endBody settles what waited for the end of body.
func (c *stmtChecker) endBody(body *Block) {
	c.labels.close(body)
	if len(c.slots) > 0 {
		c.unfinished = append(c.unfinished, unfinishedBody{*c.frame, c.locals.detach(), c.slots})
		c.slots = nil
	}
}

// defineSub checks each of r's bodies.
func (c *stmtChecker) defineSub(r *routine) {
	for _, d := range r.definitions {
		c.loader.startIn(d.file)
		c.beginBody(r)
		for _, param := range r.Params {
			c.locals.bind(param)
		}
		body := c.block(d.body)
		c.endBody(body)
		r.Bodies = append(r.Bodies, body)
		mustReturn := r.Result > builtin.Void && !c.frame.partial
		if mustReturn && fallsOff(body) {
			c.errorf(ruleControlFlow, r.NameSpan, "%s can end without returning %s", r.Name, withArticle(r.Result)).
				related(d.file.Span(max(d.body.End()-1, 0), d.body.End()), "this end can be reached").
				help("finish it with a return")
		}
	}
	c.loader.leaveAll()
}

// defineLooseSnippets checks the snippets that no macro or include took,
// each as a subroutine that nothing calls.
func (c *stmtChecker) defineLooseSnippets() {
	for _, snippet := range c.service.Snippets {
		f := snippet.File
		if c.loader.spliced[f] {
			continue
		}
		if snippet.Placement == project.Included && slices.ContainsFunc(c.loader.nodes(f), isOnlyDecl) {
			continue // it is meant for the top level
		}
		whole := f.Span(0, source.Pos(len(f.Text)))
		r := c.symbols.newRoutine(looseSnippet, &Sub{
			Decl: Decl{Name: cmp.Or(snippet.Name, f.Name), Span: whole}, Result: builtin.Void,
			Custom: true, Snippet: true,
		})
		r.allowed = cmp.Or(snippet.Scope, builtin.Everywhere)
		c.beginBody(r)
		c.frame.partial = true
		body := &Block{node: node{whole}}
		c.spliceStatements(body, f)
		c.endBody(body)
		r.Bodies = append(r.Bodies, body)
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

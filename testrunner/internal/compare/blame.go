package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// An effect is something that a statement did, in words that do not depend on which statement it was.
type effect struct {
	where       trace.Place
	name, value string
	notSet      bool
}

// activity is what one version did in a case.
type activity struct {
	ran     map[check.Stmt]bool
	effects map[effect]bool
	// changed holds the changed statements that ran, each with an effect or none.
	changed []stmtEffect
	// read holds the headers and locals that it looked at, in lower case and without their message.
	read map[string]bool
}

type stmtEffect struct {
	stmt check.Stmt
	effect
}

// blame returns the hunks that had a part in some changes. Those are the
// ones that did what the other version did not, to something that shows or is read.
// Widens says that a changed condition has let the request into a block in the new version.
func (e *edits) blame(seen [2]activity, changes []cases.Change) (_ []*hunk, widens bool) {
	var ran, active, blamed []*hunk
	add := func(list *[]*hunk, s *hunk) {
		if !slices.Contains(*list, s) {
			*list = append(*list, s)
		}
	}
	for side, own := range seen {
		other := seen[1-side]
		for _, d := range own.changed {
			s := e.of[d.stmt]
			add(&ran, s)
			if !e.actsDifferently(d, own, other) {
				continue
			}
			if side == newer && d.name == "" && enters(d.stmt, own) {
				widens = true
			}
			if add(&active, s); shows(d.name, changes) || own.read[member(d.name)] || other.read[member(d.name)] {
				add(&blamed, s)
			}
		}
	}
	for _, list := range [][]*hunk{blamed, active} {
		if len(list) > 0 {
			return list, widens
		}
	}
	// Nothing did anything new, so the order has changed.
	return slices.DeleteFunc(ran, func(s *hunk) bool { return !s.moved }), false
}

// actsDifferently reports whether a changed statement did something that the other version did not.
func (e *edits) actsDifferently(d stmtEffect, own, other activity) bool {
	if d.name == "" {
		return e.diverts(d.stmt, own, other)
	}
	return !other.effects[d.effect]
}

func member(name string) string { return strings.ToLower(lineage.Ref(name).Member()) }

// shows reports whether a write to a variable can be seen in some changes.
func shows(name string, changes []cases.Change) bool {
	header, isHeader := lineage.Ref(name).Header()
	if !isHeader {
		return lineage.Ref(name).Message() != "var"
	}
	// Fastly itself acts on these.
	steers := strings.HasPrefix(strings.ToLower(header), "fastly-") || slices.Contains([]string{
		"host", "vary", "surrogate-key", "set-cookie", "x-compress-hint", "accept-encoding", "range",
	}, strings.ToLower(header))
	return slices.ContainsFunc(changes, func(c cases.Change) bool {
		if c.Before.Subject.Header == "" {
			return steers
		}
		return strings.EqualFold(c.Before.Subject.Header, header)
	})
}

// enters reports whether an if ran its block.
func enters(stmt check.Stmt, own activity) bool {
	choice, ok := stmt.(*check.If)
	return ok && slices.ContainsFunc(choice.Then.Stmts, func(inner check.Stmt) bool { return own.ran[inner] })
}

func (s *hunk) isChoice() bool {
	_, is := s.statements[0].(*check.If)
	return is
}

// diverts reports whether a changed if, switch or call led past, or into, code that both versions have.
func (e *edits) diverts(stmt check.Stmt, own, other activity) (found bool) {
	var visit func(n check.Node) bool
	visit = func(n check.Node) bool {
		inner, isStatement := n.(check.Stmt)
		if twin := e.twin[inner]; isStatement && twin != nil && inner != stmt {
			found = found || own.ran[inner] != other.ran[twin]
			return false
		}
		if call, ok := n.(*check.Call); ok && inner == stmt {
			for _, body := range call.Sub.Bodies {
				check.Walk(body, visit)
			}
		}
		return !found
	}
	check.Walk(stmt, visit)
	return found
}

// activityIn returns what was done in some rounds. Own translates the statements of a shielded program.
func (e *edits) activityIn(outcomes []*cases.Outcome, own map[check.Node]check.Node) activity {
	a := activity{ran: map[check.Stmt]bool{}, effects: map[effect]bool{}, read: map[string]bool{}}
	var noteReads func(*trace.Term)
	noteReads = func(t *trace.Term) {
		if ref, ok := lineage.RefOf(t.Node); ok && lineage.ByUser(t.Node) {
			a.read[member(string(ref))] = true
		}
		for _, part := range t.Parts {
			noteReads(part)
		}
	}
	for _, outcome := range outcomes {
		for _, t := range outcome.Traces {
			for i := range t.Events {
				event := &t.Events[i]
				if event.Term == nil {
					continue
				}
				d := stmtEffect{stmt: cmp.Or(own[event.Term.Node], event.Term.Node).(check.Stmt)}
				if a.ran[d.stmt] = true; event.Kind == trace.Statement {
					noteReads(event.Term)
				}
				if d.effect = effectOf(event); d.name != "" {
					a.effects[d.effect] = true
				}
				if e.of[d.stmt] != nil {
					a.changed = append(a.changed, d)
				}
			}
		}
	}
	return a
}

// effectOf returns what an event shows that its statement did. The name is empty if that is nothing.
func effectOf(e *trace.Event) effect {
	where := trace.Place{Shield: e.Shield, State: e.State}
	if e.Kind == trace.Write {
		name := strings.ToLower(e.Name)
		if lineage.Ref(name).Message() == "var" {
			name = e.Name
		}
		return effect{where, name, e.Value, e.NotSet}
	}
	switch stmt := e.Term.Node.(type) {
	case *check.Exit, *check.Error, *check.Synthetic, *check.Log, *check.Do, *check.Return, *check.Goto:
		value := search.Heading(stmt.(check.Stmt)).Text()
		if len(e.Term.Parts) > 0 {
			value = ""
		}
		for _, part := range e.Term.Parts {
			value += part.Value
		}
		return effect{where: where, name: "statement", value: value}
	}
	return effect{}
}

package lineage

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
)

// A Slice is all that went into a value, nearest first.
type Slice struct {
	// Terms are the expressions, and Sources the places that their variables came from.
	Terms   []*trace.Term
	Sources []Source
}

// SliceOf returns what went into the value that a variable had before an event.
// With guards, so did the conditions under which each statement ran.
func (t Trace) SliceOf(ref Ref, before int, guards bool) Slice {
	s := t.slicer(guards)
	s.variable(ref, before)
	return s.Slice
}

// SliceAt returns what went into the statement of an event.
func (t Trace) SliceAt(event int, guards bool) Slice {
	s := t.slicer(guards)
	s.statement(event)
	return s.Slice
}

type slicer struct {
	Slice
	trace  Trace
	guards bool
	seen   map[*trace.Term]bool
}

func (t Trace) slicer(guards bool) *slicer {
	return &slicer{trace: t, guards: guards, seen: map[*trace.Term]bool{}}
}

func (s *slicer) variable(ref Ref, before int) {
	for {
		source := s.trace.Source(ref, before)
		s.Sources = append(s.Sources, source)
		byStatement := source.Kind == Written || source.Kind == Raised
		if !byStatement || s.seen[s.trace[source.Event].Term] {
			return
		}
		if s.statement(source.Event); !Amends(s.trace.Statement(source.Event)) {
			return
		}
		ref, before = source.Ref, source.Event
	}
}

// Amends reports whether a statement keeps something of the value that it changes.
func Amends(s check.Stmt) bool {
	var target check.Expr
	switch s := s.(type) {
	case *check.Add:
		return true
	case *check.Unset:
		target = s.Target
	case *check.Set:
		variable, ok := s.Target.(*check.Variable)
		if addsToKey := ok && variable.Def.Name == "req.hash"; addsToKey || s.Op != parse.Assign {
			return true
		}
		target = s.Target
	}
	header, ok := target.(*check.Header)
	return ok && header.Field != ""
}

func (s *slicer) statement(event int) {
	for event >= 0 && !s.seen[s.trace[event].Term] {
		if s.term(s.trace[event].Term); !s.guards {
			return
		}
		event = s.trace.Guard(event)
	}
}

func (s *slicer) term(t *trace.Term) {
	if t == nil || s.seen[t] {
		return
	}
	s.seen[t], s.Terms = true, append(s.Terms, t)
	for _, part := range t.Parts {
		s.term(part)
	}
	switch ref, isVariable := RefOf(t.Node); {
	case ref.Message() == "re":
		s.term(s.trace.Match(t))
	case isVariable:
		s.variable(ref, t.Event)
		if ref.Message() == "var" {
			s.term(s.trace.Argument(t))
		}
	}
}

// Add takes in another slice.
func (s *Slice) Add(other Slice) {
	s.Terms, s.Sources = append(s.Terms, other.Terms...), append(s.Sources, other.Sources...)
}

// Statements returns the user's statements in the slice.
func (s Slice) Statements() (statements []check.Stmt) {
	for _, t := range s.Terms {
		if stmt, ok := t.Node.(check.Stmt); ok && ByUser(stmt) {
			statements = append(statements, stmt)
		}
	}
	return statements
}

// Acts reports whether a node is a statement that does something when it runs.
func Acts(n check.Node) bool {
	switch n := n.(type) {
	case *check.Block, *check.Macro, *check.Label:
		return false
	case *check.Declare:
		return n.Value != nil
	}
	_, isStatement := n.(check.Stmt)
	return isStatement
}

// ByUser reports whether a node is in a file of the user's, and not in one of Fastly's macros.
func ByUser(n check.Node) bool {
	file := n.Span().Original().File
	return file != nil && !file.Builtin
}

// Variables returns the names of Fastly's variables and of the headers that the slice reads.
func (s Slice) Variables() (names []string) {
	for _, t := range s.Terms {
		if v, ok := t.Node.(*check.Variable); ok {
			names = append(names, v.Def.Name)
		} else if ref, ok := RefOf(t.Node); ok {
			names = append(names, string(ref))
		}
	}
	return names
}

// Reads reports whether the slice reads a variable whose name starts with one of some prefixes.
func (s Slice) Reads(prefixes ...string) bool {
	return slices.ContainsFunc(s.Variables(), func(name string) bool { return hasAnyPrefix(name, prefixes) })
}

// Calls reports whether the slice calls a function whose name starts with one of some prefixes.
func (s Slice) Calls(prefixes ...string) bool {
	return slices.ContainsFunc(s.Terms, func(t *trace.Term) bool {
		call, ok := t.Node.(*check.FuncCall)
		return ok && hasAnyPrefix(call.Func.Name, prefixes)
	})
}

func hasAnyPrefix(name string, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool {
		return len(name) >= len(prefix) && strings.EqualFold(name[:len(prefix)], prefix)
	})
}

// IsDraw reports whether a call draws a number that a case can fix.
func IsDraw(call *check.FuncCall) bool {
	return call.Func.Name == "randombool" || call.Func.Name == "randomint"
}

// CountDraws returns how many such numbers a term drew.
func CountDraws(t *trace.Term) (count int) {
	if call, ok := t.Node.(*check.FuncCall); ok && IsDraw(call) {
		count++
	}
	for _, part := range t.Parts {
		count += CountDraws(part)
	}
	return count
}

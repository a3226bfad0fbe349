package generate

import (
	"cmp"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// A position is where a statement starts. It is the same in a program with shields and in one without.
type position struct {
	file  string
	start source.Pos
}

func positionOf(span source.Span) position {
	if span = span.Original(); span.File == nil {
		return position{}
	}
	return position{span.File.Name, span.Start}
}

// A statementSet says of each of its statements whether it does more than choose a branch.
type statementSet map[position]bool

func (s statementSet) add(stmt check.Stmt) {
	_, chooses := stmt.(*check.If)
	s[positionOf(stmt.Span())] = !chooses
}

func (s statementSet) has(stmt check.Stmt) bool {
	if !lineage.ByUser(stmt) {
		return false
	}
	_, has := s[positionOf(stmt.Span())]
	return has
}

func (s statementSet) addAll(other statementSet) {
	for at, acts := range other {
		s[at] = cmp.Or(s[at], acts)
	}
}

func (s statementSet) hasAll(other statementSet) bool {
	for at := range other {
		if _, has := s[at]; !has {
			return false
		}
	}
	return true
}

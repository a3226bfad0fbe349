package flow

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// An Lvalue is something that holds a value: a header with all its subfields, a
// variable with all its views (req.url.path is req.url), a local, or what a
// typed subroutine returns.
type Lvalue struct {
	// Name is in lower case, such as "req.http.host".
	// It is empty for a local or a result.
	Name          string
	Reads, Writes []*Access

	grounds      []*Lvalue // see [Graph.groundsOf]
	groundsKnown bool
}

// An Access is one read or write of an lvalue.
type Access struct {
	*Step
	Lvalue *Lvalue
	// Expr names the lvalue. It is nil for a write that names none, such as the
	// passing of an argument.
	Expr check.Expr
	// Value is what a write stores. It is nil for a read or an unset.
	Value check.Expr

	// capturedBy is the match that a read of re.group most likely refers to.
	capturedBy *Step
}

// Captures is the name of the lvalue that stands for all of re.group.
const Captures = "re.group.{n}"

// Lvalue returns the lvalue of a name, in any case. It is never nil.
func (g *Graph) Lvalue(name string) *Lvalue {
	name = strings.ToLower(name)
	if p := g.lvalues[name]; p != nil {
		return p
	}
	return &Lvalue{Name: name}
}

// Under reports whether the lvalue's name starts with one of the prefixes.
func (p *Lvalue) Under(prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(p.Name, prefix) })
}

// Field returns the subfield that is accessed, if it is only one.
func (a *Access) Field() string {
	if h, ok := a.Expr.(*check.Header); ok {
		return h.Field
	}
	return ""
}

// Overlaps reports whether an access of a header can touch one of its subfields.
// The empty field stands for the whole.
func (a *Access) Overlaps(field string) bool {
	return field == "" || a.Field() == "" || strings.EqualFold(a.Field(), field)
}

// IsTest reports whether a read is a whole test, as in "if (req.http.X)".
func (a *Access) IsTest() bool {
	test, ok := a.Node.(check.Expr)
	return ok && a.Kind == Test && Unconverted(test) == a.Expr
}

// OnlyAsksIfSet reports whether a read of a whole header or variable is a whole test.
func (a *Access) OnlyAsksIfSet() bool { return a.IsTest() && a.Field() == "" }

// Source returns the read that a local was copied from, through any number of
// others, if each holds nothing else. For any other read it is that read.
func (a *Access) Source() *Access {
	for range maxEffort {
		write := a.Lvalue.OnlyWrite()
		if write == nil || write.Value == nil || write.ReadOf(write.Value) == nil {
			break
		}
		a = write.ReadOf(write.Value)
	}
	return a
}

// OnlyWrite returns the write that gives a local its one value, or nil.
func (p *Lvalue) OnlyWrite() *Access {
	if p.Name != "" || len(p.Writes) != 1 || !p.Writes[0].Replaces() {
		return nil
	}
	return p.Writes[0]
}

// Uses returns the reads of p, and of the locals that are copies of it.
func (p *Lvalue) Uses() []*Access {
	uses := slices.Clip(p.Reads)
	for _, read := range p.Reads {
		if write := read.Write; write != nil && write.Lvalue.OnlyWrite() != nil &&
			Unconverted(write.Value) == read.Expr {
			uses = append(uses, write.Lvalue.Reads...)
		}
	}
	return uses
}

// Replaces reports whether a write leaves nothing of the old value, unless by
// reading it.
func (a *Access) Replaces() bool {
	switch n := a.Node.(type) {
	case *check.Add:
		return false
	case *check.Set:
		return n.Op == parse.Assign && a.Field() == ""
	}
	return a.Field() == ""
}

// Writes reports whether the step writes or unsets p.
func (s *Step) Writes(p *Lvalue) bool { return s.Write != nil && s.Write.Lvalue == p }

// A readIndex finds the first read of an lvalue or an expression. Rules ask about
// each term, so searching a long concatenation would cost its square.
type readIndex struct {
	byLvalue map[*Lvalue]*Access
	byExpr   map[check.Expr]*Access
}

// indexReads returns nil for reads that are few enough to search.
func indexReads(reads []*Access) *readIndex {
	const few = 32
	if len(reads) <= few {
		return nil
	}
	index := &readIndex{map[*Lvalue]*Access{}, map[check.Expr]*Access{}}
	for _, read := range slices.Backward(reads) {
		index.byLvalue[read.Lvalue], index.byExpr[read.Expr] = read, read
	}
	return index
}

// Read returns the step's first read of p, or nil.
func (s *Step) Read(p *Lvalue) *Access {
	if s.readIndex != nil {
		return s.readIndex.byLvalue[p]
	}
	for _, read := range s.Reads {
		if read.Lvalue == p {
			return read
		}
	}
	return nil
}

// ReadOf returns the step's read that expr is, or nil.
func (s *Step) ReadOf(expr check.Expr) *Access {
	expr = Unconverted(expr)
	if s.readIndex != nil {
		return s.readIndex.byExpr[expr]
	}
	for _, read := range s.Reads {
		if read.Expr == expr {
			return read
		}
	}
	return nil
}

// Inputs returns the lvalues that the step's values are made from. A capture
// group is made from what was matched.
func (s *Step) Inputs() []*Lvalue {
	var inputs []*Lvalue
	for _, read := range s.Reads {
		inputs = append(inputs, read.Lvalue)
		if read.capturedBy != nil {
			for _, subject := range read.capturedBy.Reads {
				inputs = append(inputs, subject.Lvalue)
			}
		}
	}
	return inputs
}

// Derived returns the sources, and each lvalue that may be given a value made
// from one of them by code that runs in scope.
func (g *Graph) Derived(scope builtin.Scope, sources ...*Lvalue) map[*Lvalue]bool {
	feeds := map[*Lvalue][]*Lvalue{}
	for s := range g.StepsIn(scope) {
		if s.Write != nil {
			for _, input := range s.Inputs() {
				feeds[input] = append(feeds[input], s.Write.Lvalue)
			}
		}
	}
	derived := map[*Lvalue]bool{}
	for queue := slices.Clone(sources); len(queue) > 0; queue = queue[1:] {
		if p := queue[0]; !derived[p] {
			derived[p] = true
			queue = append(queue, feeds[p]...)
		}
	}
	return derived
}

// CapturedBy returns the match that a read of re.group most likely refers to, or nil.
func (a *Access) CapturedBy() *Step { return a.capturedBy }

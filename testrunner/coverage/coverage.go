// Package coverage counts which of a service's statements, branches and states
// its tests reach.
//
// Give a [Profile] each program and each trace, and then ask for its
// [Profile.Summary] or write it as LCOV or HTML. Only the user's files count:
// Fastly's macros do not.
package coverage

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// A Profile gathers counts from any number of tests, and is safe for
// concurrent use. The zero Profile is empty.
type Profile struct {
	mu       sync.Mutex
	programs map[*check.Program]bool
	// Each load of a service has files of its own, which count as one
	// when they have the same name and text.
	files  map[fileKey]*file
	loaded map[*source.File]*file
	states [builtin.NumStates]StateCounts
}

type fileKey struct{ name, text string }

type file struct {
	name       string
	source     *source.File
	statements map[source.Pos]*statement
}

type statement struct {
	line int
	runs int
	// arms counts how often each way out of an if or a switch was taken.
	arms []int
	// cases is how many of the arms are a switch's cases.
	cases int
}

// AddProgram makes a program's statements part of what is to be covered.
// If its files lie in an archive and not on disk, within is the archive's path.
func (p *Profile) AddProgram(program *check.Program, within string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.programs == nil {
		p.programs, p.files, p.loaded = map[*check.Program]bool{}, map[fileKey]*file{}, map[*source.File]*file{}
	}
	if p.programs[program] {
		return
	}
	p.programs[program] = true
	for _, sub := range slices.Concat(program.States[:], program.Subs) {
		for _, body := range sub.Bodies {
			check.Walk(body, func(n check.Node) bool {
				if span := n.Span().Original(); lineage.Acts(n) && span.File != nil && !n.Span().File.Builtin &&
					project.KindOf(span.File.Name) != project.UnitTestFile {
					p.file(span.File, within).add(span, n)
				}
				return true
			})
		}
	}
}

func (p *Profile) file(src *source.File, within string) *file {
	if f := p.loaded[src]; f != nil {
		return f
	}
	key, name := fileKey{src.Name, src.Text}, filepath.Join(within, src.Name)
	f := p.files[key]
	if f == nil {
		f = &file{name, src, map[source.Pos]*statement{}}
		p.files[key] = f
	}
	// The name must not depend on which test came first.
	onDisk, knownOnDisk := within == "", f.name == filepath.Clean(src.Name)
	if onDisk || !knownOnDisk && name < f.name {
		f.name = name
	}
	p.loaded[src] = f
	return f
}

func (f *file) add(span source.Span, n check.Node) {
	if f.statements[span.Start] != nil {
		return
	}
	s := &statement{line: span.Line()}
	switch n := n.(type) {
	case *check.If:
		s.arms = make([]int, 2)
	case *check.Switch:
		s.arms, s.cases = make([]int, len(n.Cases)), len(n.Cases)
		if !slices.ContainsFunc(n.Cases, func(c *check.Case) bool { return c.Test == nil }) {
			s.arms = append(s.arms, 0) // for when none matches
		}
	}
	f.statements[span.Start] = s
}

// AddTrace counts what a request ran. The trace must have the detail
// [trace.Statements], and its program must have been added.
func (p *Profile) AddTrace(t *trace.Trace) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i := range t.Events {
		switch e := &t.Events[i]; e.Kind {
		case trace.Enter:
			p.states[e.State].add(e.Place)
		case trace.Statement:
			if s := p.statement(e.Span); s != nil && len(s.arms) == 0 {
				s.runs++
			}
		case trace.Branch:
			if s := p.statement(e.Span); s != nil && e.Arm < len(s.arms) {
				s.runs++
				s.arms[e.Arm]++
			}
		}
	}
}

func (p *Profile) statement(span source.Span) *statement {
	span = span.Original()
	if f := p.loaded[span.File]; f != nil {
		return f.statements[span.Start]
	}
	return nil
}

func (p *Profile) sortedFiles() []*file {
	return slices.SortedFunc(maps.Values(p.files), func(a, b *file) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.source.Text, b.source.Text))
	})
}

// lines returns the statements that start on each line, in order.
func (f *file) lines() [][]*statement {
	var lines [][]*statement
	for _, pos := range slices.Sorted(maps.Keys(f.statements)) {
		s := f.statements[pos]
		if last := len(lines) - 1; last >= 0 && lines[last][0].line == s.line {
			lines[last] = append(lines[last], s)
		} else {
			lines = append(lines, []*statement{s})
		}
	}
	return lines
}

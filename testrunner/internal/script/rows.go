package script

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/sheet"
	"github.com/vcl/vcl/testrunner/report"
)

// A row is the values for one run of a loop's commands.
type row struct {
	span  source.Span
	cells []string
}

// A rowTable is the rows of a loop, and the variable that takes each column.
// A column whose name is empty is not used.
type rowTable struct {
	names []string
	rows  []row
}

// cmdEach runs a loop's commands for every row, whether or not others failed.
func (s *session) cmdEach(c call) error {
	l := c.pass.block.loops[c.pass.index]
	if l == nil {
		return s.cmdStructure(c)
	}
	table, err := readTable(c, l, &s.verdict)
	if err != nil {
		return err
	}
	path, err := s.sandbox.write(l.body, nil)
	if err != nil {
		return fatalError{err}
	}
	defer s.sandbox.remove(path)
	before := len(s.verdict.failures)
	for _, r := range table.rows {
		known := len(s.verdict.failures)
		s.narrator.row(table, r)
		s.runRow(c, newPass(s, l.body, path), table.variables(r))
		for _, f := range s.verdict.failures[known:] {
			f.Related = append(explain.At(r.span, "for this row").Related, f.Related...)
			f.Facts = slices.Insert(f.Facts, 0, report.Fact{Label: "row", Text: table.describe(r)})
		}
		if s.ctx.Err() != nil || !s.verdict.resume() {
			break
		}
	}
	s.verdict.stopped = len(s.verdict.failures) > before
	return nil
}

// runRow gives a row a run of testscript to itself, since that is what a failure
// of one of testscript's own commands ends. It starts where the script stands.
func (s *session) runRow(c call, p *pass, variables []string) {
	p.parent, p.inherited = c.pass, append(c.pass.environment(), variables...)
	s.mu.Unlock()
	<-p.start()
	s.mu.Lock()
	p.judge()
}

func readTable(c call, l *loop, v *verdict) (t rowTable, err error) {
	var file string
	if t.names, err = (flags{"-file": into(&file, parseLine)}).parse(c.args); err != nil {
		return t, err
	}
	for _, name := range t.names {
		if err := checkVariableName(name); err != nil {
			return t, err
		}
	}
	switch {
	case file != "" && len(l.rows) > 0:
		return t, report.Failf("each takes its rows from a file or from row lines, and not from both")
	case file != "":
		err = t.addSheet(c, file, v)
	case len(t.names) == 0:
		err = errUsage
	default:
		err = t.addInline(l, c.ts.Getenv)
	}
	if err != nil {
		return t, err
	}
	return t, t.check()
}

func (t *rowTable) addInline(l *loop, variable func(string) string) error {
	for _, line := range l.rows {
		r := row{span: line.Span}
		for _, word := range line.Words[1:] {
			r.cells = append(r.cells, word.Expand(variable))
		}
		if len(r.cells) < len(t.names) {
			return failAt(r.span, "this row has no value for %s", t.names[len(r.cells)]).
				Helpf("write '' for an empty one")
		}
		t.rows = append(t.rows, r)
	}
	return nil
}

// addSheet fills a table from a file, whose first row names the columns unless
// the script does.
func (t *rowTable) addSheet(c call, name string, v *verdict) error {
	path, err := c.finder.locate(c, name)
	if err != nil {
		return err
	}
	file, err := project.Disk().Read(path)
	if err != nil {
		return err
	}
	text := sheet.Plain(file.Text)
	lineSpan := c.finder.lineSpans(path, text)
	if !utf8.ValidString(file.Text) {
		v.warn(diag.Diagnostic{
			Rule: "encoding", Span: c.at.Span,
			Message: name + " is not UTF-8, and was read as Windows-1252", Help: "save it as CSV UTF-8",
		})
	}
	rows, err := sheet.Read(filepath.Base(path), text)
	if mistake, ok := errors.AsType[*sheet.Error](err); ok {
		return failAt(lineSpan(mistake.Line), "%s", mistake.Problem)
	}
	for i, r := range rows {
		switch {
		case i > 0:
		case len(t.names) == 0:
			t.names = columnNames(r.Cells)
			continue
		case slices.EqualFunc(t.names, columnNames(r.Cells), strings.EqualFold):
			continue
		}
		t.rows = append(t.rows, row{lineSpan(r.Line), r.Cells})
	}
	return nil
}

// columnNames makes "Old URL" into Old_URL.
func columnNames(headings []string) (names []string) {
	separates := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	for _, heading := range headings {
		names = append(names, strings.Join(strings.FieldsFunc(heading, separates), "_"))
	}
	return names
}

func (t *rowTable) check() error {
	for i, name := range t.names {
		if name != "" && slices.Contains(t.names[:i], name) {
			return report.Failf("two columns are named %s", name)
		}
	}
	if len(t.rows) == 0 {
		return report.Failf("there is no row, so nothing would be tested").
			Helpf("list rows right after each: row VALUE...; in a file, the first line names the columns")
	}
	for _, r := range t.rows {
		if len(r.cells) > len(t.names) {
			return failAt(r.span, "this row has %d values, but the columns are only: %s",
				len(r.cells), strings.Join(t.names, " ")).Helpf("quote a value that holds a separator")
		}
	}
	return nil
}

// variables returns NAME=VALUE for each column.
func (t *rowTable) variables(r row) (variables []string) {
	for i, name := range t.names {
		if name != "" {
			variables = append(variables, name+"="+r.cell(i))
		}
	}
	return variables
}

func (t *rowTable) describe(r row) string {
	var words []string
	for i, name := range t.names {
		if name != "" {
			words = append(words, name+"="+explain.Show(r.cell(i)))
		}
	}
	return strings.Join(words, " ")
}

// cell is empty past the row's end, where a spreadsheet may stop writing.
func (r row) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

package dap

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/cmd/vcl/internal/sections"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A sourceFile is a file as the editor knows it: by its path or, if it is on no
// disk, by a number under which the editor asks for its text.
type sourceFile struct {
	dap.Source
	text *source.File
}

// A location is where the editor shows a span. Lines and columns count from 1.
type location struct {
	file         *sourceFile // nil for Fastly's own code
	line, column int
}

// An embedding is where a file's first line lies in a file that the editor can show.
type embedding struct {
	file        *sourceFile
	linesBefore int
}

// sources finds the files of a run for the editor.
type sources struct {
	scripts    []*source.File
	files      []*sourceFile
	embeddings map[*source.File]embedding
}

func (s *sources) addScript(script *source.File) {
	if slices.ContainsFunc(s.scripts, func(known *source.File) bool { return known.Name == script.Name }) {
		return
	}
	s.scripts = append(s.scripts, script)
	for _, path := range sections.Included(script) {
		// One that holds only files has no command by which it would be known.
		if included, err := project.Disk().Read(path); err == nil {
			s.addScript(included)
		}
	}
}

func (s *sources) location(span source.Span) location {
	if span = span.Original(); span.File == nil || span.File.Builtin {
		return location{}
	}
	at, known := s.embeddings[span.File]
	if !known {
		if at = s.find(span.File); s.embeddings == nil {
			s.embeddings = map[*source.File]embedding{}
		}
		s.embeddings[span.File] = at
	}
	start := span.File.Position(span.Start)
	return location{at.file, at.linesBefore + start.Line, start.Column}
}

// find tells a file of an archive from one of the same name on disk by its text.
func (s *sources) find(file *source.File) embedding {
	lines := func(text string) string { return strings.TrimRight(strings.ReplaceAll(text, "\r\n", "\n"), "\n") }
	for _, script := range s.scripts {
		for _, section := range sections.Of(script) {
			sameName := filepath.Clean(section.Name) == filepath.Clean(file.Name)
			if sameName && lines(section.Body.Text()) == lines(file.Text) {
				return embedding{s.onDisk(script), section.Marker.Line()}
			}
		}
	}
	if _, err := os.Stat(file.Name); err == nil && !file.Embedded {
		return embedding{file: s.onDisk(file)}
	}
	s.files = append(s.files, &sourceFile{dap.Source{Name: file.Name, SourceReference: len(s.files) + 1}, file})
	return embedding{file: s.files[len(s.files)-1]}
}

func (s *sources) onDisk(file *source.File) *sourceFile {
	path, err := filepath.Abs(file.Name)
	if err != nil {
		path = file.Name
	}
	if known := s.lookup(dap.Source{Path: path}); known != nil {
		return known
	}
	s.files = append(s.files, &sourceFile{dap.Source{Name: filepath.Base(path), Path: path}, file})
	return s.files[len(s.files)-1]
}

// lookup returns the file that the editor means, which it may know through a link, or nil.
func (s *sources) lookup(wanted dap.Source) *sourceFile {
	info, err := os.Stat(wanted.Path)
	for _, file := range s.files {
		if wanted.SourceReference > 0 && wanted.SourceReference == file.SourceReference {
			return file
		}
		if other, otherErr := os.Stat(file.Path); err == nil && otherErr == nil && os.SameFile(info, other) {
			return file
		}
	}
	return nil
}

func (s *server) source(a *dap.SourceArguments) (dap.SourceResponseBody, error) {
	file := s.sources.lookup(dap.Source{SourceReference: a.SourceReference})
	if file == nil {
		return dap.SourceResponseBody{}, errors.New("this run has no such file")
	}
	return dap.SourceResponseBody{Content: file.text.Text}, nil
}

func (s *server) setBreakpoints(a *dap.SetBreakpointsArguments) (dap.SetBreakpointsResponseBody, error) {
	file, answers := s.sources.lookup(a.Source), []dap.Breakpoint{}
	delete(s.breakpoints, file)
	for _, wanted := range a.Breakpoints {
		answer := dap.Breakpoint{Line: wanted.Line, Message: "this script never runs this line"}
		if line, runs := s.lineThatRuns(file, wanted.Line-s.firstLine+1); runs {
			answer = dap.Breakpoint{Line: line - 1 + s.firstLine, Verified: true}
			s.breakpoints[file] = append(s.breakpoints[file], line)
		}
		answers = append(answers, answer)
	}
	return dap.SetBreakpointsResponseBody{Breakpoints: answers}, nil
}

// lineThatRuns moves a breakpoint down from a line that holds no statement,
// and up from the middle of one that takes several.
func (t *timeline) lineThatRuns(file *sourceFile, line int) (int, bool) {
	if file == nil {
		return 0, false
	}
	for ; line >= 1 && line <= file.text.Lines(); line++ {
		if slices.ContainsFunc(t.stops, func(s stop) bool {
			return s.location.file == file && s.location.line == line
		}) {
			return line, true
		}
		for _, s := range t.stops {
			if s.location.file == file && s.location.line < line && line <= s.location.line+s.moreLines() {
				return s.location.line, true
			}
		}
		text := strings.TrimSpace(file.text.Line(line).Text())
		isComment := strings.HasPrefix(text, "#") || strings.HasPrefix(text, "//")
		if text != "" && !isComment && !strings.HasPrefix(text, "sub ") {
			break
		}
	}
	return 0, false
}

// moreLines counts the lines after its first that a stop's statement takes, without its blocks.
func (s *stop) moreLines() int {
	if s.depth == 0 {
		return 0
	}
	span := s.request.Events[s.step].Span
	if choice, ok := s.term().Node.(*check.If); ok {
		span.End = choice.Cond.Span().End
	} else if !strings.HasSuffix(span.Text(), ";") {
		return 0
	}
	return strings.Count(span.Original().Text(), "\n")
}

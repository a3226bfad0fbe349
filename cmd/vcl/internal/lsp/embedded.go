package lsp

import (
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/sections"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A document need not be VCL from end to end: a test script holds some in its
// sections, and a .tf file in its heredocs. Each such stretch is a region. The
// features read the tokens of the region that the cursor is in, and
// [analysis.original] leads every place in a program back into the document.

func (d *document) isScript() bool    { return project.KindOf(d.file.Name) == project.ScriptFile }
func (d *document) isTerraform() bool { return isTerraform(d.file) }

// isHost reports whether only parts of d are VCL.
func (d *document) isHost() bool { return d.isScript() || d.isTerraform() }

func isTerraform(file *source.File) bool { return project.KindOf(file.Name) == project.TerraformFile }

func whole(file *source.File) source.Span { return file.Span(0, source.Pos(len(file.Text))) }

// regions returns the stretches of d that are VCL.
func (a *analysis) regions(d *document) (regions []source.Span) {
	switch {
	case d.isScript():
		for _, section := range sections.Of(d.file) {
			if project.KindOf(section.Name)&(project.VCLFile|project.TemplateFile) != 0 {
				regions = append(regions, section.Body)
			}
		}
		return regions
	case d.isTerraform():
		var files []*source.File
		for _, p := range a.programsOf(d) {
			files = append(files, filesOf(p)...)
		}
		return slices.DeleteFunc(heredocs(d.file), func(region source.Span) bool {
			return !slices.ContainsFunc(files, func(file *source.File) bool { return a.isMadeFrom(file, d, region) })
		})
	}
	return []source.Span{whole(d.file)}
}

// isMadeFrom reports whether any of a program's file comes from a region of d.
func (a *analysis) isMadeFrom(file *source.File, d *document, region source.Span) bool {
	return slices.ContainsFunc(file.Origins(), func(origin source.Span) bool { return a.overlaps(d, region, origin) })
}

// overlaps reports whether s was made from some of a region of d.
func (a *analysis) overlaps(d *document, region, s source.Span) bool {
	at, ok := a.within(d, s)
	return ok && at.Start <= region.End && region.Start <= at.End
}

// heredocs returns the body of each heredoc of a .tf file.
func heredocs(file *source.File) (bodies []source.Span) {
	var marker string
	var start source.Pos
	for n := 1; n <= file.Lines(); n++ {
		line := file.Line(n)
		text := strings.TrimSpace(line.Text())
		if marker == "" {
			if opening := strings.LastIndex(text, "<<"); opening >= 0 {
				marker, start = strings.TrimPrefix(text[opening+len("<<"):], "-"), file.Line(n+1).Start
			}
			if strings.ContainsFunc(marker, func(r rune) bool { return !isAlphanumeric(r) && r != '_' && r != '-' }) {
				marker = ""
			}
		} else if text == marker {
			bodies, marker = append(bodies, file.Span(start, line.Start)), ""
		}
	}
	return bodies
}

// tokensIn yields the tokens of a region, with their places in its file.
func tokensIn(region source.Span) iter.Seq[parse.Token] {
	return func(yield func(parse.Token) bool) {
		for token := range parse.Tokens(source.New("", region.Text())) {
			token.From, token.To = token.From+region.Start, token.To+region.Start
			if !yield(token) {
				return
			}
		}
	}
}

func wordsIn(region source.Span) iter.Seq[source.Span] {
	return func(yield func(source.Span) bool) {
		for token := range tokensIn(region) {
			if token.Kind == parse.Word && !yield(region.File.Span(token.From, token.To)) {
				return
			}
		}
	}
}

// original returns the place that the user edits: in a template, a .tf file or a script.
func (a *analysis) original(s source.Span) source.Span {
	if s = s.Original(); s.File != nil {
		if body, ok := a.sections[s.File.Name]; ok {
			return body.File.Span(body.Start+s.Start, body.Start+s.End)
		}
	}
	return s
}

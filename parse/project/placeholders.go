package project

import (
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/source"
)

// A unit is a file that is ready to be checked.
type unit struct {
	file *source.File
	// blocked says that it is a template that could not be made into VCL.
	blocked bool
	// unfilled holds its strings that still have a placeholder.
	unfilled []source.Span
	remark   *diag.Diagnostic
}

func (l *library) render(file *source.File) *unit {
	renderer := template.Renderer{
		Terraform: l.config.template,
		Replace:   l.config.replace,
		Read:      l.readForTemplate,
		Parses:    func(f *source.File) bool { _, errs := l.parse(f); return len(errs) == 0 },
	}
	result := renderer.Render(file)
	if result.Blocker != nil {
		return &unit{file: result.File, blocked: true, remark: result.Blocker}
	}
	return &unit{file: result.File, unfilled: result.Strings, remark: result.Unfilled}
}

func (l *library) readForTemplate(path string) (*source.File, error) {
	path = resolve(filepath.Dir(l.config.Path), path)
	l.watch(path)
	return l.files.Read(path)
}

// Unrendered reports whether file is a template that lacks values, and so is
// not VCL. The service's Diagnostics say what it needs.
func (s *Service) Unrendered(file *source.File) bool {
	return slices.ContainsFunc(s.members, func(u *unit) bool { return u.file == file && u.blocked })
}

// HasPlaceholder reports whether span touches a stand-in, or lies in a token
// that holds one, so that nothing can be said against it. It is false for a
// service that was loaded to run, whose errors must all be seen.
func (s *Service) HasPlaceholder(span source.Span) bool {
	if s.toRun || span.File == nil {
		return false
	}
	within := func(text source.Span) bool {
		return text.File == span.File && text.Start <= span.Start && span.End <= text.End
	}
	return span.File.HasStandIn() && wholeTokens(span).HasStandIn() ||
		slices.ContainsFunc(s.members, func(u *unit) bool { return slices.ContainsFunc(u.unfilled, within) })
}

// wholeTokens widens a span to the ends of the tokens that it lies in.
func wholeTokens(span source.Span) source.Span {
	for token := range parse.Tokens(span.File) {
		if token.From >= max(span.End, span.Start+1) {
			break
		}
		if token.To > span.Start {
			span.Start, span.End = min(span.Start, token.From), max(span.End, token.To)
		}
	}
	return span
}

// prepareToRun makes each remark one step graver: what lint can look past
// changes, or prevents, what a request gets.
func (s *Service) prepareToRun() {
	s.Fragment, s.toRun = false, true
	for i := range s.Diagnostics {
		s.Diagnostics[i].Severity = min(s.Diagnostics[i].Severity+1, diag.Error)
	}
}

// IsTemplate reports whether file has placeholders in its code, and so is not VCL as it stands.
func IsTemplate(file *source.File) bool {
	return newLibrary(Disk(), &Config{}).render(file).blocked
}

package project

import (
	"path/filepath"
	"slices"
	"sort"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/source"
)

// A renderedFile is ready to be checked: its placeholders, if any, are filled in as far as they can be.
type renderedFile struct {
	file *source.File
	// rendering says what is left of its placeholders. If that has drafts, file is one of them.
	rendering template.Result
}

// blocked reports whether rf is a template that could not be made into VCL, even with stand-ins.
func (rf *renderedFile) blocked() bool { return rf.rendering.Blocked && len(rf.rendering.Drafts) == 0 }

func (rf *renderedFile) isRemark(d diag.Diagnostic) bool {
	return rf.rendering.Remark != nil && d.Span == rf.rendering.Remark.Span
}

// draft returns rf as the nth variant of a service has it.
func (rf *renderedFile) draft(n int) *renderedFile {
	if drafts := rf.rendering.Drafts; n > 0 && len(drafts) > 0 {
		return &renderedFile{drafts[n%len(drafts)], rf.rendering}
	}
	return rf
}

func (l *library) render(file *source.File) *renderedFile {
	renderer := template.Renderer{
		Terraform: l.config.template,
		Replace:   l.config.replace,
		Final:     l.config.settings.path != "" && l.config.template == nil,
		Read:      l.readForTemplate,
		Parses:    func(f *source.File) bool { _, errs := l.parse(f); return len(errs) == 0 },
	}
	result := renderer.Render(file)
	if len(result.Drafts) > 0 {
		return &renderedFile{result.Drafts[0], result}
	}
	return &renderedFile{result.File, result}
}

// Variants returns the other services that s could be, where a template has a
// condition with no value. Each takes such conditions another way, and between
// them and s every branch is taken. A finding that is not made in all those that
// have its place depends on the missing values.
func (s *Service) Variants() []*Service {
	var variants []*Service
	count := s.mostDrafts()
	for n := 1; n < count && !s.toRun && s.variant == 0; n++ {
		variant := s.newVariant(n)
		// It may include a template that s does not.
		variants, count = append(variants, variant), max(count, variant.mostDrafts())
	}
	return variants
}

func (s *Service) mostDrafts() (most int) {
	for _, rf := range s.members {
		most = max(most, len(rf.rendering.Drafts))
	}
	return most
}

func (s *Service) newVariant(n int) *Service {
	variant := *s
	variant.variant, variant.members = n, nil
	variant.Snippets, variant.Diagnostics = slices.Clone(s.Snippets), slices.Clone(s.Diagnostics)
	redraft := func(file **source.File) {
		if i := slices.IndexFunc(s.members, func(rf *renderedFile) bool { return rf.file == *file }); i >= 0 {
			rf := s.members[i].draft(n)
			*file = rf.file
			_ = variant.addMember(rf) // the checker reports an include that cannot be read
		}
	}
	redraft(&variant.Main)
	for i := range variant.Snippets {
		redraft(&variant.Snippets[i].File)
	}
	return &variant
}

// A MissingValue is one that a template needs and the config does not give.
type MissingValue struct {
	// Name is a key for [template] or, if Literal, for [replace].
	Name    string
	Literal bool
	// Example is an empty value of the type that it seems to have, in TOML.
	Example string
}

// MissingValues returns what the service's templates need, perhaps with repeats.
func (s *Service) MissingValues() (values []MissingValue) {
	for _, rf := range s.members {
		if len(rf.rendering.Needs) > 0 && slices.ContainsFunc(s.Diagnostics, rf.isRemark) {
			values = append(values, missingValues(rf)...)
		}
	}
	return values
}

func missingValues(rf *renderedFile) (values []MissingValue) {
	examples := map[document.Kind]string{
		document.String: `""`, document.Bool: "false", document.List: "[]", document.Table: "{}",
	}
	for _, need := range rf.rendering.Needs {
		values = append(values, MissingValue{need.Name, need.Literal, examples[need.Kind]})
	}
	return values
}

// dropRemarksOnReplacedText drops the remark on each file whose placeholders are all
// text that some VCL of the services replaces.
func dropRemarksOnReplacedText(services ...*Service) {
	replaced := map[string]bool{}
	for _, s := range services {
		for _, rf := range s.members {
			for _, text := range rf.rendering.Replaced {
				replaced[text] = true
			}
		}
	}
	isPlaceholder := func(need template.Need) bool { return !need.Literal || !replaced[need.Name] }
	for _, s := range services {
		for _, rf := range s.members {
			if r := rf.rendering; !r.Blocked && len(r.Needs) > 0 && !slices.ContainsFunc(r.Needs, isPlaceholder) {
				s.Diagnostics = slices.DeleteFunc(s.Diagnostics, rf.isRemark)
			}
		}
	}
}

func (l *library) readForTemplate(path string) (*source.File, error) {
	path = resolve(filepath.Dir(l.config.Path), path)
	l.watch(path)
	return l.files.readRegular(path)
}

// Unrendered reports whether file is a template that lacks values, and so is
// not VCL. The service's Diagnostics say what it needs. Stand-ins make most such
// files fit to lint, but none fit to run.
func (s *Service) Unrendered(file *source.File) bool {
	return slices.ContainsFunc(s.members, func(rf *renderedFile) bool {
		return rf.file == file && (rf.blocked() || s.toRun && rf.rendering.Blocked)
	})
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
	inString := func(rf *renderedFile) bool { return slices.ContainsFunc(rf.rendering.Strings, within) }
	return span.File.HasStandIn() && s.wholeTokens(span).HasStandIn() || slices.ContainsFunc(s.members, inString)
}

// wholeTokens widens a span to the ends of the tokens that it lies in.
func (s *Service) wholeTokens(span source.Span) source.Span {
	tokens := s.library.tokensOf(span.File)
	first := sort.Search(len(tokens), func(i int) bool { return tokens[i].To > span.Start })
	for _, token := range tokens[first:] {
		if token.From >= max(span.End, span.Start+1) {
			break
		}
		span.Start, span.End = min(span.Start, token.From), max(span.End, token.To)
	}
	return span
}

// prepareToRun makes each remark one level graver: what lint can look past
// changes, or prevents, what a request gets.
func (s *Service) prepareToRun() {
	s.Fragment, s.toRun = false, true
	for i := range s.Diagnostics {
		s.Diagnostics[i].Severity = min(s.Diagnostics[i].Severity+1, diag.Error)
	}
	for _, rf := range s.members {
		if rf.rendering.LogFormat {
			s.Diagnostics = append(s.Diagnostics, configError(rf.file.Line(1), "a log format cannot be run"))
		}
	}
}

// IsTemplate reports whether file has placeholders in its code, and so is not VCL as it stands.
func IsTemplate(file *source.File) bool {
	return newLibrary(Disk(), &Config{}).render(file).rendering.Blocked
}

package project

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/terraform"
	"github.com/vcl/vcl/parse/source"
)

// servicesOfPlan returns the services of the plan that the options name.
func (f *finder) servicesOfPlan() ([]*Service, error) {
	path := f.options.Terraform
	plan, err := f.files.read(path, maxPlan)
	if err != nil {
		return nil, err
	}
	resources, err := terraform.Read(plan)
	if err != nil {
		return nil, err
	}
	lib, err := f.libraryFor(path)
	if err != nil {
		return nil, err
	}
	lib.watch(path)
	var services []*Service
	byText := f.filesByText(f.planSources(path))
	for _, res := range resources {
		b := planBuilder{Service: f.newService(lib), plan: plan, resource: res, byText: byText}
		services = append(services, b.build())
	}
	return services, f.refuseStrayVariables(nil)
}

func (f *finder) allPlanned() ([]*Service, error) {
	services, err := f.servicesOfPlan()
	if err != nil {
		return nil, err
	}
	return chooseByName(services, f.options.Service, f.options.Terraform)
}

func (f *finder) onlyPlanned() (*Service, error) {
	services, err := f.servicesOfPlan()
	if err != nil {
		return nil, err
	}
	name := f.options.Service
	if name == "" && len(services) > 1 {
		name = services[0].library.config.terraform.service
	}
	return chooseOne(services, name, f.options.Terraform)
}

// namesTFFiles reports whether the option Terraform is a folder or a .tf file, and not a plan.
func (f *finder) namesTFFiles() bool {
	return f.options.Terraform != "" &&
		(KindOf(f.options.Terraform) == TerraformFile || f.files.isDir(f.options.Terraform))
}

// planSources returns the folder that a plan was made from. A plan may well
// have been saved elsewhere, in a folder too large to search.
func (f *finder) planSources(plan string) string {
	entries, _ := f.files.readDir(filepath.Dir(plan)) // then it is not that one
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return filepath.Ext(e.Name()) == ".tf" }) {
		return filepath.Dir(plan)
	}
	return "."
}

// filesByText finds the VCL of a folder, so that diagnostics can name the
// file that a block was read from.
func (f *finder) filesByText(dir string) map[string]*source.File {
	byText := map[string]*source.File{}
	paths, _ := f.files.Find(dir, VCLFile|TemplateFile) // without them, the plan's own names do
	for _, path := range slices.Backward(paths) {
		if file, err := f.files.Read(path); err == nil && file.Text != "" {
			byText[file.Text] = file
		}
	}
	return byText
}

// A planBuilder adds the service of a plan, or of .tf files, to what the config says, which wins.
type planBuilder struct {
	*Service
	plan     *source.File // nil for .tf files
	resource *terraform.Service
	byText   map[string]*source.File
}

func (b *planBuilder) build() *Service {
	res := b.resource
	b.origin, b.Described = terraformOrigin{address: res.Address, module: res.Module}, !res.Incomplete
	if !res.NameIsGuessed {
		b.origin.name = res.Name
	}
	if len(b.Domains) > 0 {
		// The plan's alone would refuse localhost, and every test's example.com.
		b.Domains = slices.Concat(b.Domains, res.Domains)
	}
	b.addCode()
	b.addData()
	b.addGenerated(res, b.label)
	for _, gap := range res.Gaps {
		b.report(gap)
	}
	return b.Service
}

// addGenerated adds what Fastly makes of a service's settings. Label makes a file of code that has none.
func (s *Service) addGenerated(res *terraform.Service, label func(part, text string) *source.File) {
	generated := func(part string, code terraform.Code) *source.File {
		file := code.Written
		if file == nil {
			file = label(part, code.Text)
		}
		file.Builtin = true
		return file
	}
	s.FallbackTTL = new(time.Duration(res.DefaultTTL) * time.Second)
	s.Declarations = generated("backends", res.Declarations)
	for _, setting := range res.Settings {
		s.Settings = append(s.Settings,
			Setting{setting.State, setting.Early, generated(setting.State.String()+" settings", setting.Code)})
	}
	for _, given := range res.Backends {
		backend := s.backend(given.Name)
		backend.Shield, backend.Conditional = cmp.Or(backend.Shield, given.Shield), given.Conditional
	}
}

func (b *planBuilder) gap(at source.Span, format string, args ...any) {
	b.report(diag.Diagnostic{Severity: diag.Note, Rule: ruleTerraform, Span: at, Message: fmt.Sprintf(format, args...)})
}

// report puts what has no place at the resource's address in the plan.
func (b *planBuilder) report(d diag.Diagnostic) {
	if d.Span.File == nil && b.plan != nil {
		address := strconv.Quote(b.origin.address)
		start := source.Pos(max(strings.Index(b.plan.Text, address), 0))
		d.Span = b.plan.Span(start, min(start+source.Pos(len(address)), source.Pos(len(b.plan.Text))))
	}
	b.Diagnostics = append(b.Diagnostics, d)
}

// label returns a file that has no path of its own.
func (b *planBuilder) label(part, text string) *source.File {
	file := source.New(fmt.Sprintf("%s(%s %s)", b.plan.Name, b.origin.address, part), text)
	file.Embedded = true
	return file
}

// written returns the file of the user's code, and makes it a member of the service.
func (b *planBuilder) written(part string, code terraform.Code) *source.File {
	file := cmp.Or(code.Written, b.byText[code.Text])
	if file == nil {
		file = b.label(part, code.Text)
	}
	b.members = append(b.members, &renderedFile{file: file})
	return file
}

func (b *planBuilder) addCode() {
	b.modules = map[string]*source.File{}
	for _, planned := range b.resource.Files {
		file := b.written("vcl "+planned.Name, planned.Code)
		if b.modules[planned.Name] = file; planned.Main {
			b.Main = file
		}
	}
	for _, planned := range b.resource.Snippets {
		placement, scope, ok := snippetType(planned.Type)
		if !ok {
			b.gap(planned.Span, "snippet %q is left out, as its type %q is not modelled", planned.Name, planned.Type)
			continue
		}
		b.Snippets = append(b.Snippets,
			Snippet{planned.Name, placement, scope, planned.Priority, b.written("snippet "+planned.Name, planned.Code)})
	}
	sortSnippets(b.Snippets)
}

func (b *planBuilder) addData() {
	for _, planned := range b.resource.Dictionaries {
		i := slices.IndexFunc(b.Dictionaries, func(d Dictionary) bool { return d.Name == planned.Name })
		if i < 0 {
			i = len(b.Dictionaries)
			b.Dictionaries = append(b.Dictionaries, Dictionary{Name: planned.Name, Span: planned.Span})
		}
		items := map[string]string{}
		maps.Copy(items, planned.Items)
		maps.Copy(items, b.Dictionaries[i].Items)
		b.Dictionaries[i].Items = items
	}
	for _, planned := range b.resource.ACLs {
		if slices.ContainsFunc(b.ACLs, func(a ACL) bool { return a.Name == planned.Name }) {
			continue
		}
		acl := ACL{Name: planned.Name, Span: planned.Span}
		for _, text := range planned.Entries {
			if entry, ok := ParseACLEntry(text); ok {
				acl.Entries = append(acl.Entries, entry)
			} else {
				b.gap(planned.Span, "an entry of acl %q is left out, as %q is not an address", acl.Name, text)
			}
		}
		b.ACLs = append(b.ACLs, acl)
	}
}

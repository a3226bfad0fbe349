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

// planned returns the services of the plan that the options name.
func (f *finder) planned() ([]*Service, error) {
	path, wanted := f.options.Terraform, f.options.Service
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
	var names []string
	twins := f.filesByText(f.planSources(path))
	for _, res := range resources {
		names = append(names, cmp.Or(res.Name, res.Address))
		if wanted == "" || wanted == res.Name || wanted == res.Address || strings.HasSuffix(res.Address, "."+wanted) {
			b := planBuilder{Service: f.newService(lib), plan: plan, resource: res, twins: twins}
			services = append(services, b.build())
		}
	}
	if len(services) == 0 {
		return nil, fmt.Errorf("%s has no service %q; it has %s", path, wanted, strings.Join(names, ", "))
	}
	return services, nil
}

func (f *finder) onlyPlanned() (*Service, error) {
	services, err := f.planned()
	if err != nil {
		return nil, err
	}
	if len(services) == 1 {
		return services[0], nil
	}
	var addresses []string
	for _, s := range services {
		addresses = append(addresses, s.address)
	}
	return nil, fmt.Errorf("%s has several services (%s): choose one with --service", f.options.Terraform, strings.Join(addresses, ", "))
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
	paths, _ := f.expand(dir) // without them, the plan's own names do
	for _, path := range slices.Backward(paths) {
		if file, err := f.files.Read(path); err == nil && file.Text != "" {
			byText[file.Text] = file
		}
	}
	return byText
}

// A planBuilder adds a plan's service to what the config says, which wins.
type planBuilder struct {
	*Service
	plan     *source.File
	resource *terraform.Service
	twins    map[string]*source.File
}

func (b *planBuilder) build() *Service {
	res := b.resource
	b.address, b.Described = res.Address, !res.Incomplete
	b.FallbackTTL = new(time.Duration(res.DefaultTTL) * time.Second)
	if len(b.Domains) > 0 {
		// The plan's alone would refuse localhost, and every test's example.com.
		b.Domains = slices.Concat(b.Domains, res.Domains)
	}
	b.addCode()
	b.addData()
	for _, planned := range res.Backends {
		backend := b.backend(planned.Name)
		backend.Shield, backend.Conditional = cmp.Or(backend.Shield, planned.Shield), planned.Conditional
	}
	for _, gap := range res.Gaps {
		b.gap("%s", gap)
	}
	return b.Service
}

func (b *planBuilder) gap(format string, args ...any) {
	address := strconv.Quote(b.address)
	start := source.Pos(max(strings.Index(b.plan.Text, address), 0))
	b.Diagnostics = append(b.Diagnostics, diag.Diagnostic{
		Severity: diag.Note, Rule: ruleTerraform, Message: fmt.Sprintf(format, args...),
		Span: b.plan.Span(start, start+source.Pos(len(address))),
	})
}

// label returns a file that has no path of its own.
func (b *planBuilder) label(part, text string) *source.File {
	file := source.New(fmt.Sprintf("%s(%s %s)", b.plan.Name, b.address, part), text)
	file.Embedded = true
	return file
}

func (b *planBuilder) written(part, text string) *source.File {
	return cmp.Or(b.twins[text], b.label(part, text))
}

func (b *planBuilder) generated(part, text string) *source.File {
	file := b.label(part, text)
	file.Builtin = true
	return file
}

func (b *planBuilder) addCode() {
	b.modules = map[string]*source.File{}
	for _, planned := range b.resource.Files {
		file := b.written("vcl "+planned.Name, planned.Text)
		if b.modules[planned.Name] = file; planned.Main {
			b.Main = file
		}
	}
	for _, planned := range b.resource.Snippets {
		placement, scope, ok := snippetType(planned.Type)
		if !ok {
			b.gap("snippet %q is left out, as its type %q is not modelled", planned.Name, planned.Type)
			continue
		}
		b.Snippets = append(b.Snippets, Snippet{planned.Name, placement, scope, planned.Priority, b.written("snippet "+planned.Name, planned.Text)})
	}
	sortSnippets(b.Snippets)
	b.Declarations = b.generated("backends", b.resource.Declarations)
	for _, setting := range b.resource.Settings {
		b.Settings = append(b.Settings, Setting{setting.State, setting.Early, b.generated(setting.State.String()+" settings", setting.Text)})
	}
}

func (b *planBuilder) addData() {
	for _, planned := range b.resource.Dictionaries {
		i := slices.IndexFunc(b.Dictionaries, func(d Dictionary) bool { return d.Name == planned.Name })
		if i < 0 {
			i, b.Dictionaries = len(b.Dictionaries), append(b.Dictionaries, Dictionary{Name: planned.Name})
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
		acl := ACL{Name: planned.Name}
		for _, text := range planned.Entries {
			if entry, ok := ParseACLEntry(text); ok {
				acl.Entries = append(acl.Entries, entry)
			} else {
				b.gap("an entry of acl %q is left out, as %q is not an address", acl.Name, text)
			}
		}
		b.ACLs = append(b.ACLs, acl)
	}
}

package project

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/project/internal/terraform"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

// This file finds the services that .tf files declare.
//
// A folder of .tf files is a module. One that another calls is evaluated only
// through its callers, which give it its arguments. Those may lie outside what
// was asked for, and so may the module that reads a VCL file: so the folders
// above are looked at too.

// maxLevelsUp bounds the search above a folder, which also ends at the top of a repository.
const maxLevelsUp = 4

// DeclaresService reports whether the .tf files of dir, or the local modules
// that they call, declare a Fastly service.
func (f *Files) DeclaresService(dir string) bool {
	return newDeclarations(f).Module(dir).HasService()
}

// declarations are what one finder has read of .tf files.
type declarations struct {
	*tfconfig.Reader
	files *Files
	// texts holds each file that was read, by real path, and paths all that was read or looked for.
	texts    map[string]*source.File
	paths    map[string]bool
	listings map[string][]fs.DirEntry
	roots    map[*tfconfig.Module]*rootModule
}

// A rootModule is what came of evaluating one.
type rootModule struct {
	services []*Service
	err      error
}

func newDeclarations(files *Files) *declarations {
	d := &declarations{
		files: files, texts: map[string]*source.File{}, paths: map[string]bool{},
		listings: map[string][]fs.DirEntry{}, roots: map[*tfconfig.Module]*rootModule{},
	}
	d.Reader = tfconfig.NewReader(d)
	return d
}

func (d *declarations) RealPath(path string) string { return d.files.RealPath(path) }

func (d *declarations) List(dir string) (entries []fs.DirEntry, err error) {
	entries, known := d.listings[dir]
	if !known {
		if entries, err = d.files.readDir(dir); err == nil {
			d.listings[dir] = entries
		}
	}
	return entries, err
}

// holds reports whether a folder has an entry of a name that wanted accepts.
func (d *declarations) holds(dir string, wanted func(name string) bool) bool {
	entries, _ := d.List(dir) // one that cannot be read holds nothing of use
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return wanted(e.Name()) })
}

func (d *declarations) Read(path string) (*source.File, error) {
	d.paths[path] = true
	id := d.RealPath(path)
	if d.texts[id] == nil {
		file, err := d.files.readRegular(path)
		if err != nil {
			return nil, err
		}
		d.texts[id] = file
	}
	return d.texts[id], nil
}

// readRegular is Read for a path that a file names: a pipe or a device there could block for ever.
func (f *Files) readRegular(path string) (*source.File, error) {
	if _, err := f.stat(path); err == nil && !f.isFile(path) {
		return nil, unreadable(path, errors.New("it is not a regular file"))
	}
	return f.Read(path)
}

func (f *finder) declarations() *declarations {
	if f.declared == nil {
		f.declared = newDeclarations(f.files)
	}
	return f.declared
}

// above returns the modules with a service in dir and above it, and in a folder
// called terraform beside any of those. With no .tf file there, it only lists folders.
func (f *finder) above(dir string) (modules []*tfconfig.Module) {
	d, dirs := f.declarations(), f.files.ancestors(dir)
	add := func(dir string) {
		if d.holds(dir, tfconfig.IsSource) && d.Module(dir).HasService() {
			modules = append(modules, d.Module(dir))
		}
	}
	for _, dir := range dirs[:min(len(dirs), maxLevelsUp+1)] {
		if add(dir); d.holds(dir, func(name string) bool { return name == "terraform" }) {
			add(filepath.Join(dir, "terraform"))
		}
		if d.holds(dir, func(name string) bool { return name == ".git" }) {
			break
		}
	}
	return modules
}

// withDeclared returns the services of the .tf files among files, which were
// found in paths, and those of .tf files nearby that read any of the rest. It
// also returns the files that are left to be checked on their own.
func (f *finder) withDeclared(paths, files []string, failed *failures) (services []*Service, rest []string) {
	var found, nearby []*tfconfig.Module
	for _, path := range files {
		if KindOf(path) != TerraformFile {
			rest = append(rest, path)
			continue
		}
		m := f.declarations().Module(filepath.Dir(path))
		if slices.Contains(found, m) || !m.HasService() {
			continue
		}
		// A config that names its files hides the .tf files, unless the user named those.
		if isNamed := slices.Contains(paths, path) || f.namesSources(); isNamed || !f.isConfigured(m.Dir) {
			found = append(found, m)
		}
	}
	searched := map[string]bool{}
	for _, path := range paths {
		dir := f.files.folderOf(path)
		if !searched[dir] && (found != nil || f.options.Scope == 0 && !f.isConfigured(dir)) {
			nearby = append(nearby, f.above(dir)...)
		}
		searched[dir] = true
	}
	if len(found)+len(nearby) == 0 {
		return nil, rest
	}
	services, err := f.servicesOf(found, slices.Concat(found, nearby))
	failed.add(err)
	rest = slices.DeleteFunc(rest, func(path string) bool {
		return !isConfig(path) && f.declared.texts[f.files.RealPath(path)] != nil
	})
	if len(rest) == 0 {
		return services, nil
	}
	nearby = slices.DeleteFunc(nearby, func(m *tfconfig.Module) bool { return slices.Contains(found, m) })
	others, _ := f.servicesOf(nearby, nearby) // they were not asked for
	return services, slices.DeleteFunc(rest, func(path string) bool {
		users := slices.DeleteFunc(slices.Clone(others), func(s *Service) bool { return !f.uses(s, path) })
		for _, s := range users {
			if !slices.Contains(services, s) {
				services = append(services, s)
			}
		}
		return len(users) > 0
	})
}

// folderOf returns path if it is a folder, or else the folder that holds it.
func (f *Files) folderOf(path string) string {
	if path = filepath.Clean(path); f.isDir(path) {
		return path
	}
	return filepath.Dir(path)
}

// isConfigured reports whether a config says which files make up the service in dir.
func (f *finder) isConfigured(dir string) bool {
	lib, err := f.libraryFor(dir)
	return err == nil && lib.config.namesFiles()
}

// uses reports whether a line of a declared service's code comes from the file at path.
func (f *finder) uses(s *Service, path string) bool {
	if s.origin.files == nil {
		s.origin.files = map[*source.File]bool{}
		for _, u := range s.members {
			for line := range u.file.Lines() {
				s.origin.files[u.file.Line(line+1).Original().File] = true
			}
		}
	}
	file := f.declared.texts[f.files.RealPath(path)]
	return file != nil && s.origin.files[file]
}

// servicesOf returns the services of the wanted modules, as called by any of the candidates.
func (f *finder) servicesOf(wanted, candidates []*tfconfig.Module) (services []*Service, err error) {
	called, asked := map[*tfconfig.Module]bool{}, map[*tfconfig.Module]bool{}
	for _, m := range candidates {
		for _, callee := range m.Reach()[1:] {
			called[callee] = called[callee] || !slices.Contains(callee.Reach(), m) // of a cycle, each is a root
		}
	}
	for _, m := range wanted {
		for _, reached := range m.Reach() {
			asked[reached] = true
		}
	}
	var failed failures
	done := map[*tfconfig.Module]bool{}
	for _, root := range candidates {
		reach := root.Reach()
		first := slices.IndexFunc(reach, func(m *tfconfig.Module) bool { return slices.Contains(wanted, m) })
		if called[root] || done[root] || first < 0 {
			continue
		}
		done[root] = true
		evaluated := f.evaluate(root, reach[first].Dir)
		failed.add(evaluated.err)
		for _, s := range evaluated.services {
			if asked[s.origin.module] {
				services = append(services, s)
			}
		}
	}
	return services, failed.join()
}

// evaluate returns the services of a root module, under the config that governs dir.
func (f *finder) evaluate(m *tfconfig.Module, dir string) *rootModule {
	root := f.declared.roots[m]
	if root == nil {
		root = &rootModule{}
		root.services, root.err = f.declaredBy(m, dir)
		f.declared.roots[m] = root
	}
	return root
}

func (f *finder) declaredBy(root *tfconfig.Module, dir string) (services []*Service, err error) {
	lib, err := f.libraryFor(dir)
	if err != nil {
		return nil, err
	}
	result, err := root.Evaluate(f.inputs(lib.config))
	lib.watch(slices.Collect(maps.Keys(f.declared.paths))...)
	for _, m := range root.Reach() {
		lib.watch(m.Dir) // a new file there is a part of the module
	}
	if err != nil {
		return nil, err
	}
	for _, res := range terraform.Declared(result.Resources) {
		b := planBuilder{Service: f.newService(lib), resource: res}
		s := b.build()
		s.origin.root, s.configured = root, true
		s.Diagnostics = slices.Concat(s.Diagnostics, result.Diagnostics)
		s.Described = s.Described && result.Diagnostics.Worst() < diag.Error
		if res.MainIsUnknown {
			f.standInForMain(s, res.Span)
		}
		services = append(services, s)
	}
	if services == nil && result.Diagnostics.Worst() >= diag.Warning {
		return nil, slices.DeleteFunc(result.Diagnostics, func(d diag.Diagnostic) bool {
			return d.Severity < diag.Warning
		})
	}
	return services, nil
}

// standInForMain gives a service whose custom VCL depends on a missing value
// the main.vcl of its module's folder, if there is just one. Without it, tests
// would run Fastly's boilerplate and nothing of the user's.
func (f *finder) standInForMain(s *Service, at source.Span) {
	mains, _ := f.files.FindFunc(s.origin.module.Dir, func(path string, isFolder bool) bool {
		return !isFolder && filepath.Base(path) == "main.vcl"
	})
	if len(mains) != 1 {
		return
	}
	main, err := s.library.open(mains[0])
	if err != nil {
		return
	}
	f.declared.texts[f.files.RealPath(mains[0])] = main.file.Span(0, 0).Original().File
	s.Main, s.modules = main.file, nil // its includes are found on disk
	_ = s.gather(main)                 // the checker reports one that cannot be read
	s.Diagnostics = append(s.Diagnostics, diag.Diagnostic{
		Severity: diag.Note, Rule: ruleTerraform, Span: at,
		Message: fmt.Sprintf("the custom VCL of %s is not known, so %s takes its place", s.origin.address, mains[0]),
	})
}

// inputs returns the values for a root module's variables. Flags win over the config, and a value over a file.
func (f *finder) inputs(config *Config) tfconfig.Inputs {
	var inputs tfconfig.Inputs
	if config.template != nil {
		for _, field := range config.template.Items {
			inputs = append(inputs, tfconfig.Input{Name: field.Key, Value: template.ValueOf(field), LastResort: true})
		}
	}
	inputs = append(inputs, config.terraform.inputs...)
	for _, path := range f.options.VariableFiles {
		inputs = append(inputs, tfconfig.Input{File: path})
	}
	for name, text := range f.options.Variables {
		inputs = append(inputs, tfconfig.Input{Name: name, Text: text})
	}
	return inputs
}

// refuseStrayVariables keeps a value that could have no effect from passing in silence.
func (f *finder) refuseStrayVariables(services []*Service) error {
	if len(f.options.Variables)+len(f.options.VariableFiles) == 0 {
		return nil
	}
	var roots []*tfconfig.Module
	var known []string
	for _, s := range services {
		if root := s.origin.root; root != nil && !slices.Contains(roots, root) {
			roots, known = append(roots, root), append(known, root.Variables()...)
		}
	}
	if roots == nil {
		return errors.New("--var and --var-file are for a service in .tf files, and there is none here")
	}
	for _, name := range slices.Sorted(maps.Keys(f.options.Variables)) {
		if slices.ContainsFunc(roots, func(m *tfconfig.Module) bool { return m.Declares(name) }) {
			continue
		}
		if near := diag.Nearest(name, slices.Values(known)); near != "" {
			return fmt.Errorf("--var %s: no root module declares that variable; did you mean %s?", name, near)
		}
		return fmt.Errorf("--var %s: no root module declares that variable", name)
	}
	return nil
}

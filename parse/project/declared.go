package project

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/terraform"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

// This file finds the services that .tf files declare.
//
// A folder of .tf files is a module. One that another calls is evaluated only
// through its callers, which give it its arguments. Those may lie outside what
// was asked for, and so may the module that reads a VCL file: so the folders
// modulesAbove are looked at too.

// maxLevelsUp bounds the search above a folder, which also ends at the top of a repository.
const maxLevelsUp = 4

// DeclaresService reports whether the .tf files of dir, or the local modules
// that they call, declare a Fastly service.
func (f *Files) DeclaresService(dir string) bool {
	return newDeclarations(f).Module(dir).HasService()
}

func (f *finder) declarations() *declarations {
	if f.declared == nil {
		f.declared = newDeclarations(f.files)
	}
	return f.declared
}

// modulesAbove returns the modules with a service in dir and above it, and in a folder
// called terraform beside any of those. With no .tf file there, it only lists folders.
func (f *finder) modulesAbove(dir string) (modules []*tfconfig.Module) {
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
	found, rest := f.modulesAmong(paths, files)
	nearby := f.modulesNear(paths, found != nil)
	if len(found)+len(nearby) == 0 {
		return nil, rest
	}
	services, err := f.servicesOf(found, slices.Concat(found, nearby))
	failed.add(err)
	rest = slices.DeleteFunc(rest, func(path string) bool {
		return !isConfig(path) && f.declared.fileAt(path) != nil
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

// modulesAmong returns the modules with a service whose .tf files are among files, and the files of other kinds.
func (f *finder) modulesAmong(paths, files []string) (found []*tfconfig.Module, rest []string) {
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
		if isNamed := slices.Contains(paths, path) || f.namesTFFiles(); isNamed || !f.isConfigured(m.Dir) {
			found = append(found, m)
		}
	}
	return found, rest
}

// modulesNear returns the modules with a service at or above each of paths.
func (f *finder) modulesNear(paths []string, hasModules bool) (nearby []*tfconfig.Module) {
	searched := map[string]bool{}
	for _, path := range paths {
		dir := f.files.folderOf(path)
		if searched[dir] {
			continue
		}
		searched[dir] = true
		// A module may be called from above. So may loose VCL be read, unless the user says how it runs.
		if hasModules || f.options.Scope == 0 && !f.isConfigured(dir) {
			nearby = append(nearby, f.modulesAbove(dir)...)
		}
	}
	return nearby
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
		for _, rf := range s.members {
			for line := range rf.file.Lines() {
				s.origin.files[rf.file.Line(line+1).Original().File] = true
			}
		}
	}
	file := f.declared.fileAt(path)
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
	_ = s.addMember(main)              // the checker reports one that cannot be read
	s.Diagnostics = append(s.Diagnostics, diag.Diagnostic{
		Severity: diag.Note, Rule: ruleTerraform, Span: at,
		Message: fmt.Sprintf("the custom VCL of %s is not known, so %s takes its place", s.origin.address, mains[0]),
	})
}

// declaredAt returns the service of .tf files that a path means, or nil if it
// means none. A folder's own come before those of the folders below it. A VCL
// file means the one service that uses it; if several do, it runs alone if it can.
func (f *finder) declaredAt(path string, lib *library) (*Service, error) {
	if isConfig(path) {
		f.options.Config, path = path, filepath.Dir(path)
	}
	name, isFolder := f.options.Service, f.files.isDir(path)
	isAskedFor := name != "" || f.namesTFFiles() || KindOf(path) == TerraformFile ||
		len(f.options.Variables)+len(f.options.VariableFiles) > 0
	if lib.config.namesFiles() && !isAskedFor {
		return nil, nil
	}
	files, _ := f.filesAt(path) // what cannot be read is reported if no service turns up
	var failed failures
	services, _ := f.withDeclared([]string{path}, files, &failed)
	if err := failed.join(); err != nil && (len(services) == 0 || name == "") {
		return nil, err
	}
	if isFolder && name == "" && lib.config.terraform.service == "" {
		services = f.preferOwn(path, services)
	}
	main := filepath.Join(path, "main.vcl")
	usesMain := func(s *Service) bool { return f.uses(s, main) }
	if name == "" && len(services) > 1 {
		name = lib.config.terraform.service
	}
	switch {
	case isAskedFor:
	case len(services) == 0, isFolder && f.files.isFile(main) && !slices.ContainsFunc(services, usesMain):
		return nil, nil
	case !isFolder && len(services) > 1:
		if rf, err := lib.open(path); err == nil && rf.rendering.Remark == nil {
			return nil, nil
		}
	}
	if err := f.refuseStrayVariables(services); err != nil {
		return nil, err
	}
	if len(services) == 0 && name == "" {
		return nil, noServiceBeside(path)
	}
	return chooseOne(services, name, describePaths(path))
}

// preferOwn returns the services that the module in dir has a part in, if it has in any.
func (f *finder) preferOwn(dir string, services []*Service) []*Service {
	if len(services) < 2 {
		return services
	}
	m := f.declarations().Module(dir)
	own := slices.DeleteFunc(slices.Clone(services), func(s *Service) bool {
		return !slices.Contains(s.origin.root.Reach(), m) || !slices.Contains(m.Reach(), s.origin.module)
	})
	if len(own) == 0 {
		return services
	}
	return own
}

func noServiceBeside(path string) error {
	return fmt.Errorf("%w: the .tf files beside %s declare no Fastly service", ErrNoVCL, path)
}

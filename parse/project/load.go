package project

import (
	"cmp"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// Options are what a command line adds to the files.
type Options struct {
	// Config names a config to use in place of the nearest.
	Config string
	// Include holds folders to search for includes, before those of the config.
	Include []string
	// Scope is where a snippet runs if neither the config nor a comment says.
	Scope builtin.Scope
	// Terraform names where to take services from: the output of
	// "terraform show -json", or a folder of .tf files. Those are found without
	// it too. Service picks one of Terraform's services.
	Terraform, Service string
	// Variables and VariableFiles are terraform's -var and -var-file.
	Variables     map[string]string
	VariableFiles []string
}

// Load returns the one service to run. The path is a VCL file, a folder, a
// config, or empty for the current folder.
//
// A file that is part of the configured service means that service. Any other
// takes the place of its main file.
func Load(f *Files, path string, o Options) (*Service, error) {
	s, err := newFinder(f, o).loadOne(filepath.Clean(path))
	if err != nil {
		return nil, err
	}
	dropRemarksOnReplacedText(s)
	s.prepareToRun()
	return s, nil
}

// FromFile returns the service that is only file, with no config and nothing
// to include. A file of bare statements becomes a snippet.
func FromFile(file *source.File) *Service {
	s := &Service{library: newLibrary(nil, &Config{})}
	_ = s.addRoot(&renderedFile{file: file}, 0) // only reading can fail
	s.Fragment = s.isFragment()
	return s
}

// A finder works out services for one call of Load or Discover. It looks, in
// this order, for a plan (terraform.go), for .tf files (declared.go), for a
// config that names its files (below), and at loose files (survey.go).
type finder struct {
	files   *Files
	options Options
	// libraries are by the path of a folder, and by the real path of a config.
	libraries  map[string]*library
	configured map[*library]*Service
	// nearby holds the paths being searched, by the name that would include them.
	nearby map[string][]string
	// declared is nil until a folder is searched for .tf files.
	declared *declarations
}

func newFinder(f *Files, o Options) *finder {
	return &finder{files: f, options: o, libraries: map[string]*library{}, configured: map[*library]*Service{}}
}

func isConfig(path string) bool { return extension(path) == ".toml" }

// libraryFor returns the library of the config that governs path.
func (f *finder) libraryFor(path string) (*library, error) {
	candidates := []string{f.options.Config}
	if isConfig(path) {
		candidates[0] = path
	}
	found := 0
	if candidates[0] == "" {
		candidates = configCandidates(f.files, path)
		found = slices.IndexFunc(candidates, f.files.isFile)
	}
	id := ""
	if found >= 0 {
		id, candidates = f.files.RealPath(candidates[found]), candidates[:found+1]
	} else {
		candidates = slices.DeleteFunc(candidates, func(c string) bool { return c != candidates[0] && c != ConfigName })
	}
	if f.libraries[id] == nil {
		config := &Config{}
		if found >= 0 {
			var err error
			if config, err = readConfig(f.files, candidates[found]); err != nil {
				return nil, err
			}
		}
		f.libraries[id] = newLibrary(f.files, config)
	}
	f.libraries[id].watch(candidates...)
	return f.libraries[id], nil
}

func (f *finder) loadOne(path string) (*Service, error) {
	if f.namesTFFiles() {
		path = filepath.Clean(f.options.Terraform)
	} else if f.options.Terraform != "" {
		return f.onlyPlanned()
	}
	lib, err := f.libraryFor(path)
	if err != nil {
		return nil, err
	}
	if s, err := f.declaredAt(path, lib); s != nil || err != nil {
		return s, err
	}
	if isConfig(path) || f.files.isDir(path) {
		if lib.config.namesFiles() {
			return f.configuredService(lib)
		}
		if isConfig(path) {
			f.options.Config, path = path, filepath.Dir(path)
		}
		s, err := f.onlyServiceIn(path)
		if errors.Is(err, ErrNoVCL) && lib.config.describesService() {
			return f.assemble(lib, nil) // Fastly's boilerplate alone
		}
		return s, err
	}
	rf, err := lib.open(path)
	if err = cmp.Or(err, f.refuseOtherKinds(path)); err != nil {
		return nil, err
	}
	if s, err := f.configuredService(lib); err == nil && s.has(rf) {
		return s, nil
	}
	return f.assemble(lib, rf)
}

// newService returns a service that has what the config keeps outside the files.
func (f *finder) newService(lib *library) *Service {
	s := lib.config.outside
	s.Backends, s.Dictionaries, s.ACLs = slices.Clone(s.Backends), slices.Clone(s.Dictionaries), slices.Clone(s.ACLs)
	s.Variables, s.LogFiles = slices.Clone(s.Variables), maps.Clone(s.LogFiles)
	s.Diagnostics, s.library = slices.Clone(s.Diagnostics), lib
	s.includeDirs = slices.Concat(f.options.Include, lib.config.include)
	return &s
}

// configuredService returns the service whose files the config names, or nil.
func (f *finder) configuredService(lib *library) (s *Service, err error) {
	if f.configured[lib] != nil || !lib.config.namesFiles() {
		return f.configured[lib], nil
	}
	var main *renderedFile
	if lib.config.main.path != "" {
		if main, err = lib.openSetting(lib.config.main); err != nil {
			return nil, err
		}
	}
	f.configured[lib], err = f.assemble(lib, main)
	return f.configured[lib], err
}

// assemble returns the config's service around main, which may be nil.
func (f *finder) assemble(lib *library, main *renderedFile) (*Service, error) {
	s := f.newService(lib)
	s.Described, s.configured = lib.config.describesService(), true
	if lib.config.settings.path != "" {
		if err := s.addSettings(lib.config.settings); err != nil {
			return nil, err
		}
	}
	var snippetFiles []*renderedFile
	for _, setting := range lib.config.snippets {
		rf, err := lib.openSetting(setting.file)
		if err != nil {
			return nil, err
		}
		snippet, err := setting.snippet(lib.tree(rf))
		if err != nil {
			return nil, err
		}
		s.Snippets, snippetFiles = append(s.Snippets, snippet), append(snippetFiles, rf)
	}
	sortSnippets(s.Snippets)
	if main != nil {
		if err := s.addRoot(main, f.options.Scope); err != nil {
			return nil, err
		}
	}
	for _, rf := range snippetFiles {
		if err := s.addMember(rf); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (setting snippetSetting) snippet(tree *parse.Tree) (Snippet, error) {
	snippet := Snippet{
		cmp.Or(setting.name, stem(setting.file.path)), setting.placement, setting.scope, setting.priority, tree.File,
	}
	if setting.typed {
		return snippet, nil
	}
	if !isSnippet(tree) {
		snippet.Placement = AtTop
	} else if snippet.Scope = scopeOf(tree, 0); snippet.Scope == 0 {
		d := configError(setting.file.span, "this snippet has no type")
		d.Help = `add type = "recv", or another of ` + strings.Join(snippetTypes(), ", ")
		return snippet, d
	}
	return snippet, nil
}

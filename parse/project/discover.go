package project

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// ErrNoVCL is wrapped by the error for paths that hold nothing to load.
var ErrNoVCL = errors.New("found no VCL")

// Discover returns all that there is to lint in paths, which are files, folders
// and configs. With no paths, that is the configured service or else the
// current folder. A file that another includes comes only as a part of it, and
// snippets whose names differ only in their type come as one service.
//
// What cannot be loaded does not hide the rest: there may be services along
// with an error, which joins one for each failure.
func Discover(f *Files, paths []string, o Options) ([]*Service, error) {
	finder := newFinder(f, o)
	if finder.namesTFFiles() {
		paths = []string{o.Terraform}
	} else if o.Terraform != "" {
		return finder.allPlanned()
	}
	if len(paths) == 0 {
		lib, err := finder.libraryFor(".")
		if err != nil {
			return nil, err
		}
		if paths = []string{"."}; lib.config.namesFiles() {
			paths[0] = lib.config.Path
		}
	}
	services, err := finder.loadAll(paths)
	if err != nil && len(services) == 0 {
		return nil, err
	}
	services, refused := chooseByName(services, o.Service, describePaths(paths...))
	if refused = cmp.Or(refused, finder.refuseStrayVariables(services)); refused != nil {
		return nil, cmp.Or(err, refused) // what could not be loaded may be what was asked for
	}
	return services, err
}

func (f *finder) loadAll(paths []string) ([]*Service, error) {
	var files []string
	var failed failures
	for _, path := range paths {
		if err := f.refuseOtherKinds(path); err != nil {
			return nil, err
		}
		found, err := f.filesAt(filepath.Clean(path))
		files = append(files, found...)
		failed.add(err)
	}
	declared, files := f.withDeclared(paths, files, &failed)
	f.nearby = map[string][]string{}
	for _, path := range files {
		f.nearby[stem(path)] = append(f.nearby[stem(path)], path)
	}
	var services []*Service
	seen := map[*Service]bool{nil: true}
	for _, path := range files {
		s, err := f.serviceOf(path)
		if err != nil {
			failed.add(err)
		} else if !seen[s] {
			services, seen[s] = append(services, s), true
		}
	}
	if len(services)+len(declared)+len(failed.errors) == 0 {
		if KindOf(paths[0]) == TerraformFile {
			return nil, noServiceBeside(paths[0])
		}
		return nil, fmt.Errorf("%w in %s", ErrNoVCL, strings.Join(paths, ", "))
	}
	dropRemarksOnReplacedText(services...)
	return append(joinSnippets(withoutIncluded(services)), declared...), failed.join()
}

// failures holds errors, each once: a bad config fails every file under it alike.
type failures struct {
	errors []error
	seen   map[string]bool
}

func (f *failures) add(err error) {
	if f.seen == nil {
		f.seen = map[string]bool{}
	}
	if err != nil && !f.seen[err.Error()] {
		f.errors, f.seen[err.Error()] = append(f.errors, err), true
	}
}

func (f *failures) join() error {
	if len(f.errors) == 1 {
		return f.errors[0]
	}
	return errors.Join(f.errors...)
}

// refuseOtherKinds spares the user a page of syntax errors in a file that was never VCL.
func (f *finder) refuseOtherKinds(path string) error {
	advice := map[string]string{
		".json":   "if it is a Terraform plan, pass --terraform " + path,
		".tfvars": "pass it with --var-file " + path,
		".txtar":  "run it with vcl test",
	}[extension(path)]
	if advice == "" || KindOf(path) == TerraformFile || !f.files.isFile(path) {
		return nil
	}
	return fmt.Errorf("%s is not VCL; %s", path, advice)
}

func (f *finder) filesAt(path string) ([]string, error) {
	if !f.files.isDir(path) {
		return []string{path}, nil
	}
	return f.files.Find(path, VCLFile|TemplateFile|ConfigFile|TerraformFile)
}

func (f *finder) serviceOf(path string) (*Service, error) {
	lib, err := f.libraryFor(path)
	if err != nil {
		return nil, err
	}
	configured, err := f.configuredService(lib)
	if err != nil || isConfig(path) {
		return configured, err
	}
	rf, err := lib.open(path)
	if err != nil || configured.has(rf) {
		return configured, err
	}
	s := f.newService(lib)
	s.nearby = f.nearby
	if err := s.addRoot(rf, f.options.Scope); err != nil {
		return nil, err
	}
	s.Fragment = s.isFragment()
	s.Described = !s.Fragment && lib.config.describesService() && !lib.config.namesFiles()
	return s, nil
}

// withoutIncluded drops each service that is a part of another. Of files that include
// each other, the first stays.
func withoutIncluded(services []*Service) []*Service {
	holders := map[*source.File]int{}
	count := func(s *Service, change int) {
		for _, rf := range s.members {
			holders[rf.file] += change
		}
	}
	for _, s := range services {
		count(s, +1)
	}
	for i, s := range slices.Backward(services) {
		if !s.configured && holders[s.members[0].file] > 1 {
			count(s, -1)
			services[i] = nil
		}
	}
	return slices.DeleteFunc(services, func(s *Service) bool { return s == nil })
}

// joinSnippets makes one service of each family of snippets, such as
// auth_recv.vcl and auth_error.vcl, so that rules can follow a request through them.
func joinSnippets(services []*Service) []*Service {
	families := map[string]*Service{}
	return slices.DeleteFunc(services, func(s *Service) bool {
		if s.configured || s.Main != nil || s.Snippets[0].Scope == 0 {
			return false
		}
		family, _ := splitState(s.Snippets[0].File.Name)
		first := families[family]
		if first == nil || first.library != s.library ||
			slices.ContainsFunc(first.Snippets, func(other Snippet) bool {
				return other.Scope&s.Snippets[0].Scope != 0
			}) {
			families[family] = s
			return false
		}
		first.Snippets = append(first.Snippets, s.Snippets...)
		first.members = append(first.members, s.members...)
		first.Diagnostics = append(first.Diagnostics, s.Diagnostics...)
		return true
	})
}

package project

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Discover returns all that there is to lint in paths, which are files, folders
// and configs. With no paths, that is the configured service or else the
// current folder. A file that another includes comes only as a part of it.
func Discover(f *Files, paths []string, o Options) ([]*Service, error) {
	finder := newFinder(f, o)
	if o.Terraform != "" {
		return nil, errors.New("Terraform plans cannot be read yet")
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
	return finder.all(paths)
}

func (f *finder) all(paths []string) ([]*Service, error) {
	var files []string
	for _, path := range paths {
		found, err := f.expand(filepath.Clean(path))
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	var services []*Service
	for _, path := range files {
		s, err := f.serviceOf(path)
		if err != nil {
			return nil, err
		}
		if s != nil && !slices.Contains(services, s) {
			services = append(services, s)
		}
	}
	if len(services) == 0 {
		return nil, fmt.Errorf("found no VCL in %s", strings.Join(paths, ", "))
	}
	return roots(services), nil
}

func (f *finder) expand(path string) ([]string, error) {
	if !f.files.isDir(path) {
		return []string{path}, nil
	}
	entries, err := f.files.readDir(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	var files []string
	for _, entry := range entries {
		name := entry.Name()
		switch {
		case strings.HasPrefix(name, ".") || name == "node_modules":
		case entry.IsDir():
			inner, err := f.expand(filepath.Join(path, name))
			if err != nil {
				return nil, err
			}
			files = append(files, inner...)
		case name == ConfigName || filepath.Ext(trimTemplateSuffix(name)) == ".vcl" && !strings.HasSuffix(name, ".test.vcl"):
			files = append(files, filepath.Join(path, name))
		}
	}
	return files, nil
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
	u, err := lib.open(path)
	if err != nil || configured.has(u) {
		return configured, err
	}
	s := f.newService(lib)
	if err := s.adopt(u, f.options.Scope); err != nil {
		return nil, err
	}
	s.Fragment = s.isFragment()
	s.Described = !s.Fragment && lib.config.describes() && !lib.config.namesFiles()
	return s, nil
}

// roots drops each service that is a part of another.
func roots(services []*Service) []*Service {
	for i := len(services) - 1; i >= 0; i-- {
		s := services[i]
		if slices.ContainsFunc(services, func(other *Service) bool { return other != s && other.has(s.members[0]) }) {
			services = slices.Delete(services, i, i+1)
		}
	}
	return services
}

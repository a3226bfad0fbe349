package project

import (
	"path/filepath"
	"slices"
)

// ToRun reports whether the service came from [Load], and so is about to run.
func (s *Service) ToRun() bool { return s.toRun }

// TestedBy returns the path from which to [Load] the service of a test, when no
// flag names one. That is the nearest config, or folder of Terraform that declares
// a service. For x.test.vcl, x.vcl comes before those, and a main file after them.
// Last comes the nearest folder of loose VCL.
func (f *Files) TestedBy(test string) (path string, found bool) {
	isUnit := KindOf(test) == UnitTestFile
	if isUnit {
		namesake := test[:len(test)-len(".test.vcl")] + filepath.Ext(test)
		if f.isFile(namesake) {
			return namesake, true
		}
	}
	for _, config := range configCandidates(f, test) {
		if f.isFile(config) {
			return config, true
		} else if f.DeclaresService(filepath.Dir(config)) {
			return filepath.Dir(config), true
		}
	}
	for _, name := range []string{"main.vcl", "default.vcl", "../main.vcl", "../default.vcl"} {
		if main := filepath.Join(filepath.Dir(test), name); isUnit && f.isFile(main) {
			return main, true
		}
	}
	// A unit test is for one file, so it looks further only from a folder that is plainly the service's.
	if dir := filepath.Dir(test); !isUnit || dir == "." || f.holdsSamples(dir) {
		path = f.serviceFolder(dir)
	}
	return path, path != ""
}

// serviceFolder returns the folder to [Load] for a test in dir that has no
// config: the nearest one at or above dir that holds VCL, tests and examples
// aside. It is empty if there is none, or if that one holds both a config's
// service and loose files.
func (f *Files) serviceFolder(dir string) string {
	dirs := f.foldersToSearch(dir)
	for i, dir := range dirs {
		if f.isFile(filepath.Join(dir, "main.vcl")) {
			return dir
		}
		if f.holdsSamples(dir) && i < len(dirs)-1 {
			continue
		}
		paths, _ := f.Find(dir, VCLFile|TemplateFile|ConfigFile) // what can be read will do
		paths = slices.DeleteFunc(paths, func(path string) bool { return liesAmongSamples(dir, path) })
		config := slices.IndexFunc(paths, isConfig)
		isLoose := func(path string) bool { return !contains(filepath.Dir(paths[config]), path) && !isConfig(path) }
		if config >= 0 && slices.ContainsFunc(paths, isLoose) && !slices.ContainsFunc(paths[config+1:], isConfig) {
			return ""
		} else if len(paths) > 0 {
			return dir
		}
	}
	return ""
}

// foldersToSearch returns dir and those above it, up to the top of a repository.
// Outside one, they end at the current folder, or just above a folder of tests.
func (f *Files) foldersToSearch(dir string) []string {
	dirs := f.ancestors(dir)
	top := slices.IndexFunc(dirs, func(dir string) bool {
		_, err := f.stat(filepath.Join(dir, ".git"))
		return err == nil
	})
	if top < 0 {
		top = max(slices.IndexFunc(dirs, func(dir string) bool { return f.RealPath(dir) == f.RealPath(".") }), 0)
		for top+1 < len(dirs) && f.holdsSamples(dirs[top]) {
			top++
		}
	}
	return dirs[:top+1]
}

func (f *Files) holdsSamples(dir string) bool { return isSampleFolder(filepath.Base(f.RealPath(dir))) }

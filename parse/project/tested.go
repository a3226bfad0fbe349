package project

import "path/filepath"

// ToRun reports whether the service came from [Load], and so is about to run.
func (s *Service) ToRun() bool { return s.toRun }

// TestedBy returns the path from which to [Load] the service of a test, when no
// flag names one. That is the nearest config, or folder of Terraform that declares
// a service. For x.test.vcl, x.vcl comes before those, and a main file after them.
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
	return "", false
}

package project

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
)

// A FileKind is what a file is for, going by its name. Kinds combine with |.
type FileKind uint16

// The kinds of file. Extensions may be in any case.
const (
	VCLFile       FileKind = 1 << iota // main.vcl
	TemplateFile                       // main.vcl.tftpl
	UnitTestFile                       // main.test.vcl
	ScriptFile                         // main.txtar
	ConfigFile                         // vcl.toml
	Folder                             // for [Files.Find]: no name is of this kind
	TerraformFile                      // main.tf, main.tf.json
)

// KindOf returns the kind of the file at path, or 0 if it is none of ours.
func KindOf(path string) FileKind {
	name := strings.ToLower(filepath.Base(path))
	switch {
	case strings.HasSuffix(name, ".test.vcl"):
		return UnitTestFile
	case strings.HasSuffix(name, ".vcl"):
		return VCLFile
	case strings.HasSuffix(trimTemplateSuffix(name), ".vcl"):
		return TemplateFile
	case strings.HasSuffix(name, ".txtar"):
		return ScriptFile
	case filepath.Base(path) == ConfigName:
		return ConfigFile
	case tfconfig.IsSource(path):
		return TerraformFile
	}
	return 0
}

// Find returns the paths below the folder root that are of one of the kinds,
// in the order of their names. Every command searches folders this way.
//
// It passes over hidden names, node_modules, pipes and devices, and follows no
// link to a folder. What it cannot read does not end the search: the paths are
// returned along with an error for each such path, joined.
func (f *Files) Find(root string, kinds FileKind) ([]string, error) {
	return f.FindFunc(root, func(path string, isFolder bool) bool {
		if isFolder {
			return kinds&Folder != 0
		}
		return kinds&KindOf(path) != 0
	})
}

// FindFunc is [Files.Find] for the files and folders that wanted accepts.
func (f *Files) FindFunc(root string, wanted func(path string, isFolder bool) bool) ([]string, error) {
	var paths []string
	var failures []error
	var search func(dir string)
	search = func(dir string) {
		entries, err := f.readDir(dir)
		if err != nil {
			failures = append(failures, unreadable(dir, err))
		}
		for _, entry := range entries {
			if name := entry.Name(); strings.HasPrefix(name, ".") || name == "node_modules" {
				continue
			}
			path := filepath.Join(dir, entry.Name())
			if wanted(path, entry.IsDir()) {
				if ok, err := f.isFileOrFolder(path, entry); err != nil {
					failures = append(failures, unreadable(path, err))
				} else if ok {
					paths = append(paths, path)
				}
			}
			if entry.IsDir() { // false for a link, so no loop is followed
				search(path)
			}
		}
	}
	search(root)
	return paths, errors.Join(failures...)
}

// isFileOrFolder is true for a link only if it leads to a regular file.
func (f *Files) isFileOrFolder(path string, entry fs.DirEntry) (bool, error) {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.IsDir() || entry.Type().IsRegular(), nil
	}
	info, err := f.stat(path)
	return err == nil && info.Mode().IsRegular(), err
}

// extension returns that of path, in lower case.
func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// trimTemplateSuffix returns path as it would be named once rendered.
func trimTemplateSuffix(path string) string {
	if template.HasSuffix(path) {
		return strings.TrimSuffix(path, filepath.Ext(path))
	}
	return path
}

// stem returns the name by which a file would be included.
func stem(path string) string {
	name := trimTemplateSuffix(filepath.Base(path))
	if extension(name) == ".vcl" {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

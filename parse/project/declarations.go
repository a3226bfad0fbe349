package project

import (
	"io/fs"
	"slices"

	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

// declarations are what one finder has read of .tf files. They are the
// [tfconfig.Files] of its reader, and so learn which VCL files the modules use.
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

// fileAt returns the file at path if a module has read it, or else nil.
func (d *declarations) fileAt(path string) *source.File { return d.texts[d.RealPath(path)] }

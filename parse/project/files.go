package project

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// Sizes past which a file is refused. Fastly takes 1 MB of VCL a file, and a
// plan holds each file several times over.
const (
	maxSource = 32 << 20
	maxPlan   = 256 << 20
)

// Files is where a service is read from. It keeps nothing that it has read,
// so each [Load] sees the files as they are then.
type Files struct {
	fsys    fs.FS             // nil for the disk
	buffers map[string]string // by real path
}

// Disk returns the machine's files, named as on a command line.
func Disk() *Files { return &Files{} }

// FS returns the files of fsys, whose root is the current folder.
func FS(fsys fs.FS) *Files { return &Files{fsys: fsys} }

// WithBuffers returns files in which each path of buffers holds its text,
// whether or not it has been saved.
func (f *Files) WithBuffers(buffers map[string]string) *Files {
	overlay := &Files{fsys: f.fsys, buffers: make(map[string]string, len(f.buffers)+len(buffers))}
	maps.Copy(overlay.buffers, f.buffers)
	for path, text := range buffers {
		overlay.buffers[f.RealPath(path)] = text
	}
	return overlay
}

// Read returns a file as it was saved, with no template rendered.
// It refuses what [ReadFrom] does.
func (f *Files) Read(path string) (*source.File, error) { return f.read(path, maxSource) }

// ReadFrom returns the text of r as a file called name. UTF-16 is decoded.
// Otherwise a byte-order mark, line ends and Latin-1 are kept as they are.
// UTF-32 and anything over 32 MiB are refused.
func ReadFrom(name string, r io.Reader) (*source.File, error) {
	return readText(name, r, 0, maxSource)
}

func (f *Files) read(path string, limit int64) (*source.File, error) {
	if text, ok := f.buffer(path); ok {
		return readText(path, strings.NewReader(text), int64(len(text)), limit)
	}
	file, err := f.open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, unreadable(path, err)
	}
	return readText(path, file, info.Size(), limit)
}

// readText reads r, of which size is a guess: a pipe has none.
func readText(name string, r io.Reader, size, limit int64) (*source.File, error) {
	var text strings.Builder
	if size <= limit {
		text.Grow(int(size))
		var err error
		const chunk = 32 << 10 // more than most files need
		buffer := make([]byte, min(cmp.Or(max(size, 0), chunk), chunk))
		if size, err = io.CopyBuffer(&text, io.LimitReader(r, limit+1), buffer); err != nil {
			return nil, unreadable(name, err)
		}
	}
	if size > limit {
		return nil, fmt.Errorf("cannot read %s: it is larger than the limit of %d MiB", name, limit>>20)
	}
	decoded, err := source.EncodingOf(text.String()).Decode(text.String())
	if err != nil {
		return nil, unreadable(name, err)
	}
	return source.New(name, decoded), nil
}

// unreadable words an error without the name of the system call that failed.
func unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

func (f *Files) buffer(path string) (text string, ok bool) {
	if len(f.buffers) > 0 {
		text, ok = f.buffers[f.RealPath(path)]
	}
	return text, ok
}

func (f *Files) open(path string) (fs.File, error) {
	if f.fsys == nil {
		return os.Open(path)
	}
	return f.fsys.Open(f.RealPath(path))
}

func (f *Files) stat(path string) (fs.FileInfo, error) {
	if f.fsys == nil {
		return os.Stat(path)
	}
	return fs.Stat(f.fsys, f.RealPath(path))
}

func (f *Files) readDir(path string) ([]fs.DirEntry, error) {
	if f.fsys == nil {
		return os.ReadDir(path)
	}
	return fs.ReadDir(f.fsys, f.RealPath(path))
}

func (f *Files) isDir(path string) bool {
	info, err := f.stat(path)
	return err == nil && info.IsDir()
}

// isFile is false for a pipe or a device, so that a search never blocks on one.
func (f *Files) isFile(path string) bool {
	if _, ok := f.buffer(path); ok {
		return true
	}
	info, err := f.stat(path)
	return err == nil && info.Mode().IsRegular()
}

// RealPath returns a name that is the same for every path to one file, through
// links too. The file need not exist.
func (f *Files) RealPath(path string) string {
	if f.fsys != nil {
		return filepath.ToSlash(filepath.Join(".", path))
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(dir, filepath.Base(path)) // a buffer that was never saved
	}
	return path
}

// ancestors returns dir and each folder above it. They stay relative if dir
// is, so that diagnostics name files as the user would.
func (f *Files) ancestors(dir string) []string {
	above := filepath.Join(".", dir)
	if f.fsys == nil {
		above, _ = filepath.Abs(dir) // with no working folder, the search ends at dir
	}
	dirs := []string{filepath.Clean(dir)}
	for ; above != filepath.Dir(above); above = filepath.Dir(above) {
		dir = filepath.Join(dir, "..")
		dirs = append(dirs, dir)
	}
	return dirs
}

// resolve returns the path that name means in a file of dir.
func resolve(dir, name string) string {
	if name = filepath.FromSlash(name); filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(dir, name)
}

// readRegular is Read for a path that a file names: a pipe or a device there could block for ever.
func (f *Files) readRegular(path string) (*source.File, error) {
	if _, err := f.stat(path); err == nil && !f.isFile(path) {
		return nil, unreadable(path, errors.New("it is not a regular file"))
	}
	return f.Read(path)
}

// folderOf returns path if it is a folder, or else the folder that holds it.
func (f *Files) folderOf(path string) string {
	if path = filepath.Clean(path); f.isDir(path) {
		return path
	}
	return filepath.Dir(path)
}

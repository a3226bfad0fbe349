package script

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/vcl/vcl/testrunner/internal/archive"
)

// A sandbox is what a session has outside the process, which differs on every run.
type sandbox struct {
	tempDir string
	work    string // $WORK
	address string // that of $EDGE_URL, if it is open
}

var written atomic.Int64

// write saves a block as the script that testscript is given, in a folder of its own.
func (b *sandbox) write(commands *block, files []archive.File) (path string, err error) {
	path = filepath.Join(b.tempDir, strconv.FormatInt(written.Add(1), 10), "script.txtar")
	if err := os.Mkdir(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	mark := func(i int) string { return "[" + marker + strconv.Itoa(i) + "]" }
	script := archive.Render(opening, withOwnConditions(commands.commands), files, mark)
	return path, os.WriteFile(path, script, 0o600)
}

// remove frees a script's space early. The run removes whatever is left at its end.
func (b *sandbox) remove(path string) { _ = os.RemoveAll(filepath.Dir(path)) }

// holds returns the name in the work folder of a path that is there.
func (b *sandbox) holds(path string) (name string, ok bool) {
	name, err := filepath.Rel(b.work, path)
	return filepath.ToSlash(name), err == nil && filepath.IsLocal(name)
}

// abridge keeps the work folder and the port out of the output.
func (b *sandbox) abridge(text string) string {
	if b.address != "" {
		text = strings.NewReplacer("http://"+b.address, "$EDGE_URL", b.address, "127.0.0.1:PORT").Replace(text)
	}
	if b.work == "" {
		return text
	}
	return strings.ReplaceAll(text, b.work, "$WORK")
}

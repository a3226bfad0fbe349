//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func oldFile(t *testing.T, mode fs.FileMode) string {
	path := filepath.Join(t.TempDir(), "main.vcl")
	must(t, os.WriteFile(path, []byte("old"), mode))
	must(t, os.Chmod(path, mode))
	return path
}

// wantAlone checks the file's text, and that nothing was left beside it.
func wantAlone(t *testing.T, path, text string) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != text || len(entries) != 1 {
		t.Errorf("the file holds %q in a folder of %v, want %q alone", got, entries, text)
	}
}

func TestKeepsLinkAndMode(t *testing.T) {
	path, link := oldFile(t, 0o764), filepath.Join(t.TempDir(), "link.vcl")
	must(t, os.Symlink(path, link))
	must(t, Replace(link, "new"))
	wantAlone(t, path, "new")
	info, err := os.Stat(path)
	must(t, err)
	if target, _ := os.Readlink(link); target != path || info.Mode() != 0o764 {
		t.Errorf("the link leads to %q and the mode is %v", target, info.Mode())
	}
}

func TestFullDisk(t *testing.T) {
	path := oldFile(t, 0o644)
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	small := limit
	small.Cur = 4096
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &small))
	err := Replace(path, strings.Repeat("x", 8192))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v, want a failed write", err)
	}
	wantAlone(t, path, "old")
}

func TestRefusesPipe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o644))
	if err := Replace(path, "new"); err == nil || !strings.Contains(err.Error(), "not a regular file") {
		t.Errorf("got %v", err)
	}
}

func TestRefusesReadOnly(t *testing.T) {
	if os.Getuid() == 0 {
		t.Skip("root may write anything")
	}
	path := oldFile(t, 0o444)
	if err := Replace(path, "new"); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v, want a refusal", err)
	}
	wantAlone(t, path, "old")
}

func TestKeepsOwner(t *testing.T) {
	path := oldFile(t, 0o644)
	if os.Chown(path, 1234, 5678) != nil {
		t.Skip("only root may give a file away")
	}
	must(t, Replace(path, "new"))
	var stat syscall.Stat_t
	must(t, syscall.Stat(path, &stat))
	if stat.Uid != 1234 || stat.Gid != 5678 {
		t.Errorf("the owner is %d:%d", stat.Uid, stat.Gid)
	}
}

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestWatchRunsTestsAgainOnEachSave(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs an interrupt")
	}
	dir := t.TempDir()
	save := func(name, text string) { saveFile(t, filepath.Join(dir, name), text) }
	const script = "origin /*\nget /\nexpect resp.http.V == "
	save("vcl.toml", `main = "main.vcl"`)
	save("main.vcl", `include "part";`)
	save("part.vcl", `sub vcl_deliver { set resp.http.V = "1"; }`)
	save("tests/a.txtar", script+"1")

	// Only tests/ is named, so the service is watched for having been used.
	cmd := exec.CommandContext(t.Context(), "vcl", "test", "--watch", "tests")
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd.Dir, cmd.Stderr = dir, cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(pipe)
	await := func(want string) {
		t.Helper()
		for _, text := range []string{want, "watching for changes"} {
			for !strings.Contains(lines.Text(), text) {
				if !lines.Scan() {
					t.Fatalf("the run ended before it said %q", text)
				}
			}
		}
	}

	await("1 passed")
	save("part.vcl", `sub vcl_deliver { set resp.http.V = "2"; }`)
	await("resp.http.V is 2, want 1")
	save("tests/a.txtar", script+"2")
	await("1 passed")
	save("vcl.toml", `mian = "main.vcl"`)
	await("did you mean")
	save("vcl.toml", `main = "main.vcl"`)
	await("1 passed")
	save("tests/new/b.txtar", script+"2")
	await("2 passed")

	// What a test includes or reads matters, and what none reads does not.
	save("data/rows.csv", "v\n2\n")
	save("tests/a.txtar", "each -file ../data/rows.csv\n"+script+"$v\nend")
	await("2 passed")
	save("tests/unused/other.vcl", "")
	save("data/rows.csv", "v\n3\n")
	await("resp.http.V is 2, want 3")

	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("after an interrupt: %v", err)
	}
}

func TestOnlyWhatWasReadMatters(t *testing.T) {
	dir := t.TempDir()
	read := []string{filepath.Join(dir, "vcl", "main.vcl"), filepath.Join(dir, "shared")}
	for name, want := range map[string]bool{
		"vcl/main.vcl": true, "vcl": true, "shared/a.vcl": true, "vcl/other.vcl": false,
		"build": false, "shared2": false,
	} {
		if got := touches([]string{filepath.Join(dir, name)}, read); got != want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/source"
)

// saveFiles writes files to a new folder.
func saveFiles(t *testing.T, files map[string]string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Skip("this system refuses the file: ", err)
		}
	}
	return dir
}

func TestRewritesKeepUTF16(t *testing.T) {
	utf16 := source.EncodingOf("\xff\xfe").Encode
	dir := saveFiles(t, map[string]string{
		"vcl.toml": utf16("main = 'main.vcl'\r\n[fmt]\r\nindent = 'tab'\r\n"),
		"main.vcl": utf16("sub vcl_recv {\r\n#FASTLY recv\r\nset req.grace = 1m; # é😀\r\n}\r\n"),
		"a.txtar":  utf16("origin /*\r\nget /\r\nexpect resp.status == 404\r\n"),
	})
	for _, args := range [][]string{{"fmt", "-w", "."}, {"lint", "--fix"}, {"test", "--update"}} {
		if out, err := vclIn(t, dir, args...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
	}
	for name, want := range map[string]string{
		"main.vcl": "sub vcl_recv {\r\n\t#FASTLY recv\r\n\tset req.max_stale_if_error = 1m; # é😀\r\n}\r\n",
		"a.txtar":  "origin /*\r\nget /\r\nexpect resp.status == 200\r\n",
	} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != utf16(want) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestNamesAndCodeStayText(t *testing.T) {
	const code = "log   nope; # ##[error]x ##vso[task.complete] \x1b[2J \u009b2J\n"
	dir := saveFiles(t, map[string]string{"::error::a.vcl": code, "b\n::error::\x1b[2J\u009b##[error].vcl": code})
	calls := []string{"fmt -l .", "fmt -w ./::error::\x1b##[error]absent.vcl"}
	for _, format := range []string{"pretty", "short", "json", "sarif", "github", "checkstyle"} {
		calls = append(calls, "lint --format "+format)
	}
	for _, call := range calls {
		out, _ := vclIn(t, dir, strings.Fields(call)...).CombinedOutput() // each has something to report
		for line := range strings.Lines(string(out)) {
			if strings.HasPrefix(strings.TrimSpace(line), "::error::") || strings.ContainsAny(line, "\x1b\u009b") ||
				strings.Contains(line, "##[") || strings.Contains(line, "##vso[") {
				t.Errorf("%q printed %q", call, line)
			}
		}
		if !strings.Contains(string(out), ".vcl") {
			t.Errorf("%q named no file: %s", call, out)
		}
	}
}

func TestLostOutputFailsEveryCommand(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("there is no full disk to write to: ", err)
	}
	defer full.Close()
	dir := saveFiles(t, map[string]string{
		"main.vcl": "sub vcl_recv {  }", "a.txtar": "origin /*\nget /\nexpect resp.status == 200\n",
	})
	for _, call := range []string{
		"--help", "--version", "lint", "lint --format json", "lint --diff", "fmt .", "fmt -l .", "fmt -d .",
		"test --main main.vcl", "explain", "explain unused", "eval 1", "completion bash", "init new",
	} {
		var complaint strings.Builder
		command := vclIn(t, dir, strings.Fields(call)...)
		command.Stdout, command.Stderr = full, &complaint
		if _ = command.Run(); command.ProcessState.ExitCode() != 2 ||
			!strings.Contains(complaint.String(), "no space") {
			t.Errorf("%s: %v: %s", call, command.ProcessState, &complaint)
		}
	}
}

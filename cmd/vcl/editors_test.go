package main

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/parse/project"
)

func must[T any](t *testing.T) func(T, error) T {
	return func(value T, err error) T {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func readRepoFile(t *testing.T, path string) string {
	return string(must[[]byte](t)(os.ReadFile(filepath.Join("../..", path))))
}

func TestDAPStopsInTheGotchaExample(t *testing.T) {
	var in strings.Builder
	for _, request := range []string{
		`"initialize"`, `"launch","arguments":{"program":"../../testdata/gotcha/status.txtar"}`,
		`"configurationDone"`, `"stepBack"`, `"stackTrace"`, `"disconnect"`,
	} {
		_ = dap.WriteBaseMessage(&in, []byte(`{"type":"request","command":`+request+`}`)) // a Builder takes everything
	}
	command := exec.CommandContext(t.Context(), "vcl", "dap")
	command.Stdin = strings.NewReader(in.String())
	out := bufio.NewReader(strings.NewReader(string(must[[]byte](t)(command.Output()))))
	var seen []string
	for message, err := dap.ReadProtocolMessage(out); err == nil; message, err = dap.ReadProtocolMessage(out) {
		switch m := message.(type) {
		case *dap.StoppedEvent:
			seen = append(seen, m.Body.Reason)
		case *dap.StackTraceResponse:
			seen = append(seen, m.Body.StackFrames[0].Source.Name)
		}
	}
	if want := []string{"exception", "step", "status.txtar"}; !slices.Equal(seen, want) {
		t.Errorf("got %q, want %q", seen, want)
	}
}

// The extension's own test needs a browser. This one keeps it in step with the language.
func TestExtensionKnowsTheLanguage(t *testing.T) {
	words := strings.FieldsFunc(readRepoFile(t, "editors/vscode/syntaxes/vcl.grammar.json"), func(r rune) bool {
		return strings.ContainsRune("(|):", r)
	})
	for _, keyword := range slices.Concat(reference.DeclarationKeywords(), reference.StatementKeywords()) {
		if !slices.Contains(words, strings.ReplaceAll(keyword, ".", `\\.`)) {
			t.Errorf("the grammar lacks %s", keyword)
		}
	}
	var manifest struct {
		Contributes struct {
			Languages []struct{ FilenamePatterns []string }
		}
	}
	if err := json.Unmarshal([]byte(readRepoFile(t, "editors/vscode/package.json")), &manifest); err != nil {
		t.Fatal(err)
	}
	_, suffixes, _ := strings.Cut(manifest.Contributes.Languages[0].FilenamePatterns[0], "{")
	for suffix := range strings.SplitSeq(strings.TrimSuffix(suffixes, "}"), ",") {
		if project.KindOf("main.vcl."+suffix) != project.TemplateFile {
			t.Errorf("the extension takes .%s for a template", suffix)
		}
	}
}

// TestNeovim runs the manual's set-up for the installed version, on each kind of file.
func TestNeovim(t *testing.T) {
	if _, err := exec.LookPath("nvim"); err != nil {
		t.Skip(err)
	}
	setUps := strings.Split(readRepoFile(t, "docs/editors.md"), "```lua\n")
	current, _, _ := strings.Cut(setUps[1], "```")
	old, _, _ := strings.Cut(setUps[2], "```")
	const mistake = "sub vcl_recv {\n  log nope.nope;\n}\n"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"a.vcl":       mistake,
		"b.vcl.tftpl": mistake + "sub f { log ${value}; }\n",
		"c.txtar":     "get /\n-- main.vcl --\n" + mistake,
		"d.tf": "resource \"fastly_service_vcl\" \"a\" {\n  name = \"a\"\n  vcl {\n" +
			"    name = \"m\"\n    main = true\n    content = <<EOT\n" + mistake + "EOT\n  }\n}\n",
		"init.lua": "if vim.lsp.enable then\n" + current + "else\n" + old + "end\n",
		"check.lua": `for _, name in ipairs({ "a.vcl", "b.vcl.tftpl", "c.txtar", "d.tf" }) do
			vim.cmd("edit " .. name)
			local function errors() return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) end
			vim.wait(30000, function() return #errors() > 0 end)
			for _, d in ipairs(errors()) do io.stdout:write(name, ":", d.lnum + 1, " ") end
		end`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), "nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua",
		"-c", "luafile check.lua", "-c", "qall!")
	command.Dir, command.Env = dir, append(os.Environ(), "HOME="+t.TempDir())
	if got, want := string(must[[]byte](t)(command.Output())), "a.vcl:2 b.vcl.tftpl:2 c.txtar:4 d.tf:8 "; got != want {
		t.Errorf("Neovim shows errors at %q, want %q", got, want)
	}
}

package lsp

import (
	"slices"
	"testing"

	"go.lsp.dev/protocol"
)

func TestFormatting(t *testing.T) {
	for _, c := range []struct {
		file, text, want string
		edits            int
	}{
		{"a.vcl", "sub a {\n  log 1;\n}\n", "sub a {\n  log 1;\n}\n", 0},
		{"a.vcl", "\n\nsub a{\r\nset req.url=\"😀 é\" ;}", "sub a {\n  set req.url = \"😀 é\";\n}\n", 8},
		{"a.vcl", "\ufeffsub  a {\r\nlog 1;\r\n}\r\n\r\n", "\ufeffsub a {\r\n  log 1;\r\n}\r\n", 3},
		{"wide/a.vcl", "sub a {\nlog 1;\n}\n", "sub a {\n    log 1;\n}\n", 1},
		{"a.vcl", "sub a {  log", "sub a {  log", 0},
		{"vcl.toml", "#  a   \n\n\n", "#  a   \n\n\n", 0},
	} {
		e := edit(t, "-- wide/vcl.toml --\n[fmt]\nindent = 4\n")
		edits := ask[[]protocol.TextEdit](e, protocol.MethodTextDocumentFormatting, e.open(c.file, c.text))
		if got := e.apply(c.file, edits); got != c.want || len(edits) != c.edits {
			t.Errorf("%q: got %q in %d edits, want %q in %d", c.text, got, len(edits), c.want, c.edits)
		}
	}
}

// act returns the file after the action with the given title, or "" if it is not offered.
func (e *editor) act(at protocol.TextDocumentPositionParams, title string, only ...protocol.CodeActionKind) string {
	actions := ask[[]protocol.CodeAction](e, protocol.MethodTextDocumentCodeAction, protocol.CodeActionParams{
		TextDocument: at.TextDocument, Range: protocol.Range{Start: at.Position, End: at.Position},
		Context: protocol.CodeActionContext{Only: only},
	})
	i := slices.IndexFunc(actions, func(a protocol.CodeAction) bool { return a.Title == title })
	if i < 0 {
		return ""
	}
	return e.apply(e.name(at.TextDocument.URI), actions[i].Edit.Changes[at.TextDocument.URI])
}

func TestQuickFixes(t *testing.T) {
	for _, c := range []struct{ text, title, want string }{
		{"‸log req.ulr;", "Change to req.url", "log req.url;"},
		{`backend b { .host = "h"; .prot‸ = "1"; }`, "Change to port", `backend b { .host = "h"; .port = "1"; }`},
		{"‸log 1;\nlog req.ulr;", "Change to req.url", ""},
		{"‸log req.ulr;", "Ignore undefined here", ""},
		{"call ‸a;\n", "Ignore external-name here", "call a; # vcl:ignore external-name\n"},
		{"  call ‸a; # why\r\n", "Ignore external-name here", "  # vcl:ignore external-name\r\n  call a; # why\r\n"},
		{"log {\"\n\"} ‸f() {\"\n\"};", "Ignore external-name here", ""},
	} {
		e := edit(t, "")
		if got := e.act(e.open("main.vcl", c.text), c.title); got != c.want {
			t.Errorf("%s on %q: got %q, want %q", c.title, c.text, got, c.want)
		}
	}
}

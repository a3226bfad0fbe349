package lsp

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

func TestLifecycle(t *testing.T) {
	e := connect(t, "")
	refused := func(method string, params any, want jsonrpc2.Code) {
		t.Helper()
		_, err := e.request(method, params)
		if got, ok := errors.AsType[*jsonrpc2.Error](err); !ok || got.Code != want {
			t.Errorf("%s: got %v, want code %d", method, err, want)
		}
	}
	refused(protocol.MethodTextDocumentHover, protocol.HoverParams{}, jsonrpc2.ServerNotInitialized)
	ask[protocol.InitializeResult](e, protocol.MethodInitialize,
		protocol.LSPAny(`{"capabilities":{"workspace":{"didChangeWatchedFiles":{"dynamicRegistration":true}}}}`))
	e.notify(protocol.MethodInitialized, struct{}{})
	e.notify("$/unheardOf", struct{}{})
	refused(protocol.MethodInitialize, struct{}{}, jsonrpc2.InvalidRequest)
	refused("textDocument/unheardOf", struct{}{}, jsonrpc2.MethodNotFound)
	refused(protocol.MethodTextDocumentHover, protocol.LSPAny(`{"position":"here"}`), jsonrpc2.InvalidParams)
	equal(t, e.asked, []string{protocol.MethodClientRegisterCapability})
	if hover := ask[*protocol.Hover](e, protocol.MethodTextDocumentHover, e.place("closed.vcl", "")); hover != nil {
		t.Errorf("a file that is not open has the hover %v", hover)
	}
	ask[*struct{}](e, protocol.MethodShutdown, nil)
	refused(protocol.MethodTextDocumentHover, protocol.HoverParams{}, jsonrpc2.InvalidRequest)
}

func TestEnding(t *testing.T) {
	frame := func(rest string) string {
		body := `{"jsonrpc":"2.0",` + rest + `}`
		return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body)
	}
	start := frame(`"id":"a","method":"initialize","params":{}`)
	stop := frame(`"id":2,"method":"shutdown"`)
	exit := frame(`"method":"exit"`)
	for input, want := range map[string]error{
		start + stop + exit:   nil,
		start + stop:          nil,
		start + exit:          ErrNoShutdown,
		"":                    ErrNoShutdown,
		start[:len(start)-1]:  io.ErrUnexpectedEOF,
		"sub vcl_recv {}\n\n": jsonrpc2.ErrInvalidHeader,
	} {
		if err := Serve(strings.NewReader(input), io.Discard, Options{Log: io.Discard}); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", input, err, want)
		}
	}
}

func TestSurvivesPanic(t *testing.T) {
	if err := catchPanic(func() error { panic("boom") }); err == nil || !strings.Contains(err.Error(), "boom") {
		t.Errorf("got %v", err)
	}
}

// TestTyping types a service from its start, and asks for everything on the way.
func TestTyping(t *testing.T) {
	e := edit(t, service)
	whole := e.texts["main.vcl"] + e.texts["lib/util.vcl"] + "director d random { { .backend = F_app; } }\n" +
		"table t BACKEND { \"é😀\": d }\nsub s { switch (req.url) { case \"a\": goto x; break; } x: " +
		"synthetic {\"\n\"}; }"
	e.open("main.vcl", "")
	for end := range whole {
		askEverything(e, e.change("main.vcl", whole[:end]))
	}
}

func askEverything(e *editor, at protocol.TextDocumentPositionParams) {
	for _, method := range []string{
		"hover", "completion", "signatureHelp", "definition", "references",
		"documentHighlight", "documentSymbol", "formatting",
	} {
		_, err := e.request("textDocument/"+method, at)
		e.must(err)
	}
	_, err := e.request(protocol.MethodTextDocumentCodeAction, protocol.CodeActionParams{
		TextDocument: at.TextDocument, Range: protocol.Range{End: at.Position},
	})
	e.must(err)
}

func BenchmarkKeystroke(b *testing.B) {
	var text strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&text,
			"sub s%d {\n  if (req.url ~ \"^/%[1]d\") {\n    set req.http.X-%[1]d = \"1\";\n  }\n}\n\n"+
				"sub vcl_recv { call s%[1]d; }\n", i)
	}
	e := edit(b, "")
	e.open("main.vcl", text.String())
	for b.Loop() {
		_, err := e.request(protocol.MethodTextDocumentCompletion,
			e.change("main.vcl", text.String()+"sub vcl_log { log req."))
		e.must(err)
	}
}

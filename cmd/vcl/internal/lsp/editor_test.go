package lsp

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/txtar"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
)

// caret marks the cursor in a test's text.
const caret = "‸"

// An editor is the other end of a server, with a folder of its own.
type editor struct {
	t        testing.TB
	dir      string
	stream   jsonrpc2.Stream
	lastID   int64
	texts    map[string]string
	findings map[string][]protocol.Diagnostic // by file
	asked    []string                         // the methods that the server called
}

// connect saves the files of an archive and starts a server.
func connect(t testing.TB, archive string) *editor {
	e := &editor{t: t, dir: t.TempDir(), texts: map[string]string{}, findings: map[string][]protocol.Diagnostic{}}
	for _, file := range txtar.Parse([]byte(archive)).Files {
		e.save(file.Name, string(file.Data))
	}
	serverIn, editorOut := io.Pipe()
	editorIn, serverOut := io.Pipe()
	e.stream = jsonrpc2.NewHeaderStream(pipes{editorIn, editorOut})
	var log strings.Builder
	go func() {
		serverOut.CloseWithError(Serve(serverIn, serverOut, Options{Log: &log}))
	}()
	t.Cleanup(func() {
		editorOut.Close()
		_, _ = io.Copy(io.Discard, editorIn) // until the server has returned
		if log.Len() > 0 {
			t.Errorf("the server logged: %s", &log)
		}
	})
	return e
}

// edit is connect, with the folder open in the editor.
func edit(t testing.TB, archive string) *editor {
	e := connect(t, archive)
	var p protocol.InitializeParams
	p.WorkspaceFolders = protocol.NewNullable([]protocol.WorkspaceFolder{{URI: uri.File(e.dir)}})
	ask[protocol.InitializeResult](e, protocol.MethodInitialize, p)
	return e
}

func (e *editor) must(err error) {
	if e.t.Helper(); err != nil {
		e.t.Fatal(err)
	}
}

func (e *editor) save(name, text string) {
	path := filepath.Join(e.dir, name)
	e.must(os.MkdirAll(filepath.Dir(path), 0o777))
	e.must(os.WriteFile(path, []byte(text), 0o666))
	e.texts[name] = text
}

func (e *editor) id(name string) protocol.TextDocumentIdentifier {
	if strings.Contains(name, ":") {
		return protocol.TextDocumentIdentifier{URI: uri.URI(name)}
	}
	return protocol.TextDocumentIdentifier{URI: uri.File(filepath.Join(e.dir, name))}
}

func (e *editor) name(file uri.URI) string {
	return strings.TrimPrefix(string(file), string(uri.File(e.dir))+"/")
}

func (e *editor) notify(method string, params any) {
	raw, err := protocol.Marshal(params)
	e.must(err)
	_, err = e.stream.Write(context.Background(), jsonrpc2.NewNotification(method, raw))
	e.must(err)
}

// request takes in all that the server sends up to its answer.
func (e *editor) request(method string, params any) ([]byte, error) {
	raw, err := protocol.Marshal(params)
	e.must(err)
	e.lastID++
	_, err = e.stream.Write(context.Background(), jsonrpc2.NewCall(jsonrpc2.NewNumberID(e.lastID), method, raw))
	e.must(err)
	for {
		next, _, err := e.stream.Read(context.Background())
		e.must(err)
		switch m := next.(type) {
		case *jsonrpc2.Response:
			return m.Result(), m.Err()
		case *jsonrpc2.Call:
			e.asked = append(e.asked, strings.Clone(m.Method()))
		case *jsonrpc2.Notification:
			if !strings.Contains(string(m.Params()), `"diagnostics":[`) {
				e.t.Fatalf("no list of diagnostics in %s", m.Params())
			}
			var p protocol.PublishDiagnosticsParams
			e.must(protocol.Unmarshal(m.Params(), &p))
			e.findings[e.name(p.URI)] = p.Diagnostics
		}
	}
}

func ask[Result any](e *editor, method string, params any) (result Result) {
	e.t.Helper()
	raw, err := e.request(method, params)
	e.must(err)
	e.must(protocol.Unmarshal(raw, &result))
	return result
}

// open shows a file with the given text, or that of the disk, and returns the place of its caret.
func (e *editor) open(name string, text ...string) protocol.TextDocumentPositionParams {
	at := e.place(name, append(text, e.texts[name])[0])
	e.notify(protocol.MethodTextDocumentDidOpen, protocol.DidOpenTextDocumentParams{
		TextDocument: protocol.TextDocumentItem{URI: at.TextDocument.URI, Text: e.texts[name]},
	})
	return at
}

func (e *editor) change(name, text string) protocol.TextDocumentPositionParams {
	at := e.place(name, text)
	e.notify(protocol.MethodTextDocumentDidChange, protocol.DidChangeTextDocumentParams{
		TextDocument: protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: at.TextDocument},
		ContentChanges: []protocol.TextDocumentContentChangeEvent{
			&protocol.TextDocumentContentChangeWholeDocument{Text: e.texts[name]},
		},
	})
	return at
}

func (e *editor) place(name, text string) protocol.TextDocumentPositionParams {
	before, after, _ := strings.Cut(text, caret)
	e.texts[name] = before + after
	lines := strings.Split(before, "\n")
	return protocol.TextDocumentPositionParams{TextDocument: e.id(name), Position: protocol.Position{
		Line: uint32(len(lines) - 1), Character: uint32(len(utf16.Encode([]rune(lines[len(lines)-1])))),
	}}
}

// offset works out a position apart from the server's own arithmetic.
func (e *editor) offset(name string, p protocol.Position) int {
	lines := strings.SplitAfter(e.texts[name], "\n")
	return len(strings.Join(lines[:p.Line], "")) +
		len(string(utf16.Decode(utf16.Encode([]rune(lines[p.Line]))[:p.Character])))
}

// show returns a place as "file:line text".
func (e *editor) show(name string, r protocol.Range) string {
	return fmt.Sprintf("%s:%d %s", name, r.Start.Line+1, e.texts[name][e.offset(name, r.Start):e.offset(name, r.End)])
}

func (e *editor) showAll(places []protocol.Location) (shown []string) {
	for _, at := range places {
		shown = append(shown, e.show(e.name(at.URI), at.Range))
	}
	return shown
}

func (e *editor) apply(name string, edits []protocol.TextEdit) string {
	text := e.texts[name]
	for _, edit := range slices.Backward(edits) {
		text = text[:e.offset(name, edit.Range.Start)] + edit.NewText + text[e.offset(name, edit.Range.End):]
	}
	return text
}

// settle waits for the findings of what has been sent.
func (e *editor) settle() {
	ask[[]protocol.SymbolInformation](e, protocol.MethodWorkspaceSymbol, protocol.WorkspaceSymbolParams{Query: "?"})
}

// wantErrors compares the errors of all files, each as "file:line text [rule]".
func (e *editor) wantErrors(want ...string) {
	e.t.Helper()
	e.settle()
	var got []string
	for name, findings := range e.findings {
		for _, d := range findings {
			if d.Severity == protocol.DiagnosticSeverityError {
				got = append(got, fmt.Sprintf("%s [%s]", e.show(name, d.Range), d.Code))
			}
		}
	}
	slices.Sort(got)
	equal(e.t, got, want)
}

func equal(t testing.TB, got, want []string) {
	if t.Helper(); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// service has a module in a folder below, and bare statements that vcl_fetch includes.
const service = `
-- main.vcl --
include "lib/util";

backend F_app { .host = "app.example.com"; }

table flags { "beta": "on" }

acl office { "192.0.2.0"/24; }

sub vcl_recv {
#FASTLY recv
  set req.backend = F_app;
  set req.http.X-Tenant = table.lookup(flags, "beta");
  call tidy;
}

sub vcl_fetch {
#FASTLY fetch
  include "lib/caching";
}
-- lib/util.vcl --
# Drops what the *cache* should not see.
sub tidy {
  if (backend.F_app.healthy) { unset req.http.x-tenant; }
}

sub twice(INTEGER var.n) INTEGER {
  set var.n *= 2;
  return var.n;
}
-- lib/caching.vcl --
set beresp.ttl = 1h;
`

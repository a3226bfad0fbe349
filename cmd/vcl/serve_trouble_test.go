package main

import (
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
)

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// visit asks for a path, whatever comes of it.
func (s *served) visit(path string) {
	if response, err := http.Get(s.edge + path); err == nil {
		_, _ = io.Copy(io.Discard, response.Body)
		response.Body.Close()
	}
}

func TestServeNamesWhatWentWrong(t *testing.T) {
	origin := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Whole") == "" {
			w.Header().Set("Content-Length", "6")
		}
		_, _ = io.WriteString(w, "abc")
		if w.(http.Flusher).Flush(); r.URL.Path == "/stall" {
			<-r.Context().Done()
		}
	}))
	t.Cleanup(origin.Close)
	s := startServe(t, folderWith(t, map[string]string{"main.vcl": `
sub vcl_recv {
  if (req.url == "/log") { log "a" urldecode({"%1b[2J%0a::error::b"}); }
  if (req.url == "/upgrade") { return(upgrade); }
  if (req.url == "/pass") { return(pass); }
}
sub vcl_miss { if (req.url == "/stall") { set bereq.between_bytes_timeout = 50ms; } }
sub vcl_fetch { set beresp.do_stream = (req.url == "/stream"); }`}), "--origin", origin.URL)

	for path, outcome := range map[string]string{
		"/cut":    `\(backend read error\): vcl_error runs with a 503`,
		"/stall":  `\(between bytes timeout\): what came is delivered as if whole`,
		"/pass":   `\(backend read error\): the client's response is cut short`,
		"/stream": `\(backend read error\): the client's response is cut short`,
	} {
		s.visit(path)
		s.await(`^    the body from F_origin broke off after 3 bytes ` + outcome)
	}
	s.expect("/socket", "abc", "Upgrade: websocket", "Whole: 1")
	s.await(`^    the WebSocket handshake was not upgraded: .*return\(upgrade\)`)
	s.expect("/upgrade", "abc", "Upgrade: websocket", "Whole: 1")
	s.await(`^    the WebSocket handshake was not upgraded: the answer is 200`)
	s.expect("/log", "abc", "Whole: 1")
	s.await(`^log: a␛\[2J␊::error::b$`)
	s.expect("/", "not the code of a country", "Vcl-Country: UK")
}

func TestServeTrustsASelfSignedOrigin(t *testing.T) {
	origin := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "trusted")
	}))
	t.Cleanup(origin.Close)
	dir := folderWith(t, map[string]string{
		"main.vcl":   "sub vcl_recv { return(pass); }",
		"origin.pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: origin.Certificate().Raw})),
	})
	s := startServe(t, dir, "--origin", origin.URL)
	s.expect("/", "unable to get local issuer certificate")
	s.await(`to trust a self-signed origin, .* --origin-ca FILE`)
	startServe(t, dir, "--origin", origin.URL, "--origin-ca", "origin.pem").expect("/", "trusted")
}

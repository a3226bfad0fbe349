package admin

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
)

func TestGuardNeedsTokenBeyondLoopback(t *testing.T) {
	for addr, want := range map[string]error{
		"127.0.0.1": nil, "::1": nil, "::ffff:127.0.0.2": nil,
		"0.0.0.0": ErrTokenNeeded, "::": ErrTokenNeeded, "192.0.2.1": ErrTokenNeeded,
	} {
		if _, err := NewGuard(netip.MustParseAddr(addr), ""); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", addr, err, want)
		}
	}
}

func TestGuard(t *testing.T) {
	open, locked, exposed := Guard{loopback: true}, Guard{loopback: true, token: "t"}, Guard{token: "t"}
	for _, c := range []struct {
		guard        Guard
		host, header string
		want         int
	}{
		{open, "127.0.0.1:6082", "", 200},
		{open, "LOCALHOST", "", 200},
		{open, "[::1]:6082", "Origin: http://[::1]:6082", 200},
		{open, "evil.test:6082", "", 403},
		{open, "localhost.evil.test", "", 403},
		{open, "127.0.0.1.evil.test", "", 403},
		{open, "", "", 403},
		{open, "localhost:6082", "Origin: http://evil.test", 403},
		{open, "localhost:6082", "Origin: http://localhost:3000", 403},
		{open, "localhost:6082", "Origin: null", 403},
		{locked, "localhost", "", 401},
		{locked, "localhost", "Fastly-Key: t", 200},
		{locked, "evil.test", "Fastly-Key: t", 403},
		{exposed, "localhost", "", 401},
		{exposed, "edge:6082", "Fastly-Key: wrong", 401},
		{exposed, "edge:6082", "Fastly-Key: t", 200},
		{exposed, "edge:6082", "Authorization: Basic OnQ=", 200},
		{exposed, "edge:6082", "Origin: http://evil.test", 403},
	} {
		r, w := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
		r.Host = c.host
		if name, value, ok := strings.Cut(c.header, ": "); ok {
			r.Header.Set(name, value)
		}
		c.guard.Protect(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})).ServeHTTP(w, r)
		if w.Code != c.want {
			t.Errorf("%+v: got %d", c, w.Code)
		}
	}
}

package admin

import (
	"crypto/subtle"
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

const keyHeader = "Fastly-Key"

// ErrTokenNeeded says that the port would be open to other machines.
var ErrTokenNeeded = errors.New("other machines could reach it, so it needs a token")

// A Guard keeps other machines, and the web pages that the user visits, out.
type Guard struct {
	token    string
	loopback bool
}

// NewGuard returns the guard for a port bound to addr.
func NewGuard(addr netip.Addr, token string) (Guard, error) {
	g := Guard{token: token, loopback: addr.Unmap().IsLoopback()}
	if !g.loopback && token == "" {
		return Guard{}, ErrTokenNeeded
	}
	return g, nil
}

// Protect passes on to next only the requests that the guard admits.
func (g Guard) Protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("X-Frame-Options", "DENY")
		switch {
		// A page can point its own name at loopback, but cannot hide that name.
		// Elsewhere the port may go by any name, and the token stands in.
		case g.loopback && !isLoopbackHost(r.Host):
			respond(w, nil, forbidden("the Host %q is not this machine: use localhost or 127.0.0.1", r.Host))
		case !isSameOrigin(r):
			respond(w, nil, forbidden("pages from %q may not use this port", r.Header.Get("Origin")))
		case !g.hasToken(r):
			w.Header().Set("WWW-Authenticate", `Basic realm="vcl admin token"`)
			respond(w, nil, errCredentials)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func isLoopbackHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	addr, err := netip.ParseAddr(host)
	if err != nil {
		return strings.EqualFold(host, "localhost")
	}
	return addr.Unmap().IsLoopback()
}

func isSameOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return true
	}
	_, host, _ := strings.Cut(origin, "://")
	return host != "" && strings.EqualFold(host, r.Host)
}

// hasToken also takes the token as a password, which a browser can ask for.
func (g Guard) hasToken(r *http.Request) bool {
	given := r.Header.Get(keyHeader)
	if given == "" {
		_, given, _ = r.BasicAuth()
	}
	return g.token == "" || subtle.ConstantTimeCompare([]byte(given), []byte(g.token)) == 1
}

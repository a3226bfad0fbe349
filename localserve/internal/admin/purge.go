package admin

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

const (
	softHeader   = "Fastly-Soft-Purge"
	maxPurgeKeys = 256
)

// isSoft takes any value, as Fastly does.
func isSoft(r *http.Request) bool { return len(r.Header.Values(softHeader)) > 0 }

func isURLPurge(r *http.Request) bool {
	byAPI := r.Method == http.MethodPost && strings.HasPrefix(r.RequestURI, "/purge/")
	return byAPI || r.Method == "PURGE"
}

// purgeURL sends a PURGE through the service, whose VCL works out the cache
// key and decides whether a token is needed.
func (a *api) purgeURL(r *http.Request) (any, error) {
	host, path, secure := r.Host, r.URL.RequestURI(), true
	if r.Method == http.MethodPost {
		host, path, secure = splitTarget(strings.TrimPrefix(r.RequestURI, "/purge/"))
	}
	if host == "" {
		return nil, badRequest("name the URL to purge: POST /purge/www.example.com/path")
	}
	req := &message.Request{Method: "PURGE", URL: path, Proto: "HTTP/1.1"}
	req.Header.Add(message.NewName("Host"), host)
	for _, name := range []string{keyHeader, softHeader} {
		if values := r.Header.Values(name); len(values) > 0 {
			req.Header.Add(message.NewName(name), values[0])
		}
	}
	conn := &message.Conn{Requests: 1}
	conn.Remote, _ = netip.ParseAddrPort(r.RemoteAddr) // without one, VCL sees no address
	if secure {
		conn.TLS = &tls.ConnectionState{Version: tls.VersionTLS13, HandshakeComplete: true, ServerName: host}
	}
	var outcome purgeOutcome
	a.edge.Serve(conn, req, &outcome)
	return outcome.reply, outcome.err
}

// splitTarget reads "host/path". Clients send it with and without a scheme,
// and some escape it whole.
func splitTarget(target string) (host, path string, secure bool) {
	if !strings.Contains(target, "/") {
		target = unescape(target)
	}
	// A client that tidies its paths leaves one slash of the two.
	if name, rest, ok := strings.Cut(target, ":/"); ok && (name == "http" || name == "https") {
		target = name + "://" + strings.TrimPrefix(rest, "/")
	}
	scheme, target := wire.CutScheme(target)
	host, path = wire.CutHost(target)
	return host, path, scheme != wire.HTTP
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// A purgeOutcome takes the service's answer to a PURGE.
type purgeOutcome struct {
	reply success
	err   error
}

func (o *purgeOutcome) Respond(resp *message.Response) message.Sent {
	defer resp.Body.Close()
	switch {
	case resp.Status == http.StatusOK && json.Unmarshal(resp.Body.Bytes, &o.reply) == nil && o.reply.ID != "":
	case resp.Status == http.StatusUnauthorized:
		o.err = errCredentials
	default:
		detail := fmt.Sprintf("the service's VCL answered the PURGE with %d %s", resp.Status, resp.Reason)
		o.err = &problem{max(resp.Status%1000, http.StatusBadRequest), "Nothing was purged", detail}
	}
	return message.Sent{Complete: true}
}

func (a *api) purgeKey(r *http.Request) (any, error) {
	key := r.PathValue("key")
	if key == "" {
		return a.purgeKeys(r)
	}
	if err := checkKeys(key); err != nil {
		return nil, err
	}
	return success{"ok", a.edge.PurgeKey(key, isSoft(r))}, nil
}

func checkKeys(keys ...string) error {
	for _, key := range keys {
		if len(key) > builtin.MaxSurrogateKey {
			return badRequest("a surrogate key has at most %d bytes, and one has %d", builtin.MaxSurrogateKey, len(key))
		}
	}
	return nil
}

func (a *api) purgeKeys(r *http.Request) (any, error) {
	var body struct {
		Keys []string `json:"surrogate_keys"`
	}
	body.Keys = strings.Fields(strings.Join(r.Header.Values("Surrogate-Key"), " "))
	if len(body.Keys) == 0 && r.ContentLength != 0 {
		if err := readJSON(r, &body); err != nil {
			return nil, err
		}
	}
	if n := len(body.Keys); n == 0 || n > maxPurgeKeys {
		return nil, badRequest("name from 1 to %d keys, in the Surrogate-Key header or as surrogate_keys", maxPurgeKeys)
	}
	if err := checkKeys(body.Keys...); err != nil {
		return nil, err
	}
	ids := map[string]string{}
	for _, key := range body.Keys {
		ids[key] = a.edge.PurgeKey(key, isSoft(r))
	}
	return ids, nil
}

func (a *api) purgeAll(*http.Request) (any, error) {
	a.edge.PurgeAll()
	return done, nil
}

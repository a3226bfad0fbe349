package pull_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/cmd/vcl/internal/pull"
)

const (
	token = "0123456789abcdef-test-token"
	v2    = "/service/ID/version/2/"
)

// An api answers as Fastly's does, down to the numbers that it gives as strings.
type api struct {
	*httptest.Server
	answers map[string]string
	// intercept may answer a request in place of the API.
	intercept func(http.ResponseWriter, *http.Request) bool
	waited    []time.Duration
}

func answers() map[string]string {
	return map[string]string{
		"/service/ID/details": `{"name": "www", "type": "vcl", "versions": [
			{"number": 1, "active": false}, {"number": 2, "active": true}, {"number": 3, "active": false}]}`,
		"/service/ID/version/3/vcl": `[{"name": "main", "main": true, "content": "# draft"}]`,
		v2 + "vcl": `[{"name": "../common rules", "main": false, "content": "sub tag { set req.http.Tag = \"1\"; }"},
			{"name": "main.vcl", "main": true, "content":
				"include \"../common rules\";\nsub vcl_recv {\n#FASTLY recv\ncall tag;\nlog \"{{text}}\";\n}\n"}]`,
		v2 + "snippet": `[
			{"id": "S1", "name": "block", "type": "recv", "priority": "10", "dynamic": "1", "content": null},
			{"id": "S2", "name": "Block", "type": "deliver", "priority": "100", "dynamic": "0", "content":
				"set resp.http.To = table.lookup(moves, \"/249\") table.lookup(keys, \"a\", \"-\");"}]`,
		"/service/ID/snippet/S1": `{"snippet_id": "S1", "content": "if (client.ip ~ bad_actors) { error 403; }"}`,
		v2 + "dictionary": `[{"id": "D1", "name": "moves", "write_only": false},
			{"id": "D2", "name": "keys", "write_only": true}]`,
		v2 + "acl": `[{"id": "A1", "name": "bad actors"}]`,
		"/service/ID/acl/A1/entries": `[{"ip": "198.51.100.0", "subnet": 24, "negated": "0", "comment": "two\nlines"},
			{"ip": "198.51.100.7", "subnet": null, "negated": "1"}]`,
		v2 + "domain":   `[{"name": "www.example.com"}]`,
		v2 + "settings": `{"general.default_ttl": 60, "general.default_host": "", "general.stale_if_error": false}`,
		v2 + "backend": `[{"name": "my api", "address": "api.example.com", "port": 443, "use_ssl": true,
				"request_condition": "api", "ssl_client_key": "KEY-OF-THE-BACKEND", "shield": null},
			{"name": "site", "address": "site.example.com", "port": 80, "request_condition": ""}]`,
		v2 + "condition": `[{"name": "api", "type": "REQUEST", "priority": "10", "statement": "req.url ~ \"^/api\""}]`,
		v2 + "header": `[{"name": "a", "type": "request", "action": "set", "dst": "http.Api-Key",
			"src": "\"a1b2c3d4e5f6\"", "ignore_if_set": "0", "priority": "50", "request_condition": null}]`,
		v2 + "gzip": `[{"name": "text", "extensions": "css js", "content_types": "text/css", "cache_condition": ""}]`,
		v2 + "logging/s3": `[{"name": "archive", "format": "%{req.url}V", "format_version": "2", "placement": null,
			"secret_key": "KEY-OF-THE-BUCKET"}]`,
		v2 + "rate-limiters": `[{"name": "logins", "rps_limit": 20}]`,
	}
}

func newAPI(t *testing.T) *api {
	a := &api{answers: answers()}
	a.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch answer, known := a.answers[r.URL.Path]; {
		case r.Method != http.MethodGet:
			t.Errorf("it sent %s %s", r.Method, r.URL)
		case a.intercept != nil && a.intercept(w, r):
		case r.Header.Get("Fastly-Key") != token:
			http.Error(w, `{"msg": "Provided credentials are missing or invalid"}`, http.StatusUnauthorized)
		case known:
			fmt.Fprint(w, answer)
		case r.URL.Path == "/service/ID/dictionary/D1/items":
			serveItems(w, r)
		case strings.HasSuffix(r.URL.Path, "/settings"):
			fmt.Fprint(w, "{}")
		case strings.HasPrefix(r.URL.Path, "/service/ID/version/"):
			fmt.Fprint(w, "[]")
		default:
			http.Error(w, `{"msg": "Record not found"}`, http.StatusNotFound)
		}
	}))
	t.Cleanup(a.Close)
	return a
}

// serveItems gives 250 items in pages. Only the first page links to the next.
func serveItems(w http.ResponseWriter, r *http.Request) {
	page, _ := strconv.Atoi(r.FormValue("page"))
	size, _ := strconv.Atoi(r.FormValue("per_page"))
	if page == 1 {
		w.Header().Set("Link", fmt.Sprintf(`<http://%s%s?page=3&per_page=100>; rel="last", `+
			`<http://%[1]s%[2]s?page=2&per_page=100>; rel="next"`, r.Host, r.URL.Path))
	}
	var items []string
	for i := (page - 1) * size; i < min(page*size, 250); i++ {
		items = append(items, fmt.Sprintf(`{"item_key": "/%d", "item_value": "to \"%[1]d\""}`, i))
	}
	fmt.Fprintf(w, "[%s]", strings.Join(items, ","))
}

func (a *api) fetch(t *testing.T, version int) (*pull.Copy, error) {
	t.Helper()
	client, err := pull.NewClient(a.URL, token)
	if err != nil {
		t.Fatal(err)
	}
	client.Wait = func(_ context.Context, d time.Duration) error {
		a.waited = append(a.waited, d)
		return nil
	}
	return pull.Fetch(t.Context(), client, "ID", version)
}

func (a *api) mustFetch(t *testing.T) *pull.Copy {
	t.Helper()
	service, err := a.fetch(t, 0)
	if err != nil {
		t.Fatal(err)
	}
	return service
}

package project_test

import (
	"io"
	"testing"
	"testing/fstest"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// No settings file makes the loader or the checker panic, or point outside a file.
func FuzzSettings(f *testing.F) {
	f.Add(`{"default_ttl": 60, "default_host": "a.example", "stale_if_error": true,
		"backend": [{"name": "a b", "address": "a.example", "port": 443, "use_ssl": true, "shield": "iad-va-us",
			"healthcheck": "h", "request_condition": "c"}],
		"healthcheck": [{"name": "h", "host": "a.example", "path": "/", "window": 5}],
		"director": [{"name": "d", "backends": ["a b"], "type": 1, "quorum": 50}],
		"condition": [{"name": "c", "type": "REQUEST", "priority": 10, "statement": "req.url ~ \"^/a\""}]}`)
	f.Add(`{"header": [{"name": "h", "type": "cache", "action": "regex", "destination": "http.A",
			"source": "req.url", "regex": "a", "substitution": "b"}],
		"request_setting": [{"name": "r", "force_ssl": true, "hash_keys": "req.url", "xff": "append"}],
		"cache_setting": [{"name": "c", "action": "pass", "ttl": 1}],
		"response_object": [{"name": "o", "status": 404, "content": "\"}"}],
		"gzip": [{"name": "g", "extensions": ["css"], "content_types": ["text/css"]}],
		"logging_s3": [{"name": "l", "format": "%h %{req.url}V %{Host}i %>s"}]}`)
	for _, seed := range []string{"", "null", "[]", "\ufeff{", `{"backend": [null, 1, {}]}`, `{"vcl": []}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, settings string) {
		service, err := project.Load(project.FS(fstest.MapFS{
			"vcl.toml":      {Data: []byte(`settings = "settings.json"`)},
			"settings.json": {Data: []byte(settings)},
		}), ".", project.Options{})
		if err != nil {
			if err.Error() == "" {
				t.Error("the error says nothing")
			}
			return
		}
		_, found := check.Service(service)
		for _, d := range found {
			if err := (diag.Printer{}).Print(io.Discard, d); err != nil || d.Message == "" {
				t.Errorf("%v: %v", d, err)
			}
		}
	})
}

package localserve

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
)

// call uses Fastly's API, and looks for a status and for each of wants in the reply.
func (s *site) call(request, body string, status int, wants ...string) answer {
	s.Helper()
	contentType := "application/x-www-form-urlencoded"
	if strings.HasPrefix(body, "{") {
		contentType = "application/json"
	}
	a := s.ask(AdminPort, strings.Replace(request, " S/", " /service/id/", 1), body,
		"Fastly-Key: any", "Content-Type: "+contentType)
	same(s, "the status of "+request, a.StatusCode, status)
	holds(s, a.body, wants...)
	return a
}

const statusOK = `"status":"ok"`

func TestPurges(t *testing.T) {
	const url = "/a//../b?key=news/1"
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin())
	version := 1
	expect := func(what string, fetches int) {
		t.Helper()
		version += fetches
		for node := range DefaultNodes {
			same(t, "the body after "+what, s.get(url, fmt.Sprint("Vcl-Node: ", node+1)).body, fmt.Sprint("v", version))
		}
	}
	expect("nothing", 0)
	for _, request := range []string{
		"POST /purge/localhost" + url,
		"POST /purge/https://localhost" + url,
		"POST /purge/localhost%2Fa%2F%2F..%2Fb%3Fkey=news%2F1",
		"PURGE " + url,
		"POST S/purge/news%2F1",
		"POST S/purge_all",
	} {
		s.call(request, "", http.StatusOK, statusOK)
		expect(request, 1)
	}
	s.call("POST S/purge", `{"surrogate_keys":["other","news/1"]}`, http.StatusOK, `"other":"`, `"news/1":"`)
	expect("keys in JSON", 1)
	s.ask(AdminPort, "POST /service/id/purge", "", "Fastly-Key: any", "Surrogate-Key: other news/1")
	expect("keys in a header", 1)
	holds(t, s.ask(HTTPPort, "PURGE "+url, "").body, statusOK)
	expect("a PURGE at the edge", 1)

	s.call("POST S/purge/other", "", http.StatusOK, statusOK)
	s.call("POST /purge/example.com"+url, "", http.StatusOK, statusOK)
	s.call("POST /purge/", "", http.StatusBadRequest)
	s.call("POST S/purge", "", http.StatusBadRequest)
	s.call("POST S/purge", `{"surrogate_keys":[`+strings.Repeat(`"k",`, 256)+`"news/1"]}`, http.StatusBadRequest, "256")
	same(t, "with no key", s.ask(AdminPort, "POST /service/id/purge_all", "").StatusCode, http.StatusUnauthorized)
	expect("purges of other things", 0)
}

func TestSoftPurgesLeaveAStaleObject(t *testing.T) {
	s := startSite(t, files{
		"main.vcl": "sub vcl_miss { if (stale.exists) { return(deliver_stale); } }\n" + stamping("resp.stale"),
	}, countingOrigin(),
		func(c *ServerConfig) { c.Edge.Nodes = 1 })
	for url, purge := range map[string]string{"/a": "POST /purge/localhost/a", "/?key=b": "POST /service/id/purge/b"} {
		before := s.get(url)
		s.ask(AdminPort, purge, "", "Fastly-Key: any", "Fastly-Soft-Purge: 1")
		after := s.get(url)
		same(t, "the body after "+purge, after.body, before.body)
		same(t, "resp.stale", after.Header.Get("Version"), "1")
	}
}

func TestVCLDecidesOnURLPurges(t *testing.T) {
	s := startSite(t, files{"main.vcl": `sub vcl_recv {
  if (req.url == "/never") { error 403; }
  set req.http.Fastly-Purge-Requires-Auth = "1";
}`}, countingOrigin())
	s.call("POST /purge/localhost/never", "", http.StatusForbidden, "Nothing was purged")
	s.call("POST /purge/localhost/", "", http.StatusOK, statusOK)
	same(t, "with no key", s.ask(AdminPort, "POST /purge/localhost/", "").StatusCode, http.StatusUnauthorized)
}

func TestDictionaryAPI(t *testing.T) {
	vcl := stamping(`table.lookup(flags, "beta", "none")`)
	s := startSite(t, files{"main.vcl": vcl, "vcl.toml": "main = 'main.vcl'\n[dictionaries.flags]\nold = '1'"},
		countingOrigin())
	s.call("GET S/version/7/dictionary/flags", "", http.StatusOK, `"id":"flags"`)
	s.call("GET S/version/7/dictionary/flogs", "", http.StatusNotFound)

	s.call("POST S/dictionary/flags/item", "item_key=beta&item_value=on", http.StatusOK,
		`"dictionary_id":"flags"`, `"service_id":"id"`, `"item_key":"beta"`, `"created_at":"`, `"deleted_at":null`)
	s.expectVersion("on")
	s.call("POST S/dictionary/flags/item", "item_key=beta&item_value=again", http.StatusConflict)
	if a := s.call("PUT S/dictionary/flags/item/beta", "item_value=a+b",
		http.StatusOK); strings.Contains(a.body, "created_at") {
		t.Error("PUT gave the times:", a.body)
	}
	s.save("main.vcl", vcl+"# edits outlive a reload")
	s.expectVersion("a b")
	s.call("GET S/dictionary/flags/item/beta", "", http.StatusOK, `"item_value":"a b"`)

	const batch = `{"items":[{"op":"upsert","item_key":"beta","item_value":"batch"},{"op":"delete","item_key":"%s"}]}`
	s.call("PATCH S/dictionary/flags/items", fmt.Sprintf(batch, "missing"), http.StatusNotFound)
	s.expectVersion("a b")
	s.call("PATCH S/dictionary/flags/items", fmt.Sprintf(batch, "old"), http.StatusOK, statusOK)
	s.expectVersion("batch")
	s.call("GET S/version/1/dictionary/flags/info", "", http.StatusOK, `"item_count":1`)

	s.call("PUT S/dictionary/flags/item/z%2Fz", "item_value=1", http.StatusOK, `"item_key":"z/z"`)
	holds(t, s.call("GET S/dictionary/flags/items?per_page=1", "", http.StatusOK, "beta").Header.Get("Link"),
		`page=2&per_page=1>; rel="next"`)
	s.call("GET S/dictionary/flags/items?per_page=1&page=2", "", http.StatusOK, "z/z")
	s.call("GET S/dictionary/flags/items?per_page=1&page=3", "", http.StatusOK, "[]")

	s.call("DELETE S/dictionary/flags/item/beta", "", http.StatusOK, statusOK)
	s.expectVersion("none")
	s.call("GET S/dictionary/flags/item/beta", "", http.StatusNotFound, `"msg":"Record not found"`)
}

func TestACLAPI(t *testing.T) {
	s := startSite(t, files{
		"main.vcl": stamping(`if(client.ip ~ office, "in", "out")`),
		"vcl.toml": "main = 'main.vcl'\n[acls]\noffice = ['192.0.2.0/24']",
	}, countingOrigin())
	expect := func(ip, want string) {
		t.Helper()
		same(t, ip, s.get("/", "Vcl-Client-Ip: "+ip).Header.Get("Version"), want)
	}
	s.call("GET S/version/1/acl", "", http.StatusOK, `"id":"office"`)
	s.call("GET S/acl/office/entries", "", http.StatusOK, `"ip":"192.0.2.0","subnet":24,"negated":"0"`)

	var made struct{ ID string }
	a := s.call("POST S/acl/office/entry", "ip=192.0.2.7&negated=1&comment=guest",
		http.StatusOK, `"acl_id":"office"`, `"negated":1`)
	same(t, "decoding", json.Unmarshal([]byte(a.body), &made), nil)
	entry := "S/acl/office/entry/" + made.ID
	expect("192.0.2.7", "out")
	expect("192.0.2.8", "in")
	s.call("POST S/acl/office/entry", "ip=192.0.2.7", http.StatusConflict)

	s.call("PATCH "+entry, "ip=192.0.2.8", http.StatusOK)
	s.call("GET "+entry, "", http.StatusOK, `"negated":"1"`, `"comment":"guest"`)
	expect("192.0.2.8", "out")

	const batch = `{"entries":[{"op":"create","ip":"2001:db8::","subnet":32},{"op":"delete","id":"%s"}]}`
	s.call("PATCH S/acl/office/entries", fmt.Sprintf(batch, "missing"), http.StatusNotFound)
	expect("2001:db8::1", "out")
	s.call("PATCH S/acl/office/entries", fmt.Sprintf(batch, made.ID), http.StatusOK, statusOK)
	expect("2001:db8::1", "in")
	expect("192.0.2.8", "in")
	s.call("DELETE "+entry, "", http.StatusNotFound)
}

func TestAPIRefusesBadInput(t *testing.T) {
	s := startSite(t, files{"main.vcl": "table flags {}\nacl office {}"}, countingOrigin())
	for _, c := range []struct{ request, body, want string }{
		{"POST S/dictionary/flags/item", "item_value=1", "item_key"},
		{"PUT S/dictionary/flags/item/k", "item_value=" + strings.Repeat("x", 8001), "8000"},
		{"PATCH S/dictionary/flags/items", `{"items":`, "JSON"},
		{"PATCH S/dictionary/flags/items", `{}`, "list of operations"},
		{"PATCH S/dictionary/flags/items", `{"items":[{"op":"rename"}]}`, "rename"},
		{"PATCH S/dictionary/flags/items", `{"items":[` + strings.Repeat("{},", 1000) + `{}]}`, "1000"},
		{"GET S/dictionary/flags/items?page=0", "", "page"},
		{"POST S/acl/office/entry", "ip=192.0.2", "192.0.2"},
		{"POST S/acl/office/entry", "ip=192.0.2.0&subnet=33", "0 to 32"},
		{"POST S/acl/office/entry", "ip=192.0.2.0&negated=perhaps", "perhaps"},
	} {
		s.call(c.request, c.body, http.StatusBadRequest, c.want)
	}
	s.call("GET S/dictionary/flogs/items", "", http.StatusNotFound, "flogs")
	s.call("PUT S/version/1/activate", "", http.StatusNotFound, "is not served here")
}

func TestAdminPortIsGuarded(t *testing.T) {
	s := startSite(t, files{"main.vcl": `sub vcl_recv { set req.http.Fastly-Purge-Requires-Auth = "1"; }`},
		countingOrigin(),
		func(c *ServerConfig) { c.AdminToken = "secret" })
	s.get("/")
	for _, request := range []string{"POST /service/id/purge_all", "POST /purge/localhost/", "GET /"} {
		status := func(headers ...string) int { return s.ask(AdminPort, request, "", headers...).StatusCode }
		same(t, "a foreign Host", status("Fastly-Key: secret", "Host: other.example"), http.StatusForbidden)
		same(t, "a foreign Origin", status("Fastly-Key: secret", "Origin: http://other.example"), http.StatusForbidden)
		same(t, "a wrong token", status("Fastly-Key: guess"), http.StatusUnauthorized)
	}
	same(t, "a wrong token at the edge", s.ask(HTTPPort, "PURGE /", "", "Fastly-Key: guess").StatusCode,
		http.StatusUnauthorized)
	same(t, "the body after refusals", s.get("/").body, "v1")
	s.ask(AdminPort, "POST /purge/localhost/", "", "Fastly-Key: secret")
	same(t, "the body after a purge", s.get("/").body, "v2")
}

func TestPurgeHeadersAndLimits(t *testing.T) {
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin())
	long := strings.Repeat("k", 1025)
	s.call("POST S/purge/"+long, "", http.StatusBadRequest, "at most 1024 bytes")
	s.call("POST S/purge", `{"surrogate_keys":["a","`+long+`"]}`, http.StatusBadRequest, "at most 1024 bytes")
	s.call("POST S/purge/"+long[1:], "", http.StatusOK, statusOK)

	s.get("/a?key=k")
	for _, request := range []string{"POST /service/id/purge/k", "POST /purge/localhost/a?key=k"} {
		for _, value := range []string{"true", "0", ""} {
			s.ask(AdminPort, request, "", "Fastly-Key: any", "Fastly-Soft-Purge: "+value)
			if used, _ := s.edge.engine.CacheBytes(); used == 0 {
				t.Fatalf("%s with Fastly-Soft-Purge: %s removed the object", request, value)
			}
		}
	}
}

func TestListsAreSorted(t *testing.T) {
	s := startSite(t, files{"main.vcl": `table flags { "m": "2" } acl blocked {}`}, nil)
	s.call("POST S/dictionary/flags/item", "item_key=z&item_value=3", http.StatusOK)
	s.call("POST S/dictionary/flags/item", "item_key=a&item_value=1", http.StatusOK)
	s.call("PUT S/dictionary/flags/item/z", "item_value=0", http.StatusOK)
	s.call("POST S/acl/blocked/entry", "ip=192.0.2.10", http.StatusOK)
	s.call("POST S/acl/blocked/entry", "ip=192.0.2.9", http.StatusOK)
	for route, want := range map[string]string{
		"dictionary/flags/items":                   "m z a ",
		"dictionary/flags/items?direction=descend": "a z m ",
		"dictionary/flags/items?sort=item_key":     "a m z ",
		"dictionary/flags/items?sort=item_value":   "z a m ",
		"acl/blocked/entries?sort=created":         "192.0.2.10 192.0.2.9 ",
		"acl/blocked/entries?sort=ip":              "192.0.2.9 192.0.2.10 ",
	} {
		var records []struct {
			Key string `json:"item_key"`
			IP  string `json:"ip"`
		}
		if err := json.Unmarshal([]byte(s.call("GET S/"+route, "", http.StatusOK).body), &records); err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, record := range records {
			got += record.Key + record.IP + " "
		}
		same(t, route, got, want)
	}
	s.call("GET S/dictionary/flags/items?sort=size", "", http.StatusBadRequest, "item_key")
	s.call("GET S/version/1/acl/blocked", "", http.StatusOK, `"version":"1"`)
	s.call("GET S/version/1/dictionary/flags", "", http.StatusOK, `"version":1`)
}

package vm

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
)

func TestEditsOutliveADeploy(t *testing.T) {
	const code = `log table.lookup(t, "a", "-") table.lookup(t, "b", "-") table.lookup(t, "c", "-") table.lookup(t, "d", "-") if(client.ip ~ office, " in", " out");`
	store, w := NewStore(), newWorld()
	load := func(declarations string) *Program {
		return deploy(t, checkRecv(t, serviceOf(declarations), code), store)
	}

	p := load(`table t { "a": "1", "b": "2", "c": "3" } acl office {}`)
	expect(t, "as declared", w.recv(p), "123- out")
	must(t, store.SetItem("t", "a", "A"))
	must(t, store.DeleteItem("t", "b"))
	must(t, store.SetItem("t", "d", "D"))
	must(t, store.SetACL("office", []project.ACLEntry{{Prefix: netip.MustParsePrefix("192.0.2.9/24")}}))
	expect(t, "edited", w.recv(p), "A-3D in")
	expect(t, "another item changed", w.recv(load(`table t { "a": "1", "b": "2", "c": "4" } acl office {}`)), "A-4D in")
	expect(t, "the edited ones changed",
		w.recv(load(`table t { "a": "5", "b": "6" } acl office { "10.0.0.1"; }`)), "56-D out")

	items, err := store.Items("t")
	must(t, err)
	entries, err := store.ACL("office")
	must(t, err)
	expect(t, "items", len(items), 3)
	expect(t, "entry", entries[0].Prefix.String(), "10.0.0.1/32")
}

func TestBadEdits(t *testing.T) {
	store := compileService(t, `table flags {} table sizes INTEGER {} acl office {}`).store
	_, noACL := store.ACL("ofice")
	for want, err := range map[string]error{
		"did you mean flags?":  store.SetItem("flag", "k", "v"),
		`has no item "k"`:      store.DeleteItem("flags", "k"),
		"did you mean office?": noACL,
	} {
		expectError(t, err, want)
		expect(t, want, errors.Is(err, ErrNotFound), true)
	}
	expectError(t, store.SetItem("sizes", "k", "1"), "only a STRING table")
	expectError(t, store.SetItem("flags", strings.Repeat("k", 257), ""), "at most 256")
	expectError(t, store.SetItem("flags", "k", strings.Repeat("v", 8001)), "at most 8000")
	expectError(t, store.SetACL("office", make([]project.ACLEntry, 1001)), "at most 1000")
	for i := range builtin.MaxDictionaryItems {
		must(t, store.SetItem("flags", strconv.Itoa(i), ""))
	}
	expectError(t, store.SetItem("flags", "more", ""), "is full")
	must(t, store.SetItem("flags", "0", "replaced"))
}

func TestEditsDuringRequests(t *testing.T) {
	p := compileRecv(t, `table t { "k": "0" } ratecounter r {} penaltybox p {}`,
		`log table.lookup(t, "k") client.geo.metro_code; ratelimit.penaltybox_add(p, "k", 1m); log ratelimit.ratecounter_increment(r, "k", 1);`)
	var requests sync.WaitGroup
	for range 4 {
		requests.Go(func() {
			for i := range 50 {
				newWorld().recv(p)
				if err := errors.Join(p.store.SetItem("t", "k", strconv.Itoa(i)),
					p.store.Override("client.geo.metro_code", "7")); err != nil {
					t.Error(err)
				}
			}
		})
	}
	requests.Wait()
	expect(t, "log", newWorld().recv(p), "497|201")
}

func TestOverrides(t *testing.T) {
	s := serviceOf("")
	s.Variables = []project.Variable{
		{Name: "geoip.country_code", Value: "GB"}, {Name: "client.socket.cwnd", Value: "30"},
	}
	p := deploy(t, checkRecv(t, s, `log client.geo.country_code client.geo.country_code3 geoip.country_code;
		log client.socket.cwnd; set client.socket.cwnd += 1; log client.socket.cwnd;`), NewStore())
	expect(t, "configured", newWorld().recv(p), "GBGBRGB|30|31")
	must(t, p.store.Override("client.geo.country_code", "FR"))
	expect(t, "overridden", newWorld().recv(p), "FRFRAFR|30|31")

	for _, test := range []struct{ name, value, read, want string }{
		{
			"client.geo.city", "Łódź", `client.geo.city " " client.geo.city.ascii " " client.geo.city.latin1`,
			"Łódź lodz L\xf3dz",
		},
		{"client.geo.latitude", "51.5", "client.geo.latitude", "51.500"},
		{"client.ip", "::1", "req.is_ipv6", "1"},
		{"client.platform.hwtype", "Tablet", "client.platform.tablet", "1"},
		{"client.sess_timeout", "1.5d", "client.sess_timeout", "129600.000"},
		{"fastly.bot.detected", "true", "fastly.bot.detected", "1"},
		{"now", "2001-09-09T01:46:40Z", "now.sec", "1000000000"},
		{"now", "Sun, 09 Sep 2001 01:46:40 GMT", "now.sec", "1000000000"},
		{"time.start", "5", "time.start.msec", "5000"},
		{"server.datacenter", "SYD", `server.pop " " server.region`, "SYD APAC"},
	} {
		p := compileRecv(t, "", test.read)
		must(t, p.store.Override(test.name, test.value))
		expect(t, test.name, newWorld().recv(p), test.want)
	}
}

func TestBadOverrides(t *testing.T) {
	for _, test := range []struct{ name, value, want string }{
		{"client.geo.contry_code", "GB", "did you mean client.geo.country_code?"},
		{"client.as.number", "many", "give a whole number"},
		{"client.ip", "localhost", "give an address"},
		{"client.sess_timeout", "5 parsecs", "a duration such as 5m"},
		{"now", "today", "give a date"},
		{"req.http.Host", "a", "cannot be overridden"},
		{"req.grace", "1", "cannot be overridden"},
		{"backend.b.healthy", "false", "set the backend's health"},
	} {
		expectError(t, NewStore().Override(test.name, test.value), test.want)
		s := serviceOf("")
		s.Variables = []project.Variable{{Name: test.name, Value: test.value}}
		_, err := Compile(checkRecv(t, s, ""), NewStore())
		expectError(t, err, test.want)
	}
}

package localserve

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/vcl/vcl/parse/project"
)

// stamping is VCL that sets the response's Version.
func stamping(version string) string {
	return "sub vcl_deliver { set resp.http.Version = " + version + "; }\n"
}

func numbered(version int) string { return stamping(fmt.Sprintf(`"%d"`, version)) }

func (s *site) expectVersion(want string) {
	s.Helper()
	a := s.get("/")
	same(s, "the version", a.Header.Get("Version"), want)
	same(s, "the cached body", a.body, "v1")
}

func (s *site) expectBroken(load Load, want string) {
	s.Helper()
	if load.Err == nil {
		s.Fatal("it loaded")
	}
	holds(s, load.Err.Error(), want)
}

func TestReloadKeepsTheCache(t *testing.T) {
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin())
	s.expectVersion("1")
	load := s.save("main.vcl", numbered(2))
	same(t, "the error", load.Err, nil)
	same(t, "what changed", strings.Join(load.Changed, " "), filepath.Join(s.dir, "main.vcl"))
	s.expectVersion("2")
}

func TestBrokenEditLeavesTheLastGoodVersion(t *testing.T) {
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin())
	load := s.save("main.vcl", stamping("req.urll"))
	s.expectBroken(load, "req.urll")
	if _, ok := errors.AsType[*CompileError](load.Err); !ok {
		t.Errorf("the error is a %T", load.Err)
	}
	s.expectVersion("1")

	same(t, "removing", os.Remove(filepath.Join(s.dir, "main.vcl")), nil)
	s.expectBroken(receive(t, s.loads), "main.vcl")
	s.expectVersion("1")

	s.save("main.vcl", numbered(2))
	s.expectVersion("2")
}

func TestReloadFollowsNewIncludes(t *testing.T) {
	s := startSite(t, files{"main.vcl": numbered(1), "vcl.toml": `main = "main.vcl"`}, countingOrigin())
	s.expectBroken(s.save("main.vcl", `include "stamp";`), "stamp")
	s.expectVersion("1")
	s.save("stamp.vcl", numbered(2))
	s.expectVersion("2")
	s.save("stamp.vcl", numbered(3))
	s.expectVersion("3")
}

func TestReloadFollowsTheConfig(t *testing.T) {
	config := func(value string) string { return "main = 'main.vcl'\n[dictionaries.about]\nversion = " + value }
	s := startSite(t, files{"main.vcl": stamping(`table.lookup(about, "version")`), "vcl.toml": config("'1'")},
		countingOrigin())
	s.expectVersion("1")
	s.expectBroken(s.save("vcl.toml", config("'")), "vcl.toml")
	s.expectVersion("1")
	s.save("vcl.toml", config("'2'"))
	s.expectVersion("2")

	s.expectBroken(s.save("vcl.toml", config("'3'\n[[snippets]]\nfile = 'later.vcl'\ntype = 'recv'")), "later.vcl")
	s.save("later.vcl", `set req.http.Later = "1";`)
	s.expectVersion("3")
}

func TestReloadNoticesAFirstConfig(t *testing.T) {
	s := startSite(t, files{"main.vcl": stamping("client.geo.country_code")}, countingOrigin())
	s.save("vcl.toml", "main = 'main.vcl'\n[variables]\n'client.geo.country_code' = 'NZ'")
	s.expectVersion("NZ")
}

func TestRequestEndsOnTheVersionItBeganOn(t *testing.T) {
	arrived, release := make(chan bool, 1), make(chan bool)
	s := startSite(t, files{"main.vcl": numbered(1)}, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		arrived <- true
		<-release
		_, _ = io.WriteString(w, "v1")
	}))
	c := s.connect(HTTPPort)
	c.send("GET /", "")
	receive(t, arrived)
	s.save("main.vcl", numbered(2))
	close(release)
	same(t, "the version in flight", s.mustRead(c).Header.Get("Version"), "1")
	c.send("GET /", "")
	same(t, "the next on that connection", s.mustRead(c).Header.Get("Version"), "2")
}

func TestPanicCostsOneReload(t *testing.T) {
	var faulty atomic.Bool
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin(), func(c *ServerConfig) {
		load := c.Load
		c.Load = func() (*project.Service, error) {
			if faulty.Swap(false) {
				panic("oops")
			}
			return load()
		}
	})
	faulty.Store(true)
	s.expectBroken(s.save("main.vcl", numbered(2)), "oops")
	s.expectVersion("1")
	s.save("main.vcl", numbered(3))
	s.expectVersion("3")
}

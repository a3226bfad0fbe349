package testrunner_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

// BenchmarkThousandScripts runs 1,000 scripts of five requests against the example service.
func BenchmarkThousandScripts(b *testing.B) {
	files := make(map[string]string)
	for i := range 1000 {
		files[fmt.Sprintf("%d.txtar", i)] = fmt.Sprintf(`origin /* -H 'Cache-Control: max-age=60' -body v%d
get https://www.example.com/a
expect resp.status == 200
get https://www.example.com/a -node 2
expect resp.body == v%[1]d
get https://www.example.com/b
advance 2m
get https://www.example.com/a
get https://www.example.com/b
expect resp.status == 200
`, i)
	}
	benchmark(b, testrunner.Options{Main: "../testdata/example/vcl.toml"}, folder(b, files), 1000)
}

// BenchmarkLargeService loads a service of 10,500 lines, and runs one script through it.
func BenchmarkLargeService(b *testing.B) {
	dir := folder(b, map[string]string{
		"vcl.toml": `main = "main.vcl"`,
		"main.vcl": largeService(500),
		"a.txtar":  "origin /*\nget http://www.example.com/shop3/hats/1\nexpect bereq.http.Shop == 3-hats\n",
	})
	benchmark(b, testrunner.Options{}, dir, 1)
}

func benchmark(b *testing.B, o testrunner.Options, dir string, tests int) {
	b.ReportAllocs()
	for b.Loop() {
		if got := report.Count(run(b, o, dir)); got != (report.Totals{Passed: tests}) {
			b.Fatal(got)
		}
	}
}

// largeService returns 21 lines for each route, all of which every request tries.
func largeService(routes int) string {
	var subs, items, calls strings.Builder
	for i := range routes {
		fmt.Fprintf(&items, "  \"/gone/%d\": \"/shop%[1]d\",\n", i)
		fmt.Fprintf(&calls, "  call shop_%d;\n", i)
		fmt.Fprintf(&subs, `
# Shop %d.
sub shop_%[1]d {
  declare local var.tier STRING;
  if (req.url.path ~ "^/shop%[1]d/([a-z]+)/(\d+)$" && req.http.Host == "www.example.com") {
    set req.http.Shop = "%[1]d-" re.group.1;
    set var.tier = std.toupper(req.http.Cookie:tier%[1]d);
    if (var.tier == "TRADE" || req.http.Api-Key) {
      set req.http.Tier = digest.hash_sha1(var.tier "%[1]d");
    } else if (table.contains(gone, req.url.path)) {
      error 610 "gone";
    } else {
      unset req.http.Cookie;
    }
    set req.url = querystring.filter(req.url, "ref%[1]d");
    set req.http.Item = regsuball(req.url.basename, "[^0-9]+", "");
    log "shop %[1]d " req.url;
  }
}
`, i)
	}
	return fmt.Sprintf("table gone {\n%s}\n%s\nsub vcl_recv {\n  #FASTLY recv\n%s  return(lookup);\n}\n", &items, &subs, &calls)
}

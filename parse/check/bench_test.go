package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/check"
)

// routes returns a service of about 20 lines for each of n routes.
func routes(n int) string {
	var table, subs, calls strings.Builder
	for i := range n {
		fmt.Fprintf(&table, "  \"/old/%d\": \"/new/%[1]d\",\n", i)
		fmt.Fprintf(&calls, "  call route_%d;\n", i)
		fmt.Fprintf(&subs, `
# Section %d has its own cookie, plan and query rules.
sub route_%[1]d {
  declare local var.plan STRING;
  if (req.url.path ~ "^/section%[1]d/([a-z]+)/(\d+)$" && req.http.host == "www.example.com") {
    set req.http.Section = "s%[1]d-" re.group.1;
    set var.plan = std.tolower(req.http.Cookie:plan%[1]d);
    if (var.plan == "gold" || req.http.Authorization) {
      set req.http.Plan = digest.hash_sha256(var.plan "%[1]d");
    } else if (table.lookup(moved, req.url.path)) {
      error 601 "moved";
    } else {
      unset req.http.Cookie;
    }
    set req.url = querystring.filter_except(req.url, "page%[1]d");
    set req.http.Slug = regsuball(req.url.basename, "[^a-z0-9]+", "-");
    log "syslog " req.service_id " routes :: %[1]d " req.url;
  }
}
`, i)
	}
	return fmt.Sprintf("table moved {\n%s}\n%s\nsub vcl_recv {\n  #FASTLY recv\n%s}\n", &table, &subs, &calls)
}

// BenchmarkService leaves out parsing, which a service does only once.
func BenchmarkService(b *testing.B) {
	for _, n := range []int{5, 500, 5000} {
		text := routes(n)
		b.Run(fmt.Sprintf("%d_lines", strings.Count(text, "\n")), func(b *testing.B) {
			s := described(text)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, diags := check.Service(s); len(diags) > 0 {
					b.Fatal(diags)
				}
			}
		})
	}
}

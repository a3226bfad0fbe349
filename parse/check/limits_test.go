package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

// series repeats a format n times, in which %[1]d counts from 0 and %[2]d from 1.
func series(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

// Most of these would never end if the work were not bounded.
func TestLimits(t *testing.T) {
	const main = "-- vcl.toml --\nmain = \"main.vcl\"\n-- main.vcl --\nsub vcl_recv { include \"f0\"; }\n"
	calls := func(n int) *project.Service {
		return described("sub leaf {}\nsub vcl_recv {" + strings.Repeat("call leaf;", n) + "}")
	}
	for name, test := range map[string]struct {
		service *project.Service
		want    string
	}{
		"as many calls as allowed": {calls(builtin.MaxInlinedCalls), ""},
		"one call more":            {calls(builtin.MaxInlinedCalls + 1), "more than 25000 calls"},
		"calls that double": {
			described("sub vcl_recv { call s0; }\nsub s200 {}\n" + series(200, "sub s%d { call s%d; call s%[2]d; }\n")),
			"with s0 inlined here",
		},
		"calls that double, and never run": {
			described("sub s200 {}\n" + series(200, "sub s%d { call s%d; call s%[2]d; }\n")), "",
		},
		"a long cycle of calls": {
			described("sub s10000 { call s0; }\n" + series(10000, "sub s%d { call s%d; }\n")),
			"s10000 > s0 > s1 > s2 > ... > s10000",
		},
		"includes as deep as allowed": {
			load(t, main+series(63, "-- f%d.vcl --\ninclude \"f%d\";\n")+"-- f63.vcl --\n"), "",
		},
		"includes one deeper": {
			load(t, main+series(64, "-- f%d.vcl --\ninclude \"f%d\";\n")+"-- f64.vcl --\n"), "nest more than 64 deep",
		},
		"includes that double": {
			load(t, main+series(50, "-- f%d.vcl --\ninclude \"f%d\"; include \"f%[2]d\";\n")+"-- f50.vcl --\n"),
			"more than 3 MiB",
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, diags := check.Service(test.service)
			if test.want == "" && len(diags) > 0 ||
				test.want != "" && (len(diags) != 1 || !strings.Contains(inFull(diags[0]), test.want)) {
				t.Errorf("got %v, want %q", diags, test.want)
			}
		})
	}
}

package check_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

// routing describes all that a redirection must leave alone.
func routing(p *check.Program) string {
	text := "default " + p.DefaultBackend.Name
	for _, b := range p.Backends {
		text += "; " + b.Name
		if b.Shield != nil {
			text += fmt.Sprintf(" at %s behind %s", b.Declared.Host, b.Shield.Name)
		}
	}
	return text
}

func TestRedirectingChangesOnlyWhereBackendsPoint(t *testing.T) {
	const uses = "-- main.vcl --\nsub vcl_recv {\n#FASTLY recv\nset req.backend = F_eu;\nset req.backend = F_app;\n}\n"
	const main = "-- vcl.toml --\nmain = 'main.vcl'\n"
	const shielded = "[backends.F_app]\nurl = 'https://app.example'\nshield = 'iad-va-us'\n"
	const plain = "[backends.F_eu]\nurl = 'http://eu.example'\n"
	to := &url.URL{Scheme: "http", Host: "127.0.0.1:3000"}
	for name, archive := range map[string]string{
		"the first is shielded":      main + shielded + plain + uses,
		"the second is shielded":     main + plain + shielded + uses,
		"the shielded one is unused": main + shielded + plain + strings.Replace(uses, "F_app", "F_eu", 1),
		"no file declares them":      uses,
		"the VCL declares them": main + "[backends.F_app]\nshield = 'iad-va-us'\n" + uses +
			`backend F_eu { .host = "eu.example"; } backend F_app { .host = "app.example"; .ssl = true; }`,
	} {
		want := routing(valid(t, load(t, archive)))
		for how, redirect := range map[string]func(*project.Service){
			"all": func(s *project.Service) { s.RedirectAll(to) },
			"one": func(s *project.Service) { s.Redirect("F_app", to) },
		} {
			s := load(t, archive)
			redirect(s)
			p := valid(t, s)
			if got := routing(p); got != want {
				t.Errorf("%s, redirecting %s:\n got %s\nwant %s", name, how, got, want)
			}
			for _, b := range p.Backends {
				if b.Name == "F_app" && (b.Host != "127.0.0.1" || b.Port != "3000" || b.TLS != nil) {
					t.Errorf("%s, redirecting %s: F_app points at %s:%s", name, how, b.Host, b.Port)
				}
			}
		}
	}
}

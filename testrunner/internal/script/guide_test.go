package script

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner/internal/cases"
)

func TestGuideNamesTheWholeLanguage(t *testing.T) {
	var guide []byte
	for _, name := range []string{"scripts.md", "running-tests.md"} {
		page, err := os.ReadFile("../../../docs/" + name)
		if err != nil {
			t.Fatal(err)
		}
		guide = append(guide, page...)
	}
	diagnosticHeaders := []string{
		"Age", "Content-Length", "Date", "Fastly-Debug-Digest", "Fastly-Debug-Path", "Fastly-Debug-TTL",
		"Fastly-Restarts", "Transfer-Encoding", "Vcl-Flow", "Via", "X-Cache", "X-Cache-Hits", "X-Served-By",
		"X-Timer", "X-Varnish",
	}
	for _, name := range diagnosticHeaders {
		if !cases.DescribesRoute(name) {
			t.Errorf("%s is not treated as a diagnostic header", name)
		}
	}
	words := slices.Concat(builtins, subjectNames, diagnosticHeaders)
	for name, c := range commands() {
		words = append(append(words, name), regexp.MustCompile(`-[a-zA-Z]+`).FindAllString(c.usage, -1)...)
	}
	for _, op := range operators {
		words = append(words, op[0])
	}
	for _, word := range words {
		if !strings.Contains(string(guide), "`"+word+"`") && !strings.Contains(string(guide), "`"+word+" ") {
			t.Errorf("the guide lacks %s", word)
		}
	}
}

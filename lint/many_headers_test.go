package lint_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func TestSlipIsFoundAmongThousandsOfHeaders(t *testing.T) {
	var body strings.Builder
	for n := range 3000 {
		fmt.Fprintf(&body, "set req.http.Route-%d = req.http.In-%d;\n", n, n)
	}
	body.WriteString("log req.http.Ruote-2999;\n")
	result, err := lint.Check(project.FromFile(source.New("main.vcl", stateSub("recv", body.String()))))
	if err != nil {
		t.Fatal(err)
	}
	var helps []string
	for _, d := range result.Diagnostics {
		if d.Rule == "misspelled-header" {
			helps = append(helps, d.Help)
		}
	}
	if len(helps) != 1 || helps[0] != "did you mean Route-2999?" {
		t.Errorf("got %q", helps)
	}
}

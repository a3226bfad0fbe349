package diag_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

func spanOf(f *source.File, text string) source.Span {
	start := strings.Index(f.Text, text)
	return f.Span(source.Pos(start), source.Pos(start+len(text)))
}

func ExamplePrinter_Print() {
	file := source.New("main.vcl", "set req.http.A = 1;\n\nlog req.http.a;\n")
	_ = diag.Printer{}.Print(os.Stdout, diag.Diagnostic{
		Severity: diag.Warning, Rule: "demo", Message: "this write is lost",
		Span: spanOf(file, "req.http.A"), Label: "written here",
		Related: []diag.Related{{Span: spanOf(file, "req.http.a"), Message: "read here"}},
		Help:    "write to beresp",
	})
	// Output:
	// warning[demo]: this write is lost
	//   --> main.vcl:1:5
	//    |
	//  1 | set req.http.A = 1;
	//    |     ^^^^^^^^^^ written here
	// ...
	//  3 | log req.http.a;
	//    |     ---------- read here
	//    |
	//    = help: write to beresp
}

func TestPrintKeepsTheMarkUnderItsText(t *testing.T) {
	for _, tc := range []struct{ line, want string }{
		{"\tlog X;", " 1 |     log X;\n   |         ^\n"},
		{"\"caf\xe9\" X", " 1 | \"café\" X\n   |        ^\n"},
		{"\"営業\" X", " 1 | \"営業\" X\n   |        ^\n"},
		{"\x1b[2J X", " 1 | ␛[2J X\n   |      ^\n"},
		{
			strings.Repeat("a", 5000) + "X",
			" 1 | ..." + strings.Repeat("a", 50) + "X\n   | " + strings.Repeat(" ", 53) + "^\n",
		},
	} {
		var out strings.Builder
		d := diag.Diagnostic{Severity: diag.Error, Span: spanOf(source.New("f", tc.line), "X")}
		if err := (diag.Printer{}).Print(&out, d); err != nil || !strings.Contains(out.String(), tc.want) {
			t.Errorf("got %v and\n%swant\n%s", err, &out, tc.want)
		}
	}
}

func TestSortedOrdersAndDropsRepeats(t *testing.T) {
	a, b := source.New("a", "xy"), source.New("b", "xy")
	late := diag.Diagnostic{Span: a.Span(1, 2)}
	early := diag.Diagnostic{Span: a.Span(0, 1)}
	other := diag.Diagnostic{Span: b.Span(0, 1)}
	var got []string
	for _, d := range (diag.List{other, late, early, late}).Sorted() {
		got = append(got, d.Span.String())
	}
	if want := []string{"a:1:1", "a:1:2", "b:1:1"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNearest(t *testing.T) {
	known := []string{"get", "init", "lint", "cert", "beresp.ttl", "F_origin"}
	for name, want := range map[string]string{
		"gte": "get", "lnit": "lint", "bresp.tll": "beresp.ttl", "f_ORIGIN": "F_origin",
		"put": "", "port": "", "lint": "",
	} {
		if got := diag.Nearest(name, slices.Values(known)); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

package format_test

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/parse/source"
)

func TestPlaceholdersWithQuotesStayAsWritten(t *testing.T) {
	for _, text := range []string{
		`"^(${join("|", domains)})$"`, `"${beta ? "on" : "off"}"`, `"${format("%d}", n)}/${lookup({a = "\""}, "a")}"`,
		`"${join("", a)}"`, `"${a ? "x + y" : "1,2"}"`, `"${replace(host, ".", "\\.")}"`, `"${a ? "x  y" : "f(a,b)"}"`,
	} {
		want := "if (req.url ~ " + text + ") {\n  set req.http.A = " + text + ";\n}\n"
		got, err := format.File(source.New("a.vcl", "if(req.url~"+text+"){set req.http.A="+text+";}"), format.Options{})
		if got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	_, err := format.File(source.New("a.vcl", "log \"${join(\"|\", a)}\";\nerror ${status};"), format.Options{})
	if err == nil || !strings.HasPrefix(err.Error(), "a.vcl:2:7: error[syntax]: ${status}") {
		t.Errorf("a placeholder in code: got %v", err)
	}
}

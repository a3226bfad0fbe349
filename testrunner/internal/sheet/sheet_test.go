package sheet

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

var sheets = []struct{ kind, name, text, want string }{
	{"Excel, UTF-8", "a.csv", "\ufefffrom,to\r\n/a,\"/b,\"\"c\"\"\"\r\n", `1["from" "to"] 2["/a" "/b,\"c\""]`},
	{"Excel, Windows-1252", "a.csv", "to\r\n/caf\xe9\x80", `1["to"] 2["/café€"]`},
	{"Excel, Macintosh", "a.csv", "a,b\r1,2\r", `1["a" "b"] 2["1" "2"]`},
	{"a decimal comma", "a.csv", "\"a,,\";b\n1,5;2\n", `1["a,," "b"] 2["1,5" "2"]`},
	{"a stated separator", "a.csv", "sep=|\na|b,c\n", `2["a" "b,c"]`},
	{"cells that were once used", "a.csv", "a,b,,\n,,,\n\n,2,,\n", `1["a" "b"] 4["" "2"]`},
	{"typed by hand", "a.csv", "a, \" b\"\n  \n1, 2\n", `1["a" " b"] 3["1" "2"]`},
	{"a line end in a cell", "a.csv", "\"1\r\n2\"\r\n3\r\n", `1["1\n2"] 3["3"]`},
	{"Excel, tabs", "a.txt", "a\tb\n\"\"\"x\"\"\"\t1,2\n", `1["a" "b"] 2["\"x\"" "1,2"]`},
	{"Google Sheets, tabs", "a.tsv", "a\tb\n\"x\" y\tW/\"1\"\n3", `1["a" "b"] 2["\"x\" y" "W/\"1\""] 3["3"]`},
	{"one column of tabs", "A.TSV", "a,b\n", `1["a,b"]`},
	{"an open quote", "a.csv", "a\n\"b\nc\n", "line 2: a quote is out of place"},
	{"a bad separator", "a.csv", "sep=\"\na\n", "cannot separate cells"},
}

func TestRead(t *testing.T) {
	for _, test := range sheets {
		rows, err := Read(test.name, Plain(test.text))
		var shown []string
		for _, row := range rows {
			shown = append(shown, fmt.Sprintf("%d%q", row.Line, row.Cells))
		}
		if got := strings.Join(shown, " "); got != test.want &&
			(err == nil || !strings.Contains(err.Error(), test.want)) {
			t.Errorf("%s: got %s, %v; want %s", test.kind, got, err, test.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, test := range sheets {
		f.Add(test.name, test.text)
	}
	f.Fuzz(func(t *testing.T, name, text string) {
		text = Plain(text)
		rows, err := Read(name, text)
		if _, placed := errors.AsType[*Error](err); err != nil && !placed {
			t.Fatalf("an error without a line: %v", err)
		}
		previous := 0
		for _, row := range rows {
			if row.Line <= previous || row.Line > strings.Count(text, "\n")+1 || len(row.Cells) == 0 {
				t.Fatalf("after line %d comes %v", previous, row)
			}
			previous = row.Line
		}
	})
}

package jsonpath

import (
	"encoding/json"
	"testing"
)

const document = ` {"a": {"b.c": [1, 2.50, {"d": "x\ny"}], "length": 7}, "none": null, "id": 12345678901234567890} `

func TestFind(t *testing.T) {
	const absent = "(absent)"
	for text, want := range map[string]string{
		`a["b.c"][0]`: "1", `a["b.c"][1]`: "2.50", `.a["b.c"][-1].d`: "x\ny", `a["b.c"][2]`: `{"d":"x\ny"}`,
		`a["b.c"].length`: "3", "a.length": "7", "none": "null", "id": "12345678901234567890",
		`a["b.c"][3]`: absent, `a["b.c"][-4]`: absent, "A": absent, "a[0]": absent,
		"none.x": absent, "id.length": absent,
	} {
		path, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		got, found, err := path.Find(document)
		if !found {
			got = absent
		}
		if got != want || err != nil {
			t.Errorf("%s is %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestBadPaths(t *testing.T) {
	for _, text := range []string{"", ".", "a.", "a..b", "a[", "a[x]", "a[0]b", `a["b]`, `a["b"`} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add(`a["b.c"][-1].d`, document)
	f.Add("[0].length", "[[], 1")
	f.Fuzz(func(t *testing.T, text, document string) {
		if path, err := Parse(text); err == nil {
			if _, _, err := path.Find(document); (err == nil) != json.Valid([]byte(document)) {
				t.Errorf("the verdict on %q is %v", document, err)
			}
		}
	})
}

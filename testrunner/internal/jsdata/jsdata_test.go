package jsdata

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

func read(text string) ([][]*Value, error) {
	return Read(source.New("a.js", text), func(path string) (*source.File, error) {
		if path != "b.vcl" {
			return nil, fs.ErrNotExist
		}
		return source.New(path, "esi;"), nil
	})
}

func outline(values ...*Value) string {
	var parts []string
	for _, v := range values {
		part := fmt.Sprintf("%q", v.Text)
		switch v.Kind {
		case Array:
			part = "[" + outline(v.Items...) + "]"
		case Object:
			part = "{"
			for _, f := range v.Fields {
				part += f.Key + ":" + outline(f.Value)
			}
			part += "}"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " ")
}

var files = map[string]string{
	"\ufeff" +
		`{"a": [1.50, -2e3, true, null], "b": "\u00e9\ud83d\ude00\n\/"}`: `{a:["1.5" "-2000" "true" ""]b:"é😀\n/"}`,
	"'use strict'; /* c */ const n = 2 // d\nmodule.exports = {n, s: `$${n}\n`,};":   `{n:"2"s:"$2\n"}`,
	`import t from "./t"; let s = 'a' + "b" + 1; t(s, ['\x41\u{42}\.'])`:             `"ab1" ["AB."]`,
	`fs = require('node:fs'); export default fs.readFileSync(__dirname + '/b.vcl');`: `"esi;"`,

	`[require('fs').readFileSync(require('path').join(__dirname, 'c'))]`: "1:2: error[]: file does not exist",
	"[1].map(f)":             "1:4: error[]: this is not plain data",
	"{a: process.env}":       "1:5: error[]: this is not plain data",
	"{a: 1\n b: 2}":          "2:2: error[]: a , is missing here",
	"['a\n']":                "1:2: error[]: this string is never closed",
	"[1 + 2]":                "only strings can be joined",
	`["\u12"]`:               "needs hexadecimal digits",
	"[":                      "the file ends too soon",
	strings.Repeat("[", 200): "nested more than 100 deep",
	"a = 'aa';" + strings.Repeat("a = a + a;", 40): "more than 16 MiB",
}

func TestRead(t *testing.T) {
	for text, want := range files {
		handed, err := read(text)
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && outline(handed[0]...) != want {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestAStringKnowsWhereItWasWritten(t *testing.T) {
	handed, err := read("a = 'one\\n';\n[a + `two three`]")
	if err != nil {
		t.Fatal(err)
	}
	if at := handed[0][0].Items[0].File().Span(8, 13).Original(); at.Text() != "three" || at.String() != "a.js:2:11" {
		t.Errorf("got %q at %s", at.Text(), at)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`require + "a"`)
	for text := range files {
		if !strings.Contains(text, "a + a") { // which is slow
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		handed, err := read(text)
		if d, ok := errors.AsType[diag.Diagnostic](err); err != nil && (!ok || d.Span.File == nil) {
			t.Fatalf("an error without a place: %v", err)
		}
		var want []string
		if json.Unmarshal([]byte(text), &want) != nil || len(want) != 1 || !utf8.ValidString(text) {
			return
		}
		if err != nil || !strings.ContainsRune(want[0], utf8.RuneError) && handed[0][0].Items[0].Text != want[0] {
			t.Errorf("the JSON for %q was read otherwise: %v", want, err)
		}
	})
}

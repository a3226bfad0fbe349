package esi

import (
	"strings"
	"testing"
)

var pages = []struct{ page, want string }{
	{`a<esi:include src="/x"/>b`, "a[/x]b"},
	{`<esi:include alt='/y' src = '/x?a=1&amp;b=2&copy=3' />`, "[/x?a=1&b=2&copy=3]"},
	{`<esi:include src=/x/y/>`, "[/x/y]"},
	{`<esi:include src="/a>b"></esi:include>.`, "[/a>b]."},
	{"<esi:include\n\tsrc=\"/x\"\n/>", "[/x]"},
	{`a<esi:include/>b`, "ab"},
	{`a<esi:remove><esi:include src="/x"/></esi:remove>b<esi:remove/>c`, "abc"},
	{`a<esi:comment text="x > y"/>b`, "ab"},
	{`<esi:vars>$(X)</esi:vars><esi:included>`, `<esi:vars>$(X)</esi:vars><esi:included>`},
	{`<![CDATA[<esi:include src="/x"/>]]><esi:include src="/y"/>`, `<![CDATA[<esi:include src="/x"/>]]>[/y]`},
	{`a<esi:include src="/x"`, `a<esi:include src="/x"`},
	{`a<esi:remove>b`, `a<esi:remove>b`},
	{`a < b <`, `a < b <`},
}

func expand(page string, insideCDATA bool) string {
	var out strings.Builder
	for part := range Parts([]byte(page), insideCDATA) {
		out.Write(part.Text)
		if part.Src != "" {
			out.WriteString("[" + part.Src + "]")
		}
	}
	return out.String()
}

func TestParts(t *testing.T) {
	for _, tc := range pages {
		if got := expand(tc.page, false); got != tc.want {
			t.Errorf("%s: got %s, want %s", tc.page, got, tc.want)
		}
	}
	if got, want := expand(`<![CDATA[<esi:include src="/x"/>]]>`, true), "<![CDATA[[/x]]]>"; got != want {
		t.Errorf("inside CDATA: got %s, want %s", got, want)
	}
}

func FuzzParts(f *testing.F) {
	for _, tc := range pages {
		f.Add(tc.page, false)
	}
	f.Fuzz(func(t *testing.T, page string, insideCDATA bool) {
		got := expand(page, insideCDATA)
		if len(got) > len(page) || !strings.Contains(page, "esi:") && got != page {
			t.Errorf("%q became %q", page, got)
		}
	})
}

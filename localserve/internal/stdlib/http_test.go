package stdlib

import "testing"

func TestURLs(t *testing.T) {
	expect(t, "a%20%2B~%2A%FF")(EncodeURL("a +~*\xff"))
	expect(t, "a b%zz%4 a")(DecodeURL("a+%62%zz%4"), DecodeURL("a%00b"))
	for url, want := range map[string]string{
		"/a/b/c/./../../g":      "/a/g", // RFC 3986, 5.2.4
		"/../a/%2e%2E":          "/",
		"/%7e%2f//x?%3d#top":    "/~%2F//x?%3D",
		"HTTP://Example.com:80": "http://example.com/",
		"https://[::1]:80/":     "https://[::1]:80/",
		"FTP://Example.com/.":   "FTP://Example.com/.",
	} {
		expect(t, want)(NormalizeURL(url))
	}
}

func TestQueryStrings(t *testing.T) {
	expect(t, "/?a=1&k=x%20y&b")(SetParam("/?a=1&k=1&b&k", "k", "x y"))
	expect(t, "/?k=1&k=2 /?k=1")(AddParam("/?k=1&", "k", "2"), AddParam("/?k=1", "", "2"))
	expect(t, "b=c true")(GetParam("/?a&a=b=c", "a"))
	expect(t, " false")(GetParam("/a=1", "a"))
	expect(t, "/?a=1&a=2&b /?a=2&b")(SortQuery("/?b&a=2&a=1", false), SortQuery("/?b&a=2&a=1", true))
	expect(t, "/ /")(CleanQuery("/?=1&"), RemoveQuery("/?a?b"))
	listed := func(name string) bool { return Listed("a"+FilterSeparator+"c", name) }
	expect(t, "/?ab /?c&a=1")(FilterQuery("/?c&ab&a=1", false, listed), FilterQuery("/?c&ab&a=1", true, listed))
	expect(t, "true true false")(Glob("*_?d*", "a_b_id"), Glob("*", "a/b"), Glob("a*b", "abc"))
}

func TestAccept(t *testing.T) {
	expect(t, "gzip")(LookupToken("br:gzip", "identity", "br;q=0, GZIP ; q=0.1"))
	expect(t, "zh-Hant")(LookupLanguage("zh:zh-Hant", "en", "*, zh-Hant-CN-x-private1")) // RFC 4647, 3.4
	expect(t, "fr,de-CH")(FilterLanguages("den:de-CH:de:fr", "en", "de;q=0.5,fr", 2))
	for header, want := range map[string]string{"IMAGE/PNG": "image/png",
		"image/*": "image/tiff", "*/*, image/png;q=0.1": "text/plain"} {
		expect(t, want)(LookupMedia("image/png", "text/plain", "image/tiff", header))
	}
}

func TestAddresses(t *testing.T) {
	expect(t, "127.0.0.1 8.8.8.8 ::1")(ParseAnyIP("0x7f.1", ""), ParseAnyIP("134744072", ""),
		ParseAnyIP("1.2.3.256", "::1"))
	expect(t, "::2 false")(ParseIP("fe80::1%eth0", "::2"), ParseIP("127.1", "").IsValid())
	expect(t, "2 192")(ExtractBits(ParseIP("192.0.2.1", ""), 8, 8), ExtractBits(ParseIP("192.0.2.1", ""), 24, 32))
}

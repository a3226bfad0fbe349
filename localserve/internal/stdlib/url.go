package stdlib

import (
	"net/url"
	"strings"
)

// EncodeURL is urlencode.
func EncodeURL(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }

// DecodeURL is urldecode. A percent sign that starts no escape stands for itself.
func DecodeURL(s string) string {
	if !strings.ContainsAny(s, "%+") {
		return s
	}
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		switch c, ok := escapedByte(s[i:]); {
		case ok:
			out, i = append(out, c), i+2
		case s[i] == '+':
			out = append(out, ' ')
		default:
			out = append(out, s[i])
		}
	}
	return untilNUL(string(out))
}

// escapedByte reads the %XX that opens s.
func escapedByte(s string) (byte, bool) {
	if len(s) < 3 || s[0] != '%' || digit(s[1]) >= 16 || digit(s[2]) >= 16 {
		return 0, false
	}
	return byte(digit(s[1])<<4 | digit(s[2])), true
}

// NormalizeURL is url.normalize. It changes only paths and plain HTTP URLs.
func NormalizeURL(original string) string {
	rest, _, _ := strings.Cut(original, "#")
	if rest == "" {
		return ""
	}
	query := ""
	if at := strings.IndexByte(rest, '?'); at >= 0 {
		rest, query = rest[:at], rest[at:]
	}
	origin := ""
	if !strings.HasPrefix(rest, "/") || strings.HasPrefix(rest, "//") {
		scheme, address, _ := strings.Cut(rest, "://")
		host, path, _ := strings.Cut(address, "/")
		port := ":80"
		if scheme = Lower(scheme); scheme == "https" {
			port = ":443"
		} else if scheme != "http" {
			return original
		}
		if host == "" || strings.Contains(host, "@") || strings.Contains(host, "[") != strings.Contains(host, "]") {
			return original
		}
		origin, rest = scheme+"://"+Lower(strings.TrimSuffix(strings.TrimSuffix(host, port), ":")), "/"+path
	}
	return origin + removeDotSegments(normalizeEscapes(rest)) + normalizeEscapes(query)
}

func normalizeEscapes(s string) string {
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if c, ok := escapedByte(s[i:]); ok {
			out, i = append(out, EncodeURL(string([]byte{c}))...), i+2
		} else {
			out = append(out, s[i])
		}
	}
	return string(out)
}

// removeDotSegments follows RFC 3986, 5.2.4, for a path that starts with a slash.
func removeDotSegments(path string) string {
	var kept []string
	segments := strings.Split(path[1:], "/")
	for i, segment := range segments {
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return "/" + strings.Join(kept, "/")
}

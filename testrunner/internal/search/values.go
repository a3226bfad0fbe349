package search

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// plausibleFor returns a value that a variable might really have.
func plausibleFor(n check.Node) string {
	if header, ok := n.(*check.Header); ok && header.Field == "" {
		return Plausible(header.Name)
	}
	return "1"
}

// Plausible returns a value that a header might really have.
func Plausible(header string) string {
	switch name := strings.ToLower(header); {
	case name == "cookie" || name == "set-cookie":
		return "id=1"
	case name == "authorization":
		return "Bearer token"
	case name == "cache-control" || name == "surrogate-control":
		return "max-age=60"
	case name == "expires" || name == "date" || name == "last-modified" || name == "if-modified-since":
		return "Thu, 01 Jan 2026 01:00:00 GMT"
	case name == "etag" || name == "if-none-match":
		return `"v1"`
	case name == "range":
		return "bytes=0-1"
	case name == "vary":
		return "Accept-Language"
	case name == "accept-language":
		return "en"
	case name == "content-type" || name == "accept":
		return "text/html"
	case name == "user-agent":
		return "Mozilla/5.0"
	case name == "origin" || name == "referer":
		return "https://example.org"
	case name == "upgrade":
		return "websocket"
	case name == "surrogate-key":
		return "page"
	case strings.HasSuffix(name, "-encoding"):
		return "gzip"
	case strings.HasSuffix(name, "host"):
		return "www.example.org"
	case strings.HasSuffix(name, "-ip") || strings.HasSuffix(name, "-for"):
		return "203.0.113.9"
	case name == "location" || strings.HasSuffix(name, "url") || strings.HasSuffix(name, "path"):
		return "/elsewhere"
	}
	return "1"
}

// otherValues returns values of the same sort as a term's.
func otherValues(t *trace.Term) []string {
	e, _ := t.Node.(check.Expr)
	switch name := variableName(e); {
	case name == "method" || name == "request":
		return []string{"POST", "GET", "HEAD", "FASTLYPURGE", "PUT", "OPTIONS", "REPORT"}
	case !isNoAddress(t.Value):
		return []string{"203.0.113.9", "2001:db8::9"}
	case strings.HasPrefix(t.Value, "/"):
		return []string{"/other", t.Value + "x", "/"}
	}
	return slices.Compact([]string{plausibleFor(t.Node), "other", t.Value + "x"})
}

// converted returns a value in the string form of another type.
func converted(w want, to builtin.Type) want {
	number, isNumber := quantity(w.text)
	switch {
	case isNumber && to == builtin.Integer:
		w.text = strconv.FormatInt(int64(number), 10)
	case isNumber && to == builtin.Time:
		w.text = time.Unix(int64(number), 0).UTC().Format(http.TimeFormat)
	}
	return w
}

// quantity reads a number, or a time as seconds since the epoch.
func quantity(text string) (float64, bool) {
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return number, true
	}
	if !strings.HasSuffix(text, " GMT") {
		return 0, false
	}
	date, err := http.ParseTime(text)
	return float64(date.Unix()), err == nil
}

func shifted(date string, by time.Duration) want {
	seconds, _ := quantity(date)
	return converted(want{text: strconv.FormatFloat(seconds+by.Seconds(), 'f', 0, 64)}, builtin.Time)
}

// compares applies an operator to two numbers, or else to two texts.
func compares(a string, op parse.Op, b string) bool {
	order := strings.Compare(a, b)
	if x, ok := quantity(a); ok {
		if y, ok := quantity(b); ok {
			order = cmp.Compare(x, y)
		}
	}
	switch op {
	case parse.Less:
		return order < 0
	case parse.LessEqual:
		return order <= 0
	case parse.Greater:
		return order > 0
	case parse.GreaterEqual:
		return order >= 0
	}
	return (order == 0) == (op == parse.Equal)
}

func isNoAddress(text string) bool {
	_, err := netip.ParseAddr(text)
	return err != nil
}

// either returns yes if something holds, and else no.
func either[T any](holds bool, yes, no T) T {
	if holds {
		return yes
	}
	return no
}

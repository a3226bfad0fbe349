package edge

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

const (
	defaultTTL = 120 * time.Second
	// longest keeps sums of lifetimes within a Duration.
	longest = 100 * 365 * 24 * time.Hour
)

// freshness is what a response's headers say of its lifetime.
type freshness struct {
	vm.Lifetime
	age time.Duration
	// explicit says that the TTL is not merely the default.
	explicit bool
}

func cacheableByDefault(status int) bool {
	return slices.Contains(builtin.CacheableStatuses(), status)
}

// readFreshness reads headers as Fastly does, which is not as the RFC does:
// private, no-store and no-cache are left to VCL, and Date is ignored.
func readFreshness(h message.Header, now time.Time) freshness {
	surrogate, _ := h.Joined(hSurrogateControl)
	control, _ := h.Joined(hCacheControl)
	either := func(name string) time.Duration {
		window, ok := directive(surrogate, name)
		if !ok {
			window, _ = directive(control, name)
		}
		return window
	}
	f := freshness{age: seconds(h.Get(hAge)), explicit: true}
	f.StaleIfError, f.StaleWhileRevalidate = either("stale-if-error"), either("stale-while-revalidate")

	for _, source := range [...][2]string{{surrogate, "max-age"}, {control, "s-maxage"}, {control, "max-age"}} {
		if maxAge, ok := directive(source[0], source[1]); ok {
			f.TTL = max(maxAge-f.age, 0)
			return f
		}
	}
	if text, ok := h.Lookup(hExpires); ok {
		f.age = 0
		if expires, ok := parseDate(text); ok {
			f.TTL = min(max(expires.Sub(now), 0), longest)
		}
		return f
	}
	f.TTL, f.explicit = defaultTTL, false
	return f
}

// directive returns the seconds of the first "name=N" in a header.
// Like Fastly's, the search does not respect quotes.
func directive(header, name string) (time.Duration, bool) {
	const separators = " \t,;\"="
	for at := 0; at+len(name) <= len(header); at++ {
		startsWord := at == 0 || strings.IndexByte(separators, header[at-1]) >= 0
		if !startsWord || !strings.EqualFold(header[at:at+len(name)], name) {
			continue
		}
		if value, ok := strings.CutPrefix(strings.TrimLeft(header[at+len(name):], " \t"), "="); ok {
			return seconds(strings.TrimLeft(value, " \t")), true
		}
	}
	return 0, false
}

// seconds reads the digits that text starts with. A decimal counts as 0.
func seconds(text string) time.Duration {
	var total time.Duration
	for _, c := range []byte(text) {
		switch {
		case c == '.':
			return 0
		case c < '0' || c > '9':
			return total
		case total >= longest/10:
			total = longest
		default:
			total = total*10 + time.Duration(c-'0')*time.Second
		}
	}
	return total
}

// parseDate reads HTTP's three forms of date. Unlike http.ParseTime, it takes
// no zone but GMT.
func parseDate(text string) (time.Time, bool) {
	for _, layout := range [...]string{http.TimeFormat, "Monday, 02-Jan-06 15:04:05 GMT", time.ANSIC} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

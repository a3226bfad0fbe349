package mock

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/memconn"
)

// A Rule says how origins answer some requests.
type Rule struct {
	// Path may hold *, which stands for any text. It is matched against the
	// query too only if it holds a ?.
	Path string
	// Backend and Method match anything when empty.
	Backend, Method string
	// Times, unless it is zero, is how many fetches the rule answers. After
	// those, older rules apply again.
	Times int

	Status int
	Reason string // the status's own when empty
	Header message.Header
	Body   []byte

	// Delay comes before the headers, and Stall in the middle of the body.
	Delay, Stall time.Duration
	Fail         Failure
	// Cut drops the connection after CutAt bytes of the body.
	Cut   bool
	CutAt int
}

// A Failure is a way of giving no answer. The empty one is none.
type Failure string

// The failures.
const (
	Refuse  Failure = "refuse"  // the connection
	Reset   Failure = "reset"   // the connection, once the request has come
	Timeout Failure = "timeout" // never accept the connection
)

var (
	acceptRanges     = message.NewName("Accept-Ranges")
	contentLength    = message.NewName("Content-Length")
	contentRange     = message.NewName("Content-Range")
	etag             = message.NewName("ETag")
	ifModifiedSince  = message.NewName("If-Modified-Since")
	ifNoneMatch      = message.NewName("If-None-Match")
	lastModified     = message.NewName("Last-Modified")
	rangeHeader      = message.NewName("Range")
	transferEncoding = message.NewName("Transfer-Encoding")
)

func (r *Rule) matches(f *message.Fetch) bool {
	target := f.URL
	if !strings.Contains(r.Path, "?") {
		target, _, _ = strings.Cut(target, "?")
	}
	backendFits := r.Backend == "" || r.Backend == f.Backend.Name
	methodFits := r.Method == "" || strings.EqualFold(r.Method, f.Method)
	return backendFits && methodFits && glob(r.Path, target)
}

func glob(pattern, text string) bool {
	parts := strings.Split(pattern, "*")
	if len(parts) == 1 {
		return pattern == text
	}
	text, found := strings.CutPrefix(text, parts[0])
	for _, part := range parts[1 : len(parts)-1] {
		if found {
			_, text, found = strings.Cut(text, part)
		}
	}
	return found && strings.HasSuffix(text, parts[len(parts)-1])
}

func (r *Rule) answer(f *message.Fetch) *message.Response {
	resp := &message.Response{Status: r.Status, Header: r.Header.Clone(), Body: message.Body{Bytes: r.Body}}
	if reads := f.Method == http.MethodGet || f.Method == http.MethodHead; reads && r.Status == http.StatusOK {
		if r.validates(f.Header) {
			resp.Status = http.StatusNotModified
		} else if r.servesRanges(f) {
			cutRange(resp, f.Header.Get(rangeHeader))
		}
	}
	resp.Reason = http.StatusText(resp.Status)
	if resp.Status == r.Status {
		resp.Reason = cmp.Or(r.Reason, resp.Reason)
	}
	if memconn.HasBody(resp.Status) && !resp.Header.Has(contentLength) {
		resp.Header.Add(contentLength, strconv.Itoa(len(resp.Body.Bytes)))
	}
	if !memconn.HasBody(resp.Status) || f.Method == http.MethodHead {
		resp.Body = message.Body{}
	}
	return resp
}

// validates reports whether the asker already has what the rule would send.
func (r *Rule) validates(asked message.Header) bool {
	tags, byTag := asked.Joined(ifNoneMatch)
	if own, tagged := r.Header.Lookup(etag); byTag && tagged {
		for tag := range strings.SplitSeq(tags, ",") {
			if tag = strings.TrimSpace(tag); tag == "*" ||
				strings.TrimPrefix(tag, "W/") == strings.TrimPrefix(own, "W/") {
				return true
			}
		}
		return false
	}
	modified, dated := r.Header.Lookup(lastModified)
	if !dated || modified == asked.Get(ifModifiedSince) {
		return dated
	}
	changed, errChanged := http.ParseTime(modified)
	since, errSince := http.ParseTime(asked.Get(ifModifiedSince))
	return errChanged == nil && errSince == nil && !changed.After(since)
}

// servesRanges leaves a plain rule's answer whole, so that a script can tell
// the edge's ranges from the origin's. Segmented caching cannot work that way.
func (r *Rule) servesRanges(f *message.Fetch) bool {
	if unit, stated := r.Header.Lookup(acceptRanges); stated {
		return unit == "bytes"
	}
	return f.Segment
}

// cutRange narrows resp to the range that spec asks for, if it is a single one.
func cutRange(resp *message.Response, spec string) {
	spec, inBytes := strings.CutPrefix(spec, "bytes=")
	from, to, dashed := strings.Cut(spec, "-")
	size := len(resp.Body.Bytes)
	first, errFirst := strconv.Atoi(cmp.Or(from, "0"))
	last, errLast := strconv.Atoi(cmp.Or(to, strconv.Itoa(max(size, first))))
	if !inBytes || !dashed || errFirst != nil || errLast != nil || last < first {
		return
	}
	if from == "" {
		first, last = max(size-last, 0), size
	}
	last = min(last, size-1)
	resp.Header.Unset(contentLength)
	if first >= size {
		resp.Status, resp.Body = http.StatusRequestedRangeNotSatisfiable, message.Body{}
		resp.Header.Set(contentRange, fmt.Sprintf("bytes */%d", size))
		return
	}
	resp.Status, resp.Body.Bytes = http.StatusPartialContent, resp.Body.Bytes[first:last+1]
	resp.Header.Set(contentRange, fmt.Sprintf("bytes %d-%d/%d", first, last, size))
}

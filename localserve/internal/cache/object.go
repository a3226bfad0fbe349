package cache

import (
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

// An Object is a stored response, or a hit-for-pass marker.
// It is immutable, so that nodes can share it.
type Object struct {
	Status int
	Reason string
	Header message.Header
	Body   *Body // nil in a marker

	Variant       Variant
	SurrogateKeys []string
	// Host, URL and Generation are those of the request that fetched it.
	Host, URL  string
	Generation int64

	// Fetched is when it came, and Born when its age was 0.
	Fetched, Born time.Time
	// TTL is how long it was to be fresh when it came.
	TTL, StaleIfError, StaleWhileRevalidate time.Duration

	ESI, PCI, HIPAA bool
}

// IsMarker reports whether the object only says that its key is to be passed.
func (o *Object) IsMarker() bool { return o.Body == nil }

// size estimates the memory that a node's copy takes, apart from the body.
func (o *Object) size() int64 {
	const perCopy, perField = 600, 40 // the structures around the text
	size := perCopy + o.Header.Size() + perField*len(o.Header) + len(o.Host) + len(o.URL)
	for _, v := range o.Variant {
		size += perField + len(v.Value)
	}
	return int64(size)
}

// A Variant holds the request headers that a response varies on.
type Variant []Varied

// Varied is a header as the request that fetched an object had it.
type Varied struct {
	Name    message.Name
	Value   string
	Present bool
}

// NewVariant returns what a Vary header selects from a request. As on Fastly,
// "*" is only a name that no request has.
func NewVariant(vary string, request message.Header) Variant {
	var variant Variant
	for text := range strings.SplitSeq(vary, ",") {
		if text = strings.TrimSpace(text); text != "" {
			name := message.NewName(text)
			value, present := request.Joined(name)
			// The value may be a sliver of a large request, which it must not keep alive.
			variant = append(variant, Varied{name, strings.Clone(value), present})
		}
	}
	return variant
}

func (v Variant) suits(request message.Header) bool {
	for _, want := range v {
		if value, present := request.Joined(want.Name); present != want.Present || value != want.Value {
			return false
		}
	}
	return true
}

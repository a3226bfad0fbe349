package cases

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
)

// A Subject is something that can be seen from outside a service.
type Subject struct {
	Aspect Aspect
	// Header names the header of the aspects that are one.
	Header string
	// Fetch counts back from an origin's last request, which is 0.
	Fetch int
}

// An Aspect is a kind of subject. They are in the order in which a reader cares about them.
type Aspect uint8

// The aspects.
const (
	Status Aspect = iota
	OriginRequests
	BackendName
	BackendAddress
	FetchMethod
	FetchURL
	TTL
	Body
	ResponseHeader
	FetchHeader
	FetchBody
	StaleIfError
	StaleWhileRevalidate
	SurrogateKeys
	Vary
	HitForPass
	Reason
	Completed
	Log
)

var aspectNames = [...]string{
	Status: "resp.status", OriginRequests: "origin.requests", BackendName: "backend", BackendAddress: "backend.address",
	FetchMethod: "bereq.method", FetchURL: "bereq.url", TTL: "cached.ttl", Body: "resp.body",
	ResponseHeader: "resp.http.", FetchHeader: "bereq.http.", FetchBody: "bereq.body",
	StaleIfError: "cached.stale_if_error", StaleWhileRevalidate: "cached.stale_while_revalidate",
	SurrogateKeys: "cached.keys", Vary: "cached.vary", HitForPass: "cached.hit_for_pass",
	Reason: "resp.response", Completed: "resp.completed", Log: "log",
}

// LookupSubject returns the subject that a script calls name.
func LookupSubject(name string) (Subject, bool) {
	for aspect, known := range aspectNames {
		if header, found := strings.CutPrefix(name, known); found && (header != "") == strings.HasSuffix(known, ".") {
			return Subject{Aspect: Aspect(aspect), Header: header}, true
		}
	}
	return Subject{}, false
}

// SubjectNames lists the subjects, with NAME for a header's.
func SubjectNames() (names []string) {
	for _, name := range aspectNames {
		if strings.HasSuffix(name, ".") {
			name += "NAME"
		}
		names = append(names, name)
	}
	return names
}

// String returns the subject as a script spells it.
func (s Subject) String() string {
	name := aspectNames[s.Aspect] + s.Header
	if s.Fetch == 0 {
		return name
	}
	whole, part, dotted := strings.Cut(name, ".")
	if whole += "[-" + strconv.Itoa(s.Fetch+1) + "]"; dotted {
		return whole + "." + part
	}
	return whole
}

// Is reports whether two subjects are the same but for a header's case.
func (s Subject) Is(other Subject) bool {
	return s.Aspect == other.Aspect && s.Fetch == other.Fetch && strings.EqualFold(s.Header, other.Header)
}

// OfFetch reports whether the subject is a part of an origin's request.
func (a Aspect) OfFetch() bool {
	return slices.Contains([]Aspect{BackendName, BackendAddress, FetchMethod, FetchURL, FetchHeader, FetchBody}, a)
}

// OfCache reports whether the subject is a part of what was stored.
func (a Aspect) OfCache() bool { return strings.HasPrefix(aspectNames[a], "cached.") }

// OfResponse reports whether the subject is a part of what the client got.
func (a Aspect) OfResponse() bool { return strings.HasPrefix(aspectNames[a], "resp.") }

// Subjects returns all that some outcomes of one round have a value for, in order of interest.
func Subjects(outcomes ...*Outcome) []Subject {
	var subjects []Subject
	headers := func(aspect Aspect, fetch int, h message.Header) {
		for _, f := range h {
			if s := (Subject{aspect, f.Name.String(), fetch}); !slices.ContainsFunc(subjects, s.Is) {
				subjects = append(subjects, s)
			}
		}
	}
	const maxFetches = 8
	fetches := maxFetches
	for _, o := range outcomes {
		headers(ResponseHeader, 0, o.Response.Header)
		fetches = min(fetches, len(o.Fetches))
	}
	for aspect := range Aspect(len(aspectNames)) {
		switch {
		case aspect == ResponseHeader:
		case !aspect.OfFetch():
			subjects = append(subjects, Subject{Aspect: aspect})
		default:
			for fetch := range fetches {
				if aspect != FetchHeader {
					subjects = append(subjects, Subject{Aspect: aspect, Fetch: fetch})
					continue
				}
				for _, o := range outcomes {
					headers(aspect, fetch, o.Fetches[len(o.Fetches)-1-fetch].Header)
				}
			}
		}
	}
	slices.SortStableFunc(subjects, func(a, b Subject) int { return cmp.Compare(a.Rank(), b.Rank()) })
	return subjects
}

// Rank orders subjects by how much a reader cares. A lower rank comes first.
func (s Subject) Rank() int {
	// Aspects have the even ranks, which leaves room for Location just after the status.
	switch {
	case s.Aspect == ResponseHeader && strings.EqualFold(s.Header, "Location"):
		return 2*int(Status) + 1
	case s.Header != "" && DescribesRoute(s.Header):
		return 2 * len(aspectNames)
	}
	return 2 * int(s.Aspect)
}

// DescribesRoute reports whether Fastly writes a header to tell which way a
// request went, or how its body was framed.
func DescribesRoute(header string) bool {
	return variesByNode(header) || slices.ContainsFunc([]string{
		"Age", "Content-Length", "Fastly-Restarts", "Transfer-Encoding", "Vcl-Flow", "Via", "X-Cache", "X-Served-By",
	}, func(other string) bool { return strings.EqualFold(header, other) })
}

// variesByNode reports whether a header's value names nodes, times or digests, which no client can rely on.
func variesByNode(header string) bool {
	return slices.ContainsFunc([]string{
		"CDN-Loop", "Date", "Fastly-Debug-Digest", "Fastly-Debug-Path", "Fastly-Debug-TTL", "Fastly-FF",
		"X-Cache-Hits", "X-Timer", "X-Varnish",
	}, func(other string) bool { return strings.EqualFold(header, other) })
}

// Variables returns those that decide a part of what is stored, the chief one first.
func (a Aspect) Variables() []string {
	return map[Aspect][]string{
		TTL:                  {"beresp.ttl", "beresp.cacheable"},
		HitForPass:           {"beresp.ttl"},
		StaleIfError:         {"beresp.stale_if_error", "beresp.grace"},
		StaleWhileRevalidate: {"beresp.stale_while_revalidate"},
		SurrogateKeys:        {"beresp.http.Surrogate-Key"},
		Vary:                 {"beresp.http.Vary"},
	}[a]
}

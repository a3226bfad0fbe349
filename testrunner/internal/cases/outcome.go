package cases

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// An Outcome is what came of one round.
type Outcome struct {
	Response *memconn.Response
	// Trace is the client's request. Traces adds those that it caused, such as ESI includes.
	Trace  *trace.Trace
	Traces []*trace.Trace
	// Fetches are what origins received in this round, and Earlier counts what they had before.
	Fetches []*mock.Request
	Earlier int
	Logs    []string
}

func newOutcome(r *rig.Rig, x *rig.Exchange, earlier int) *Outcome {
	o := &Outcome{Response: x.Response, Trace: x.Trace, Fetches: r.Origins.Requests[earlier:], Earlier: earlier}
	o.Traces = append([]*trace.Trace{x.Trace}, r.History.Offspring(x.Trace)...)
	for _, e := range r.History.Logs(x.Trace) {
		o.Logs = append(o.Logs, e.Value)
	}
	return o
}

// Stored returns the last thing that the request put in a cache, or nil.
func (o *Outcome) Stored() *trace.Stored { return LastStored(o.Traces) }

// LastStored returns what a request, or else the background fetch that it
// started, last put in a cache. The client's own trace comes first.
func LastStored(traces []*trace.Trace) *trace.Stored {
	for _, t := range traces {
		for i := len(t.Events) - 1; i >= 0 && t.Cause != trace.Include; i-- {
			if t.Events[i].Kind == trace.Store {
				return t.Events[i].Stored
			}
		}
	}
	return nil
}

// Cached reports whether the request left an object that a later one can be given.
func (o *Outcome) Cached() bool { return isUsable(o.Stored()) }

func isUsable(s *trace.Stored) bool {
	return s != nil && !s.Marker && (s.TTL > 0 || s.StaleIfError > 0 || s.StaleWhileRevalidate > 0)
}

// Hit reports whether the answer came from a cache, with no fetch.
func (o *Outcome) Hit() bool {
	state := o.Trace.State()
	return len(o.Fetches) == 0 && (state.IsCached() || state.Base() == builtin.CacheMiss)
}

// Passed reports whether the request went round the cache.
func (o *Outcome) Passed() bool { return o.Trace.State().Base() == builtin.CachePass }

// A Fact is the value of one of a script's subjects.
type Fact struct {
	Subject Subject
	Value   string
	Set     bool
}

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

// Fact returns a subject's value. That of a fetch that was not made is not set.
func (o *Outcome) Fact(s Subject) Fact {
	value, set := "", true
	switch r := o.Response; {
	case s.Aspect.OfFetch():
		if set = s.Fetch < len(o.Fetches); set {
			value, set = fetchValue(o.Fetches[len(o.Fetches)-1-s.Fetch], s)
		}
	case s.Aspect.OfCache():
		value, set = StoredValue(o.Stored(), s.Aspect)
	case s.Aspect == Status:
		value = strconv.Itoa(r.Status)
	case s.Aspect == Reason:
		value = r.Reason
	case s.Aspect == Body:
		value = string(r.Body)
	case s.Aspect == Completed:
		value = map[bool]string{false: "0", true: "1"}[r.Complete]
	case s.Aspect == ResponseHeader:
		value, set = Header(r.Header, s.Header)
	case s.Aspect == OriginRequests:
		value = strconv.Itoa(o.Earlier + len(o.Fetches))
	case s.Aspect == Log:
		value, set = strings.Join(o.Logs, "\n"), len(o.Logs) > 0
	}
	return Fact{s, value, set}
}

func fetchValue(r *mock.Request, s Subject) (string, bool) {
	switch s.Aspect {
	case BackendName:
		return r.Backend, true
	case BackendAddress:
		return r.Address, r.Address != ""
	case FetchMethod:
		return r.Method, true
	case FetchURL:
		return r.URL, true
	case FetchBody:
		return string(r.Body), true
	}
	return Header(r.Header, s.Header)
}

// StoredValue returns a part of what was stored, which may be nil.
func StoredValue(s *trace.Stored, a Aspect) (value string, set bool) {
	if a == HitForPass && s != nil && s.Marker {
		return Duration(s.TTL), true
	} else if a == HitForPass || !isUsable(s) {
		return "", false
	}
	switch a {
	case TTL:
		return Duration(max(s.TTL, 0)), true
	case StaleIfError:
		return Duration(s.StaleIfError), true
	case StaleWhileRevalidate:
		return Duration(s.StaleWhileRevalidate), true
	case SurrogateKeys:
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(s.SurrogateKeys))),
			" "), len(s.SurrogateKeys) > 0
	}
	var names []string
	for _, varied := range s.Vary {
		names = append(names, strings.ToLower(varied.Name))
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", "), len(names) > 0
}

// Duration returns a time as a script would spell it, such as 90s, 1h or 30d.
func Duration(d time.Duration) string {
	for _, unit := range []struct {
		name string
		size time.Duration
	}{{"d", 24 * time.Hour}, {"h", time.Hour}, {"m", time.Minute}} {
		if d != 0 && d%unit.size == 0 {
			return strconv.FormatInt(int64(d/unit.size), 10) + unit.name
		}
	}
	return strconv.FormatFloat(d.Seconds(), 'f', -1, 64) + "s"
}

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

// Rank orders subjects by how much a reader cares. Less is more.
func (s Subject) Rank() int {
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

// Comparable returns the fact less what depends on the node that served the request.
func (f Fact) Comparable() Fact {
	switch {
	case f.Subject.Header != "" && variesByNode(f.Subject.Header):
		f.Value = ""
	case f.Subject.Aspect == Body:
		f.Value = WithoutErrorDetails(f.Value)
	}
	f.Subject.Header = ""
	return f
}

// WithoutErrorDetails drops the line of Fastly's error page that names the node and the request.
func WithoutErrorDetails(body string) string {
	if before, details, found := strings.Cut(body, "Details: cache-"); found {
		_, after, _ := strings.Cut(details, "\n")
		return before + "\n" + after
	}
	return body
}

// A Change is a subject that has one value in one outcome, and another in another.
type Change struct{ Before, After Fact }

// Changes returns how two outcomes of one round differ, in order of interest.
func Changes(before, after *Outcome) (changes []Change) {
	for _, s := range Subjects(before, after) {
		if a, b := before.Fact(s), after.Fact(s); a.Comparable() != b.Comparable() {
			changes = append(changes, Change{a, b})
		}
	}
	return changes
}

package cases

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// A Fact is the value of one of a script's subjects.
type Fact struct {
	Subject Subject
	Value   string
	Set     bool
}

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
		value = lineage.Bit(r.Complete)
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
		keys := slices.Compact(slices.Sorted(slices.Values(s.SurrogateKeys)))
		return strings.Join(keys, " "), len(keys) > 0
	}
	var names []string
	for _, varied := range s.Vary {
		names = append(names, strings.ToLower(varied.Name))
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", "), len(names) > 0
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

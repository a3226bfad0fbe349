package script

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/jsonpath"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// A value is what a subject holds.
type value struct {
	text string
	set  bool
	// lax makes a value that is not set compare as the empty string.
	lax bool
}

func text(s string) value { return value{text: s, set: true} }
func number(n int) value  { return text(strconv.Itoa(n)) }

func header(h message.Header, name string) value {
	joined, set := h.Joined(message.NewName(name))
	return value{text: joined, set: set}
}

func (v value) String() string {
	if !v.set {
		return "not set"
	}
	return explain.Show(v.text)
}

// A subject is something that a script can look at.
type subject struct {
	name string
	// read is given one of the last command's requests, or nil if there is none.
	read func(*rig.Exchange) (value, error)
	// blame, if set, finds the lines that made the value what it is.
	blame func(q explain.Inquiry, x *rig.Exchange) explain.Blame
	// domain is what the value can be.
	domain domain
}

var subjectNames = []string{
	"resp.status", "resp.response", "resp.body", "resp.completed", "resp.http.NAME", "resp.url", "redirects",
	"bereq.method", "bereq.url", "bereq.body", "bereq.http.NAME", "backend", "backend.address",
	"cached.ttl", "cached.stale_if_error", "cached.stale_while_revalidate", "cached.keys",
	"cached.vary", "cached.hit_for_pass",
	"origin.requests", "origin.concurrent", "flow", "fastly_info.state", "req.restarts", "log", "vcl_SUB:VARIABLE",
}

// A reference is a subject's name, taken apart: whole[index]rest:part.
// In bereq[0].body:user.id the whole is bereq.body.
type reference struct {
	name, whole string
	index       int
	indexed     bool
	part        string
	hasPart     bool
}

func parseReference(name string) reference {
	r := reference{name: name}
	r.whole, r.part, r.hasPart = strings.Cut(name, ":")
	before, rest, _ := strings.Cut(r.whole, "[")
	digits, after, closed := strings.Cut(rest, "]")
	if index, err := strconv.Atoi(digits); closed && err == nil {
		r.whole, r.index, r.indexed = before+after, index, true
	}
	return r
}

// pick returns the index among count items that the reference means, which is
// the last unless it says. A negative index counts from the end.
func (r reference) pick(count int) (at int, exists bool) {
	switch at = r.index; {
	case !r.indexed:
		at = count - 1
	case at < 0:
		at += count
	}
	return at, 0 <= at && at < count
}

func (s *session) subject(name string) (sub subject, err error) {
	ref := parseReference(name)
	switch family, _, _ := strings.Cut(ref.whole, "."); {
	case strings.HasPrefix(family, "vcl_") && ref.hasPart && !ref.indexed:
		sub, err = variableSubject(s.rig, ref)
	case family == "log":
		sub, err = logSubject(s.rig, ref)
	case family == "bereq" || family == "backend":
		sub, err = fetchSubject(s.rig, ref)
	case family == "cached":
		sub = cachedSubject(s.rig, ref)
	case family == "origin":
		sub, err = countSubject(s.rig, ref, &s.backends)
	default:
		sub, err = clientSubject(s.rig, ref)
	}
	if sub.name = name; sub.read == nil && err == nil {
		err = unknownSubject(ref)
	}
	return sub, err
}

// headerName refuses a name that no header can have, which would always read as not set.
func headerName(subject, prefix string) (string, bool) {
	name, ok := strings.CutPrefix(subject, prefix)
	_, err := parseToken(name)
	return name, ok && err == nil
}

func noRequest() error {
	return report.Failf("no request has been made yet").Helpf("make one first, such as: get /")
}

func parseJSONPath(text string) (jsonpath.Path, error) {
	path, err := jsonpath.Parse(text)
	if err != nil {
		return nil, asFailure(err).Helpf(`write one such as user.name, items[0].id or ["a.b"]`)
	}
	return path, nil
}

// inJSON returns the value at a path in a document, which is called what.
func inJSON(path jsonpath.Path, what, document string) (value, error) {
	found, set, err := path.Find(document)
	if err != nil {
		f := report.Failf("%s is not JSON: %v", what, err)
		f.Output = explain.ClipLines(document)
		return value{}, f
	}
	return value{text: found, set: set}, nil
}

// intoJSON narrows a subject that is a body to the value at the reference's path.
func (sub subject) intoJSON(ref reference) (subject, error) {
	path, err := parseJSONPath(ref.part)
	whole := sub.read
	sub.domain, sub.read = domain{}, func(x *rig.Exchange) (value, error) {
		body, err := whole(x)
		if err != nil {
			return body, err
		}
		return inJSON(path, ref.whole, body.text)
	}
	return sub, err
}

func variableSubject(r *rig.Rig, ref reference) (subject, error) {
	state, ok := builtin.LookupState(strings.TrimPrefix(ref.whole, "vcl_"))
	if !ok {
		return subject{}, unknown("subroutine", ref.whole, strings.Split(builtin.Everywhere.String(), ", "))
	}
	read := func(x *rig.Exchange) (value, error) {
		if x == nil {
			return value{}, noRequest()
		}
		_, events := r.History.LastRun(x.Trace, state)
		if events == nil {
			return value{}, report.Failf("%s has not run at an edge POP yet", ref.whole)
		}
		text, set, err := events[len(events)-1].Variables.Read(ref.part)
		return value{text: text, set: set}, err
	}
	blame := func(q explain.Inquiry, x *rig.Exchange) explain.Blame {
		t, events := r.History.LastRun(x.Trace, state)
		if t == nil {
			return explain.Blame{}
		}
		blamed := q.Variable(t, events, ref.part)
		if t != x.Trace {
			const note = "%s did not run for this request; it last ran for %s"
			blamed = blamed.Noting(fmt.Sprintf(note, ref.whole, explain.Outcome(t)))
		}
		return blamed
	}
	return subject{read: read, blame: blame}, nil
}

func unknownSubject(ref reference) error {
	// A header's name is the user's own, so only what comes before it is judged.
	name, known := ref.name, slices.Clone(subjectNames)
	if parts := strings.SplitN(ref.whole, ".", 3); len(parts) == 3 {
		known = append(known, "resp.http."+parts[2], "bereq.http."+parts[2])
	}
	v, _ := builtin.LookupVariable(name)
	switch {
	case v != nil && v.Read != 0:
		states := slices.Collect(v.Read.States())
		return report.Failf("unknown subject %s; did you mean %s:%s?", name, states[0].Sub(), name).
			Helpf("a variable is read as a subroutine left it, so name the subroutine")
	case v == nil && ref.whole != name && slices.Contains(known, ref.whole):
		return report.Failf("unknown subject %s", name).
			Helpf("[N] follows bereq, backend or log; a colon follows a body, log, Set-Cookie or origin.requests")
	case v == nil && diag.Nearest(ref.whole, slices.Values(known)) != "":
		return unknown("subject", ref.whole, known)
	}
	return unknown("subject", name, subjectNames)
}

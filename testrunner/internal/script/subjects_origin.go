package script

import (
	"fmt"
	"slices"

	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// fetchSubject returns a subject that tells of a request that an origin
// received, or the zero subject.
func fetchSubject(r *rig.Rig, ref reference) (subject, error) {
	read, values := fromOrigin(ref.whole)
	if strayPart := ref.hasPart && ref.whole != "bereq.body"; read == nil || strayPart {
		return subject{}, nil
	}
	sub := subject{domain: values}
	sub.read = func(*rig.Exchange) (value, error) {
		received := r.Origins.Requests
		switch at, exists := ref.pick(len(received)); {
		case exists:
			return read(received[at]), nil
		case len(received) == 0:
			return value{}, report.Failf("no origin has received a request yet").
				Helpf("to assert that, write: expect origin.requests == 0")
		}
		return value{}, report.Failf("there is no origin request [%d]: the last is [%d]", ref.index, len(received)-1)
	}
	sub.blame = func(q explain.Inquiry, x *rig.Exchange) explain.Blame { return blameFetch(q, r, ref, x) }
	if ref.hasPart {
		return sub.intoJSON(ref)
	}
	return sub, nil
}

func blameFetch(q explain.Inquiry, r *rig.Rig, ref reference, x *rig.Exchange) (blamed explain.Blame) {
	at, exists := ref.pick(len(r.Origins.Requests))
	if !exists {
		return blamed
	}
	sender, events := r.History.Sender(r.Origins.Requests, at)
	if sender == nil {
		return blamed
	}
	blamed = q.Variable(sender, events, ref.whole)
	switch {
	case sender == x.Trace:
		return blamed
	case slices.Contains(r.History.Offspring(x.Trace), sender):
		return blamed.Noting(fmt.Sprintf("%s is from a request that this one caused: %s",
			ref.name, explain.Outcome(sender)))
	case ref.indexed:
		return blamed.Noting(fmt.Sprintf("%s is from an earlier request: %s", ref.name, explain.Outcome(sender)))
	}
	const note = "this request reached no origin, so %s is from an earlier request: %s"
	if slices.Index(r.History, sender) > slices.Index(r.History, x.Trace) || explain.ReachedOrigin(x.Trace) {
		return blamed.Noting(fmt.Sprintf("%s is from another request: %s", ref.name, explain.Outcome(sender)))
	}
	return blamed.Noting(fmt.Sprintf(note, ref.name, explain.Outcome(sender)))
}

func fromOrigin(name string) (func(*mock.Request) value, domain) {
	switch name {
	case "backend":
		return func(r *mock.Request) value { return text(r.Backend) }, domain{kind: backends}
	case "backend.address":
		return func(r *mock.Request) value { return value{text: r.Address, set: r.Address != ""} }, domain{}
	case "bereq.method":
		return func(r *mock.Request) value { return text(r.Method) }, domain{kind: texts}
	case "bereq.url":
		return func(r *mock.Request) value { return text(r.URL) }, domain{kind: texts}
	case "bereq.body":
		return func(r *mock.Request) value { return text(string(r.Body)) }, domain{kind: texts}
	}
	if field, ok := headerName(name, "bereq.http."); ok {
		return func(r *mock.Request) value { return header(r.Header, field) }, domain{}
	}
	return nil, domain{}
}

// countSubject returns a subject that counts what origins received, or the zero subject.
func countSubject(r *rig.Rig, ref reference, names *backendNames) (subject, error) {
	var count int
	switch {
	case ref.name == "origin.concurrent":
		count = r.Origins.Peak
	case ref.whole != "origin.requests" || ref.indexed:
		return subject{}, nil
	case !ref.hasPart:
		count = r.Origins.Received
	case !r.Running():
		return subject{}, noRequest()
	case !slices.Contains(names.deployed, ref.part):
		return subject{}, unknown("backend", ref.part, names.deployed)
	default:
		for _, received := range r.Origins.Requests {
			if received.Backend == ref.part {
				count++
			}
		}
	}
	read := func(*rig.Exchange) (value, error) { return number(count), nil }
	return subject{read: read, domain: domain{kind: counts}}, nil
}

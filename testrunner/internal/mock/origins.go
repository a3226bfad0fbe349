// Package mock stands in for every origin of a service.
package mock

import (
	"cmp"
	"io"
	"net"
	"slices"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// Origins is a [message.Transport] that answers by rules.
// It is not safe for concurrent use.
type Origins struct {
	// Sleep passes time. An origin always sleeps before it answers, if only for
	// no time, so that other requests get as far as they can.
	Sleep func(time.Duration)
	// Rules are tried from the last to the first.
	Rules []*Rule
	// Otherwise, if set, makes the rule for a request that none of them matches.
	Otherwise func(*Request) *Rule

	// Requests are those that reached an origin, probes aside. Received counts
	// them, and Last is the latest.
	Requests []*Request
	Received int
	Last     *Request
	// Peak is the most requests that were in flight at once.
	Peak int
	// Unmatched is the first request for which there was no rule.
	Unmatched *Request

	inFlight int
	// answered counts the fetches of each rule that has Times.
	answered map[*Rule]int
}

// A Request is what an origin was sent.
type Request struct {
	// Address is the backend's as it was declared, such as https://app.example:443, or empty.
	Backend, Address string
	Method, URL      string
	Header           message.Header
	Body             []byte
}

// RoundTrip answers a fetch by the newest rule that matches it.
func (o *Origins) RoundTrip(f *message.Fetch) (*message.Response, error) {
	rule := o.match(f)
	if f.Probe {
		return probe(rule, f)
	}
	var received *Request
	if rule == nil {
		received = record(f)
		if o.Otherwise != nil {
			rule = o.Otherwise(received)
		}
	}
	switch {
	case rule == nil:
		o.Unmatched = cmp.Or(o.Unmatched, received)
		return nil, message.ConnectionRefused
	case rule.Fail == Refuse:
		o.Sleep(rule.Delay)
		return nil, message.ConnectionRefused
	case rule.Fail == Timeout:
		o.Sleep(f.Timeouts.Connect)
		return nil, message.ConnectTimeout
	}

	if received == nil {
		received = record(f)
	}
	o.Requests, o.Received, o.Last = append(o.Requests, received), o.Received+1, received
	o.inFlight++
	o.Peak = max(o.Peak, o.inFlight)
	waited, err := within(rule.Delay, f.Timeouts.FirstByte, f.Timeouts.Fetch, message.FirstByteTimeout)
	o.Sleep(waited)
	o.inFlight--
	switch {
	case err != nil:
		return nil, err
	case rule.Fail == Reset:
		return nil, message.ReadError
	}
	resp := rule.answer(f)
	o.pace(resp, rule, f.Timeouts)
	return resp, nil
}

// match returns the rule for a fetch, which uses up one of its Times. A probe does not.
func (o *Origins) match(f *message.Fetch) *Rule {
	for _, rule := range slices.Backward(o.Rules) {
		if !rule.matches(f) || o.UsedUp(rule) {
			continue
		}
		if rule.Times > 0 && !f.Probe {
			if o.answered == nil {
				o.answered = make(map[*Rule]int)
			}
			o.answered[rule]++
		}
		return rule
	}
	return nil
}

// UsedUp reports whether a rule has answered as many times as it was to.
func (o *Origins) UsedUp(rule *Rule) bool { return rule.Times > 0 && o.answered[rule] >= rule.Times }

func record(f *message.Fetch) *Request {
	body := f.Body.Bytes
	if f.Body.Stream != nil {
		body, _ = io.ReadAll(f.Body.Stream) // an origin keeps as much as arrives
	}
	return &Request{f.Backend.Name, address(f.Backend), f.Method, f.URL, f.Header.Clone(), body}
}

// Host is where the backends of a test point that are declared with no address.
const Host = "origin.invalid"

func address(b *check.Backend) string {
	if b.Declared.Host == Host {
		return ""
	}
	scheme := "http://"
	if b.Declared.TLS {
		scheme = "https://"
	}
	return scheme +
		net.JoinHostPort(b.Declared.Host, b.Declared.Port)
}

// probe answers a health check at once, so that probes never move the clock.
func probe(rule *Rule, f *message.Fetch) (*message.Response, error) {
	switch {
	case rule == nil:
		rule = &Rule{Status: f.Backend.Probe.ExpectedStatus}
	case rule.Fail != "":
		return nil, message.ConnectionRefused
	}
	if _, err := within(rule.Delay, f.Backend.Probe.Timeout, 0, message.FirstByteTimeout); err != nil {
		return nil, err
	}
	return rule.answer(f), nil
}

// within returns how much of a pause the edge sits through, and why it gives
// up if it does. It waits for limit at most, and has left until the fetch as a
// whole times out. Zero is no bound.
func within(pause, limit, left time.Duration, late message.Failure) (time.Duration, error) {
	var err error
	if limit > 0 && pause > limit {
		pause, err = limit, late
	}
	if left > 0 && pause > left {
		pause, err = left, message.FetchTimeout
	}
	return pause, err
}

// pace turns the body into a stream, if the rule has it arrive in pieces.
func (o *Origins) pace(resp *message.Response, rule *Rule, timeouts check.Timeouts) {
	whole, chunked := resp.Body.Bytes, resp.Header.Has(transferEncoding)
	if inPieces := chunked || rule.Cut || rule.Stall != 0; len(whole) == 0 || !inPieces {
		return
	}
	s := &stream{first: whole[:len(whole)/2], second: whole[len(whole)/2:]}
	if rule.Cut {
		s.first = whole[:min(rule.CutAt, len(whole))]
	}
	s.between = func() error {
		left := timeouts.Fetch
		if left > 0 {
			left = max(left-rule.Delay, 1)
		}
		waited, err := within(rule.Stall, timeouts.BetweenBytes, left, message.BetweenBytesTimeout)
		o.Sleep(waited)
		if err == nil && rule.Cut {
			return message.ReadError
		}
		return err
	}
	resp.Body = message.Body{Stream: io.NopCloser(s), Length: int64(len(whole))}
	if chunked {
		resp.Header.Unset(transferEncoding)
		resp.Header.Unset(contentLength)
		resp.Body.Length = message.UnknownLength
	}
}

// A stream is a body in two parts, between which something happens.
type stream struct {
	first, second []byte
	between       func() error
	err           error
}

func (s *stream) Read(p []byte) (int, error) {
	if len(s.first) == 0 && s.between != nil {
		if s.err, s.between = s.between(), nil; s.err == nil {
			s.first = s.second
		}
	}
	if len(s.first) == 0 {
		return 0, cmp.Or(s.err, io.EOF)
	}
	n := copy(p, s.first)
	s.first = s.first[n:]
	return n, nil
}

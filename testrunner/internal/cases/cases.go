// Package cases holds what the search tries: a [Case] is a few requests and
// the world that they meet.
//
// A case can say only what a script can, so that each one prints as a script.
// A [Service] runs it on the same rig as a script, and the [Fact]s of its
// outcome are a script's subjects.
package cases

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// A Case is some rounds on an edge that starts empty. One that has been run is
// shared and never changed: [Case.With] makes the next.
type Case struct {
	// Shielded puts a shield before every backend that has none.
	Shielded bool
	// Healthy names the backends whose health checks are overruled.
	Healthy   []string
	Items     []Item
	Entries   []Entry
	Overrides []Override
	// Draws, if there are any, fix VCL's random draws at fractions of their ranges.
	Draws  []float64
	Rounds []Round
}

// An Item is set in a dictionary, or deleted from it.
type Item struct {
	Table, Key, Value string
	Deleted           bool
}

// An Entry is an address that is added to an ACL.
type Entry struct {
	ACL  string
	Addr netip.Addr
}

// An Override fixes a variable.
type Override struct{ Variable, Value string }

// A Round is a request, and what happens just before it.
type Round struct {
	Advance time.Duration
	// Down names the backends that are sick from now on.
	Down []string
	// Overrides are fixed from now on, as for a client in another country.
	Overrides []Override
	// PurgeKey, if not empty, is purged. SoftPurge only marks its objects stale.
	PurgeKey            string
	SoftPurge, PurgeAll bool
	// Answers are the origins' rules, of which the last that matches wins.
	// The first matches everything.
	Answers []mock.Rule

	rig.Request
	// Parallel is how many clients send the request at once, if more than one.
	Parallel int
}

// Host is where a request goes unless it says otherwise.
const Host = "example.com"

// PurgeToken is the Fastly-Key that a script's purge command sends.
const PurgeToken = "test"

// HostAmong returns a host that a service with those domains answers for.
func HostAmong(domains []string) string {
	if len(domains) == 0 || slices.Contains(domains, Host) {
		return Host
	}
	return strings.Replace(domains[0], "*", "www", 1)
}

// PlainAnswer returns what origins say unless a case needs something else.
func PlainAnswer() mock.Rule { return mock.Rule{Path: "*", Status: http.StatusOK} }

// Plain returns the least case: GET / and an origin that answers 200.
func Plain() *Case {
	request := rig.Request{Method: http.MethodGet, URL: rig.URL{Host: Host, Path: "/"}}
	return &Case{Rounds: []Round{{Answers: []mock.Rule{PlainAnswer()}, Request: request}}}
}

// An Edit changes a case.
type Edit func(*Case)

// With returns a copy of the case with some edits.
func (c *Case) With(edits ...Edit) *Case {
	edited := &Case{
		Shielded: c.Shielded, Healthy: slices.Clone(c.Healthy), Items: slices.Clone(c.Items),
		Entries: slices.Clone(c.Entries), Overrides: slices.Clone(c.Overrides), Draws: slices.Clone(c.Draws),
	}
	for _, round := range c.Rounds {
		edited.Rounds = append(edited.Rounds, round.clone())
	}
	for _, edit := range edits {
		edit(edited)
	}
	return edited
}

func (s Round) clone() Round {
	s.Down, s.Header, s.Answers = slices.Clone(s.Down), s.Header.Clone(), slices.Clone(s.Answers)
	s.Overrides = slices.Clone(s.Overrides)
	for i := range s.Answers {
		s.Answers[i].Header = s.Answers[i].Header.Clone()
	}
	return s
}

// Last returns the last round, which is the one that a case is about.
func (c *Case) Last() *Round { return &c.Rounds[len(c.Rounds)-1] }

// IsOneRequest reports whether a single client makes a single request.
func (c *Case) IsOneRequest() bool { return len(c.Rounds) == 1 && c.Last().Parallel <= 1 }

// Repeat adds a round with the last one's request and answers, and returns it.
func (c *Case) Repeat() *Round {
	last := c.Last().clone()
	c.Rounds = append(c.Rounds, Round{Answers: last.Answers, Request: last.Request})
	return c.Last()
}

// SetItem adds an item, in place of any with the same key.
func (c *Case) SetItem(item Item) {
	same := func(other Item) bool { return other.Table == item.Table && other.Key == item.Key }
	c.Items = append(slices.DeleteFunc(c.Items, same), item)
}

// SetOverride adds an override, in place of any of the same variable.
func (c *Case) SetOverride(o Override) {
	same := func(other Override) bool { return other.Variable == o.Variable }
	c.Overrides = append(slices.DeleteFunc(c.Overrides, same), o)
}

// EditAnswers applies an edit to each of the round's answers.
func (s *Round) EditAnswers(edit func(*mock.Rule)) {
	for i := range s.Answers {
		edit(&s.Answers[i])
	}
}

// Size orders cases by how much there is to read.
func (c *Case) Size() int {
	const emptyHeader = 20 // which is short, but needs a second look
	text, _ := c.Text()
	return len(text) + emptyHeader*(strings.Count(text, ":\n")+strings.Count(text, ": -"))
}

// Smaller returns c if it has less to read than the best so far, which may be nil.
func Smaller(best, c *Case) *Case {
	if best == nil || c.Size() < best.Size() {
		return c
	}
	return best
}

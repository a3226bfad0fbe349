// Package house tries to break a house rule: something that must hold for every
// request of a kind, such as "nothing under /admin is cached".
package house

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// A Rule says that one test holds for each request for which some others do.
type Rule struct {
	Holds Test
	When  []Test
}

// A Test is something that is asked of a subject.
type Test struct {
	Subject Subject
	Holds   func(value string, set bool) bool
	// Examples are values for which it holds, if any are known.
	Examples []string
}

// A Subject is a part of a request as the client sent it, of the origin's
// answer as it came, or of what a script can expect.
type Subject struct {
	name string
	// outcome is set for the last of those.
	outcome *cases.Subject
}

func (s Subject) String() string { return s.name }

// SubjectNames lists the subjects.
func SubjectNames() []string {
	return append([]string{
		"req.url", "req.url.path", "req.method", "req.protocol", "req.http.NAME", "beresp.status", "beresp.http.NAME",
		"fastly_info.state", "req.restarts",
	}, cases.SubjectNames()...)
}

// LookupSubject returns the subject that has a name.
func LookupSubject(name string) (Subject, bool) {
	if s, ok := cases.LookupSubject(name); ok {
		return Subject{name, &s}, s.Header == "" || memconn.IsToken(s.Header)
	}
	_, header, isHeader := strings.Cut(name, ".http.")
	known := strings.TrimSuffix(name, header)
	if isHeader {
		known += "NAME"
	}
	wellSpelled := !isHeader || memconn.IsToken(header)
	return Subject{name: name}, wellSpelled && slices.Contains(SubjectNames(), known)
}

type value struct {
	text string
	set  bool
}

// values returns what a subject holds after a round: one value for each fetch, if it is about fetches.
func (s Subject) values(round *cases.Round, o *cases.Outcome) (values []value) {
	switch {
	case s.outcome != nil && s.outcome.Aspect.OfFetch():
		for fetch := range o.Fetches {
			fact := o.Fact(cases.Subject{Aspect: s.outcome.Aspect, Header: s.outcome.Header, Fetch: fetch})
			values = append(values, value{fact.Value, fact.Set})
		}
		return values
	case s.name == "origin.requests":
		return []value{{strconv.Itoa(len(o.Fetches)), true}}
	case s.outcome != nil:
		fact := o.Fact(*s.outcome)
		return []value{{fact.Value, fact.Set}}
	case s.name == "fastly_info.state":
		return []value{{o.Trace.CacheState, true}}
	case s.name == "req.restarts":
		return []value{{strconv.Itoa(o.Trace.Restarts), true}}
	case strings.HasPrefix(s.name, "beresp."):
		at := o.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Origin && e.Exchange.Err == nil })
		if at < 0 {
			return nil
		}
		answer := o.Trace.Events[at].Exchange.Response
		if name, isHeader := strings.CutPrefix(s.name, "beresp.http."); isHeader {
			text, set := cases.Header(answer.Header, name)
			return []value{{text, set}}
		}
		return []value{{strconv.Itoa(answer.Status), true}}
	}
	return []value{s.sent(round)}
}

func (s Subject) ofRequest() bool {
	return strings.HasPrefix(s.name, "req.") && s.name != "req.restarts"
}

func (s Subject) sent(round *cases.Round) value {
	path, _ := cases.SplitURL(round.URL.Path)
	switch strings.ToLower(s.name) {
	case "req.url":
		return value{round.URL.Path, true}
	case "req.url.path":
		return value{path, true}
	case "req.method":
		return value{round.Method, true}
	case "req.protocol":
		if round.URL.TLS {
			return value{"https", true}
		}
		return value{"http", true}
	case "req.http.host":
		return value{round.URL.Host, true}
	}
	text, set := cases.Header(round.Header, strings.TrimPrefix(s.name, "req.http."))
	return value{text, set}
}

// impose gives a subject that is an input a value. A URL may keep what it had, after the example.
func (s Subject) impose(round *cases.Round, example string, keep bool) {
	header, isHeader := strings.CutPrefix(s.name, "req.http.")
	switch {
	case strings.HasPrefix(s.name, "req.url"):
		if keep {
			example = strings.TrimSuffix(example, "/") + round.URL.Path
		}
		if round.URL.Path = example; !strings.HasPrefix(example, "/") {
			round.URL.Path = "/a" + example
		}
	case s.name == "req.method":
		round.Method = example
	case s.name == "req.protocol":
		round.URL.TLS = example == "https"
	case isHeader && strings.EqualFold(header, "Host"):
		round.URL.Host = example
	case isHeader:
		cases.SetHeader(&round.Header, header, example)
	case s.name == "beresp.status":
		if status, err := strconv.Atoi(example); err == nil && status >= 200 && status <= 999 {
			round.EditAnswers(func(r *mock.Rule) { r.Status = status })
		}
	case strings.HasPrefix(s.name, "beresp.http."):
		round.EditAnswers(func(r *mock.Rule) { cases.SetHeader(&r.Header, s.name[len("beresp.http."):], example) })
	}
}

// A Verdict is what came of trying to break a rule.
type Verdict struct {
	// Applied counts the cases that the rule had a say in, of those Tried.
	Applied, Tried int
	// Breach is the least case that breaks it, or nil.
	Breach *cases.Case
	Fact   Fact
	// Cause is the statement that gave the value, or else the last that ended a state. It may be nil.
	Cause check.Stmt
	Flow  string
}

// A Fact is the value that broke a rule.
type Fact struct {
	cases.Fact
	Subject Subject
}

// Check searches for a request that breaks a rule. Every case has the data of world.
func Check(ctx context.Context, service *cases.Service, r Rule, world *cases.Case, o search.Options) (Verdict, error) {
	var v Verdict
	data := &cases.Case{Items: world.Items, Entries: world.Entries, Overrides: world.Overrides}
	o.Adapt = func(c *cases.Case) []*cases.Case { return r.variants(search.WithData(c, data)) }
	o.Seeds = append(o.Seeds, r.examples()...)
	o.Judge = func(c *cases.Case, results []*cases.Result) func() {
		applies, breach := r.judge(c, results[0])
		return func() {
			if applies {
				v.Applied++
			}
			if breach != nil {
				v.Breach = cases.Smaller(v.Breach, c)
			}
		}
	}
	found, err := search.Run(ctx, o, service)
	if v.Tried = found.Tried; err != nil || v.Breach == nil {
		return v, err
	}
	v.Breach = search.Shrink(v.Breach, func(c *cases.Case) bool {
		_, breach := r.judge(c, service.Run(ctx, search.WithData(c, data), trace.States))
		return breach != nil
	})
	v.Breach = search.WithData(v.Breach, data)
	result := service.Run(ctx, v.Breach, trace.Terms)
	if _, breach := r.judge(v.Breach, result); breach != nil {
		v.Fact = Fact{cases.Fact{Value: breach.text, Set: breach.set}, r.Holds.Subject}
		v.Cause, v.Flow = causeOf(result.Last(), r.Holds.Subject), result.Last().Trace.Flow()
	}
	return v, ctx.Err()
}

// judge holds a case's last request against the rule. Earlier ones are the last of shorter cases.
func (r Rule) judge(c *cases.Case, result *cases.Result) (applies bool, breach *value) {
	if result.Err != nil {
		return false, nil
	}
	for _, test := range r.When {
		if !slices.ContainsFunc(test.Subject.values(c.Last(), result.Last()),
			func(v value) bool { return test.Holds(v.text, v.set) }) {
			return false, nil
		}
	}
	values := r.Holds.Subject.values(c.Last(), result.Last())
	if i := slices.IndexFunc(values, func(v value) bool { return !r.Holds.Holds(v.text, v.set) }); i >= 0 {
		return true, &values[i]
	}
	return len(values) > 0, nil
}

// variants returns a case, and copies of it that are made to fit the rule. The
// case itself is still run, since it may be the way to a branch.
func (r Rule) variants(c *cases.Case) []*cases.Case {
	all := []*cases.Case{c}
	for _, keep := range [...]bool{false, true} {
		all = append(all, c.With(func(c *cases.Case) {
			for _, test := range r.When {
				sent := test.Subject.sent(c.Last())
				alreadyHolds := test.Subject.ofRequest() && test.Holds(sent.text, sent.set)
				if len(test.Examples) == 0 || alreadyHolds {
					continue
				}
				for i := range c.Rounds {
					test.Subject.impose(&c.Rounds[i], test.Examples[0], keep)
				}
			}
		}))
	}
	// A rule about a header is most easily broken by a client or an origin that sends it.
	if s := r.Holds.Subject.outcome; s != nil && s.Header != "" {
		sender := Subject{name: "beresp.http." + s.Header}
		if s.Aspect.OfFetch() {
			sender.name = "req.http." + s.Header
		}
		all = append(all, all[1].With(func(c *cases.Case) {
			sender.impose(c.Last(), search.Plausible(s.Header), false)
		}))
	}
	return all
}

// examples returns a seed for each example of each condition.
func (r Rule) examples() (seeds []*cases.Case) {
	for _, test := range r.When {
		for _, example := range test.Examples {
			seeds = append(seeds, cases.Plain().With(func(c *cases.Case) {
				test.Subject.impose(c.Last(), example, false)
			}))
		}
	}
	return seeds
}

func causeOf(o *cases.Outcome, s Subject) check.Stmt {
	if s.outcome != nil {
		if statements := o.SliceOf(*s.outcome, false).Statements(); len(statements) > 0 {
			return statements[0]
		}
	}
	decides := builtin.Recv
	if s.outcome != nil && s.outcome.Aspect.OfResponse() {
		decides = builtin.Deliver
	}
	if at := o.Exit(decides); at >= 0 {
		return o.Events().Statement(at)
	}
	return nil
}

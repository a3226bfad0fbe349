package script

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// A placement is a way in which Fastly could spread a script's requests.
type placement struct {
	// name completes "the answer differs ...".
	name string
	// only, if set, is the node that delivers every request.
	only string
	// roams moves on to the next delivery node with each command.
	roams                 bool
	unclustered, shielded bool
	seed                  uint64
}

var (
	asWritten = placement{}
	// reseeded shows what differs by chance alone, which is no placement's doing.
	reseeded = placement{seed: 1}

	alternatives = []placement{
		{name: "on another delivery node", roams: true},
		{name: "on the primary node", only: "primary"},
		// On one node, or answers would differ only since the caches are not shared.
		{name: "with clustering off", unclustered: true, only: "1"},
		{name: "through a shield", shielded: true},
	}
)

// node returns where the ith request of a script's nth round is delivered,
// given the node that the script asked for, if any.
func (p placement) node(asked string, n, i int) string {
	if p.roams {
		return rig.DeliveryNode(n + i + 1)
	}
	return cmp.Or(p.only, asked, rig.DeliveryNode(i))
}

// A change is a part of one answer that a replay got differently.
type change struct {
	round, client int
	subject       string
	usual, other  value
}

// A finding is the changes to one command's answer, and the placements that
// all brought exactly those about.
type finding struct {
	changes    []change
	replay     *session
	placements []string
}

// usualAnswers are those that a script got as it is written.
type usualAnswers struct {
	rounds  []round
	history explain.History
	// ignoredHeaders may differ in a replay.
	ignoredHeaders []string
}

// explore replays a session that has passed under each other placement.
func explore(ctx context.Context, s *session) ([]*report.Failure, error) {
	if len(s.client.rounds) == 0 {
		return nil, nil
	}
	answers := usualAnswers{s.client.rounds, s.rig.History, s.ExploreIgnore}
	var failures []*report.Failure
	var findings []*finding
	var byChance []change
	for _, p := range append([]placement{reseeded}, alternatives...) {
		o := s.Options
		o.Verbose, o.Update, o.Coverage, o.Debug = false, false, nil, nil
		replay := newSession(s.plan, o, p)
		replay.original = s
		result, err := replay.play(ctx)
		switch {
		case err != nil:
			return nil, err
		case result.Status == report.Failed && p != reseeded:
			result.Failures[0].Message = p.name + ", " + result.Failures[0].Message
			failures = append(failures, result.Failures...)
		case result.Status == report.Failed:
		case p == reseeded:
			byChance = slices.Concat(answers.changesIn(&replay.client, nil)...)
		default:
			findings = addFindings(findings, replay, answers.changesIn(&replay.client, byChance))
		}
	}
	for _, f := range findings {
		failures = append(failures, answers.describe(f))
	}
	slices.SortStableFunc(failures, func(a, b *report.Failure) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return failures, nil
}

func addFindings(findings []*finding, replay *session, rounds [][]change) []*finding {
	for _, changes := range rounds {
		at := slices.IndexFunc(findings, func(f *finding) bool { return slices.Equal(f.changes, changes) })
		if at < 0 {
			at, findings = len(findings), append(findings, &finding{changes: changes, replay: replay})
		}
		findings[at].placements = append(findings[at].placements, replay.placement.name)
	}
	return findings
}

// changesIn returns, for each round that went differently, what changed for the
// first of its clients who could tell.
func (u usualAnswers) changesIn(replay *client, ignored []change) [][]change {
	var rounds [][]change
	for n, usual := range u.rounds[:min(len(u.rounds), len(replay.rounds))] {
		other := replay.rounds[n]
		for i := 0; other.command == usual.command && i < min(len(usual.exchanges), len(other.exchanges)); i++ {
			var changes []change
			for _, name := range u.visible(usual.exchanges[i], other.exchanges[i]) {
				c := change{round: n, client: i, subject: name}
				c.usual, c.other = comparableValue(name, usual.exchanges[i]), comparableValue(name, other.exchanges[i])
				if c.usual != c.other &&
					!slices.ContainsFunc(ignored, func(d change) bool { return d.round == n && d.subject == name }) {
					changes = append(changes, c)
				}
			}
			if changes != nil {
				rounds = append(rounds, changes)
				break
			}
		}
	}
	return rounds
}

// visible returns the subjects that must not depend on the placement.
func (u usualAnswers) visible(exchanges ...*rig.Exchange) []string {
	subjects := []string{"resp.status"}
	if exchanges[0].Trace.Request.Method != "PURGE" { // whose answer names the node
		subjects = append(subjects, "resp.body")
	}
	done := slices.Clone(u.ignoredHeaders)
	for _, x := range exchanges {
		for _, field := range x.Response.Header {
			name := field.Name.String()
			same := func(other string) bool { return strings.EqualFold(name, other) }
			if _, err := parseToken(name); err == nil && !cases.DescribesRoute(name) &&
				!slices.ContainsFunc(done, same) {
				subjects, done = append(subjects, "resp.http."+name), append(done, name)
			}
		}
	}
	return subjects
}

// comparableValue returns a subject's value, less the line of Fastly's error page
// that names the node and the request.
func comparableValue(subject string, x *rig.Exchange) value {
	read, _ := fromClient(subject)
	v := read(x)
	if subject == "resp.body" {
		v.text = cases.WithoutErrorDetails(v.text)
	}
	return v
}

func (u usualAnswers) describe(found *finding) *report.Failure {
	first := found.changes[0]
	usual := u.rounds[first.round].exchanges[first.client]
	other := found.replay.client.rounds[first.round].exchanges[first.client]
	f := report.Failf("%s differs %s", first.subject, strings.Join(found.placements, ", and "))
	f.Span = u.rounds[first.round].command.Span
	var blamed explain.Blame
	for _, c := range found.changes {
		f.Add(c.subject, fmt.Sprintf("%s as written, but then %s", c.usual, c.other))
		if isLong := explain.IsLong(c.usual.text) || explain.IsLong(c.other.text); isLong && f.Output == "" {
			f.Output = explain.Difference("as written", found.placements[0], c.usual.text, c.other.text)
		}
		blamed = blamed.And(u.history.BlameResponse(usual.Trace, c.subject)).
			And(found.replay.rig.History.BlameResponse(other.Trace, c.subject))
	}
	_ = explain.Request(f, usual.Trace, blamed.And(explain.BlameTurn(usual.Trace, other.Trace)))
	shareFiles(f)
	f.Add("but then", other.Trace.Flow())
	if name, isHeader := strings.CutPrefix(first.subject, "resp.http."); isHeader {
		f.Helpf("if this header is meant to differ, pass --explore-ignore %s", name)
	}
	return f
}

// shareFiles moves places from two loads of one file into the first of them,
// so that they are shown in one excerpt.
func shareFiles(f *report.Failure) {
	for i := range f.Related {
		span := &f.Related[i].Span
		for _, earlier := range f.Related[:i] {
			if file := earlier.Span.File; file.Name == span.File.Name && file.Text == span.File.Text {
				span.File = file
			}
		}
	}
}

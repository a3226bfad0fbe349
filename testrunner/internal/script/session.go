package script

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/sim"
	"github.com/vcl/vcl/testrunner/report"
)

// A session is one run of a script, on an edge of its own.
type session struct {
	Options
	script    *archive.Archive
	placement placement
	// original is the session that this one replays, or nil.
	original *session
	ctx      context.Context
	work     string // $WORK
	address  string // that of $EDGE_URL, if it is open
	// ts is known once one of this package's commands has run.
	ts *testscript.TestScript
	// searched is the output that the running command looks through,
	// which testscript forgets before a failure can show it.
	searched string
	// badCondition reaches the end only as text otherwise, without its help.
	badCondition *report.Failure
	// at is the command that is running.
	at atomic.Pointer[archive.Command]

	// mu guards the rest from the clients that come by $EDGE_URL.
	mu      sync.Mutex
	world   *sim.World
	random  *rand.PCG
	origins *mock.Origins
	edge    *localserve.Edge
	// deployed is when the program was, and zero until there is one.
	deployed time.Time
	// backends names those of every program so far, and ruleBackends the ones
	// that origin rules ask for.
	backends     []string
	ruleBackends []archive.Word

	// traces holds every request that has finished, in that order.
	traces []*trace.Trace
	// served holds the client's request that a task has just served.
	served map[*sim.Task]*trace.Trace
	// steps holds the requests of each command that made some.
	steps    []step
	captured map[*archive.Command]string

	asserted bool
	edits    []diag.Edit
	log      strings.Builder
	failure  *report.Failure
	fatal    error
}

func newSession(script *archive.Archive, o Options, p placement) *session {
	s := &session{
		Options:   o,
		script:    script,
		placement: p,
		world:     sim.New(),
		random:    rand.NewPCG(p.seed, 0),
		served:    make(map[*sim.Task]*trace.Trace),
		captured:  make(map[*archive.Command]string),
	}
	s.origins = &mock.Origins{Sleep: s.world.Sleep}
	s.edge = localserve.New(localserve.Options{
		FixedPlacement: true,
		NoClustering:   p.unclustered,
		Clock:          s.world,
		Scheduler:      s.world,
		Rand:           rand.New(s.random),
		Transport:      s.origins,
		Detail:         s.detail(),
		Observe:        s.observe,
	})
	return s
}

// detail asks for every statement and variable only if something will look.
func (s *session) detail() trace.Detail {
	if s.Debug != nil {
		return trace.Steps
	}
	readsVariable := func(w archive.Word) bool { return w.Varies || strings.HasPrefix(w.Text, "vcl_") }
	if s.Coverage != nil || s.Explore ||
		slices.ContainsFunc(s.script.Commands, func(c archive.Command) bool { return slices.ContainsFunc(c.Words, readsVariable) }) {
		return trace.Statements
	}
	return trace.Writes
}

func (s *session) observe(t *trace.Trace) {
	s.traces = append(s.traces, t)
	if t.Cause == trace.Client {
		s.served[s.world.Current()] = t
	}
	if s.Coverage != nil {
		s.Coverage.AddTrace(t)
	}
	s.tellRequest(t)
	s.tellDebugger(t)
}

// settle runs tasks on the edge, and all that follows from them, to the end.
func (s *session) settle(tasks ...func()) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = bug(value)
		}
	}()
	known := len(s.traces)
	for _, task := range tasks {
		s.world.Go(task)
	}
	if err := s.world.Settle(s.ctx); err != nil {
		return err
	}
	fresh := s.traces[known:]
	for _, t := range fresh {
		if at := slices.IndexFunc(t.Events, func(e trace.Event) bool { return e.Kind == trace.Fault }); at >= 0 {
			f := report.Failf("the request could not be run: %s", t.Events[at].Value)
			f.Related = related(t.Events[at].Span, "here")
			describe(f, t)
			return f
		}
	}
	if s.origins.Unmatched != nil {
		return s.unmatched(s.origins.Unmatched, fresh)
	}
	return nil
}

// onEdge calls the edge from a task, as it may start others or wait for them.
func (s *session) onEdge(change func() error) error {
	if err := s.needService(); err != nil {
		return err
	}
	var refused error
	if err := s.settle(func() { refused = change() }); err != nil {
		return err
	}
	return refused
}

// probe sends the health checks that are due.
func (s *session) probe() error { return s.settle(s.edge.RunProbes) }

// advance moves the clock, and stops on the way wherever a probe is due.
func (s *session) advance(by time.Duration) error {
	end := s.world.Now().Add(by)
	for !s.deployed.IsZero() && s.world.Now().Before(end) {
		s.world.MoveTo(s.nextProbe(end))
		if err := s.probe(); err != nil {
			return err
		}
	}
	s.world.MoveTo(end)
	return nil
}

// nextProbe returns when the next probe that matters is due, or end. Rules stay
// as they are meanwhile, so only a backend's last window of probes can matter.
func (s *session) nextProbe(end time.Time) time.Time {
	next := end
	for _, b := range s.edge.Program().Backends {
		if b.Probe == nil || b.Probe.Interval <= 0 {
			continue
		}
		interval, from := b.Probe.Interval, s.world.Now()
		if matters := end.Add(-interval * time.Duration(b.Probe.Window+1)); matters.After(from) {
			from = matters
		}
		if due := from.Add(interval - from.Sub(s.deployed)%interval); due.Before(next) {
			next = due
		}
	}
	return next
}

// Package rig is the bench on which a test runs: an edge whose clock, scheduler
// and origins are simulated, and the clients that send it requests.
package rig

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/sim"
	"github.com/vcl/vcl/testrunner/report"
)

// Options shape a [Rig].
type Options struct {
	NoClustering bool
	Seed         uint64
	// Observe gets the trace of each finished request, in that much Detail.
	Detail  trace.Detail
	Observe func(*trace.Trace)
}

// A Rig is an edge with empty caches. It is not safe for concurrent use.
type Rig struct {
	World   *sim.World
	Origins *mock.Origins
	Edge    *localserve.Edge
	// History holds every request that has finished.
	History explain.History

	seed   uint64
	random *rand.PCG
	// deployed is when the program was, and zero until there is one.
	deployed time.Time
	// served holds the client's request that a task has just served.
	served map[*sim.Task]*trace.Trace
}

// New returns a rig with no service.
func New(o Options) *Rig {
	r := &Rig{World: sim.New(), seed: o.Seed, random: rand.NewPCG(o.Seed, 0), served: map[*sim.Task]*trace.Trace{}}
	r.Origins = &mock.Origins{Sleep: r.World.Sleep}
	r.Edge = localserve.New(localserve.Options{
		FixedPlacement: true,
		NoClustering:   o.NoClustering,
		Clock:          r.World,
		Scheduler:      r.World,
		Rand:           rand.New(r.random),
		Transport:      r.Origins,
		Detail:         o.Detail,
		Observe: func(t *trace.Trace) {
			r.History = append(r.History, t)
			if t.Cause == trace.Client {
				r.served[r.World.Current()] = t
			}
			if o.Observe != nil {
				o.Observe(t)
			}
		},
	})
	return r
}

// Deploy starts a program, and keeps the caches.
func (r *Rig) Deploy(program *check.Program) error {
	err := r.Edge.Deploy(program)
	if err == nil {
		r.deployed = r.World.Now()
	}
	return err
}

// Reset leaves the rig as it was when its program had just been deployed.
func (r *Rig) Reset() {
	*r.World, *r.Origins, r.History = *sim.New(), mock.Origins{Sleep: r.World.Sleep}, nil
	clear(r.served)
	if r.Edge.Reset(); r.Running() {
		r.deployed = r.World.Now()
	}
}

// DeliveryNode returns where the ith of some requests lands that name no node.
func DeliveryNode(i int) string {
	const deliveryNodes = 3
	return strconv.Itoa(i%deliveryNodes + 1)
}

// EditACL removes any entry for a network from an ACL and, if add is true, adds this one.
func (r *Rig) EditACL(name string, entry project.ACLEntry, add bool) error {
	entries, err := r.Edge.ACL(name)
	if err != nil {
		return err
	}
	sameNetwork := func(e project.ACLEntry) bool { return e.Prefix.Masked() == entry.Prefix.Masked() }
	listed := slices.ContainsFunc(entries, func(e project.ACLEntry) bool {
		return sameNetwork(e) && e.Negated == entry.Negated
	})
	if !add && !listed {
		return ErrNotListed
	}
	if entries = slices.DeleteFunc(entries, sameNetwork); add {
		entries = append(entries, entry)
	}
	return r.Edge.SetACL(name, entries)
}

// ErrNotListed says that an ACL lacks the entry that was to be removed.
var ErrNotListed = errors.New("the ACL has no such entry")

// Running reports whether a program has been deployed.
func (r *Rig) Running() bool { return !r.deployed.IsZero() }

// Reseed starts the nth stream of random numbers, so that what one request
// draws does not change what the next one gets.
func (r *Rig) Reseed(n int) { r.random.Seed(r.seed, uint64(n)) }

// An UnmatchedError says that no rule told origins how to answer a fetch.
type UnmatchedError struct {
	Fetch *mock.Request
	// Trace is that of the request that finished last, or nil.
	Trace *trace.Trace
}

func (e *UnmatchedError) Error() string {
	return "no origin rule matches " + e.Fetch.Method + " " + e.Fetch.URL + ", which was sent to " + e.Fetch.Backend
}

// Settle runs tasks on the edge, and all that follows from them, to the end.
func (r *Rig) Settle(ctx context.Context, tasks ...func()) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = Bug(value)
		}
	}()
	known := len(r.History)
	r.Origins.Unmatched = nil
	for _, task := range tasks {
		r.World.Go(task)
	}
	if err := r.World.Settle(ctx); err != nil {
		return err
	}
	var last *trace.Trace
	for _, last = range r.History[known:] {
		if at := slices.IndexFunc(last.Events, func(e trace.Event) bool { return e.Kind == trace.Fault }); at >= 0 {
			fault := &last.Events[at]
			f := report.Failf("the request could not be run: %s", fault.Value)
			return explain.Request(f, last, explain.At(fault.Span, "here"))
		}
	}
	if r.Origins.Unmatched != nil {
		return &UnmatchedError{r.Origins.Unmatched, last}
	}
	return nil
}

// Failure returns an error as the failure of a test, with its place if it has one.
func Failure(err error) *report.Failure {
	if f, ok := errors.AsType[*report.Failure](err); ok {
		return f
	}
	if d, ok := errors.AsType[diag.Diagnostic](err); ok {
		return &report.Failure{Message: d.Message, Span: d.Span, Help: d.Help}
	}
	return report.Failf("%v", err)
}

// Bug turns a panic into the failure of one test.
func Bug(panicked any) error {
	f := report.Failf("internal error: %v", panicked).Helpf("this is a bug in vcl: please report it, with the test")
	f.Output = string(debug.Stack())
	return f
}

// Probe sends the health checks that are due.
func (r *Rig) Probe(ctx context.Context) error { return r.Settle(ctx, r.Edge.RunProbes) }

// Advance moves the clock, and stops on the way wherever a probe is due.
func (r *Rig) Advance(ctx context.Context, by time.Duration) error {
	end := r.World.Now().Add(by)
	for r.Running() && r.World.Now().Before(end) {
		r.World.MoveTo(r.nextProbe(end))
		if err := r.Probe(ctx); err != nil {
			return err
		}
	}
	r.World.MoveTo(end)
	return nil
}

// nextProbe returns when the next probe that matters is due, or end. Rules stay
// as they are meanwhile, so only a backend's last window of probes can matter.
func (r *Rig) nextProbe(end time.Time) time.Time {
	next := end
	for _, b := range r.Edge.Program().Backends {
		if b.Probe == nil || b.Probe.Interval <= 0 {
			continue
		}
		interval, from := b.Probe.Interval, r.World.Now()
		if matters := end.Add(-interval * time.Duration(b.Probe.Window+1)); matters.After(from) {
			from = matters
		}
		if due := from.Add(interval - from.Sub(r.deployed)%interval); due.Before(next) {
			next = due
		}
	}
	return next
}

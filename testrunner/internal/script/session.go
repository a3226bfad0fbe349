package script

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// grace is how long a script that is out of time has to say so itself.
const grace = 2 * time.Second

// A session is one run of a script, on an edge of its own.
type session struct {
	Options
	plan      *plan
	placement placement
	// original is the session that this one replays, or nil.
	original *session
	ctx      context.Context
	sandbox  sandbox
	finder   finder
	// at is the command that is running.
	at atomic.Pointer[archive.Command]

	// mu guards the rest from the clients that come by $EDGE_URL.
	mu       sync.Mutex
	rig      *rig.Rig
	client   client
	backends backendNames
	// reshield returns the running program with a shield before every backend.
	reshield func() (*check.Program, error)
	// captured holds what each capture stored, every time that it ran.
	captured map[*archive.Command][]string
	verdict  verdict
	narrator narrator
}

func newSession(script *plan, o Options, p placement) *session {
	s := &session{
		Options: o, plan: script, placement: p,
		sandbox:  sandbox{tempDir: o.TempDir},
		captured: make(map[*archive.Command][]string),
		narrator: narrator{script: script.Source, verbose: o.Verbose, debug: o.Debug},
	}
	s.finder = finder{script, &s.sandbox, o.Services}
	s.rig = s.newRig()
	return s
}

func (s *session) newRig() *rig.Rig {
	p := s.placement
	return rig.New(rig.Options{NoClustering: p.unclustered, Seed: p.seed, Detail: s.detail(), Observe: s.observe})
}

// detail asks for every statement and variable only if something will look.
func (s *session) detail() trace.Detail {
	if s.Debug != nil {
		return trace.Steps
	}
	if s.Coverage != nil || s.Explore || slices.ContainsFunc(s.plan.all, mayReadVariable) {
		return trace.Statements
	}
	return trace.Writes
}

// mayReadVariable reports whether a command could have vcl_SUB:VARIABLE for its subject.
func mayReadVariable(c archive.Command) bool {
	subjectAt := map[string]int{"expect": 1, "capture": 2}[c.Name()]
	for i, word := range c.Words {
		// A variable may hold the subject, or the name of the command.
		mayHideIt := word.Varies && (i == 0 || i == subjectAt)
		if mayHideIt || strings.HasPrefix(word.Text, "vcl_") {
			return true
		}
	}
	return false
}

func (s *session) observe(t *trace.Trace) {
	if s.Coverage != nil {
		s.Coverage.AddTrace(t)
	}
	s.narrator.request(s.at.Load(), t)
}

// onEdge calls the edge from a task, as it may start others or wait for them.
func (s *session) onEdge(change func() error) error {
	if err := s.needService(); err != nil {
		return err
	}
	var refused error
	err := s.rig.Settle(s.ctx, func() { refused = change() })
	return cmp.Or(err, refused)
}

// play runs the script once. It gives up on a session that is past its time and
// will not stop, whose state must then be left alone.
func (s *session) play(ctx context.Context) (report.Result, error) {
	var overdue <-chan time.Time
	s.ctx = ctx
	if s.Timeout > 0 {
		var cancel context.CancelFunc
		s.ctx, cancel = context.WithTimeoutCause(ctx, s.Timeout, s.timedOut())
		defer cancel()
		overdue = time.After(s.Timeout + s.Timeout/4 + grace)
	}
	path, err := s.sandbox.write(s.plan.top, s.plan.files())
	if err != nil {
		return report.Result{}, err
	}
	p := newPass(s, s.plan.top, path)
	select {
	case <-p.start():
		defer s.sandbox.remove(path)
		return s.buildResult(p), cmp.Or(ctx.Err(), s.verdict.fatal)
	case <-ctx.Done():
		return report.Result{}, ctx.Err()
	case <-overdue:
		result := report.Result{File: s.plan.Source.Name}
		result.Fail(s.atCommand(s.timedOut()))
		return result, nil
	}
}

func (s *session) timedOut() *report.Failure {
	return report.Failf("the script timed out after %v", s.Timeout).Helpf("give it longer with --timeout")
}

// fail records a failure, which ends the script or its current row. A nil error is none.
func (s *session) fail(err error) {
	if err == nil || s.verdict.stopped {
		return
	}
	if unmatched, ok := errors.AsType[*rig.UnmatchedError](err); ok {
		err = s.explainUnmatched(unmatched)
	}
	if fatal, ok := errors.AsType[fatalError](err); ok {
		s.verdict.fatal = fatal.error
	}
	s.verdict.fail(s.atCommand(asFailure(err)))
}

// atCommand points a failure that has no place yet at the current command.
func (s *session) atCommand(f *report.Failure) *report.Failure {
	if c := s.at.Load(); c != nil && f.Span.File == nil {
		f.Span = c.Span
	}
	return f
}

// buildResult reads the outcome of a session that has ended.
func (s *session) buildResult(p *pass) report.Result {
	result := report.Result{File: s.plan.Source.Name, Status: report.Passed}
	result.Log = s.sandbox.abridge(s.narrator.log.String())
	switch p.judge(); {
	case s.verdict.stopped, s.original != nil:
	case p.host.skipped:
		result.Status, result.Reason = report.Skipped, p.host.reason
	case !s.verdict.asserted:
		s.fail(failAt(s.plan.Source.Line(1), "the script asserts nothing").
			Helpf("add a line such as: expect resp.status == 200; a file that is only included should " +
				"not end in .txtar"))
	default:
		s.fail(s.backends.check())
	}
	if s.Update {
		s.fail(s.collectUpdates(p.path))
	}
	s.verdict.report(&result, s.sandbox.abridge)
	return result
}

// collectUpdates finds the files that cmp has rewritten in testscript's copy.
func (s *session) collectUpdates(path string) error {
	rewritten, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for _, f := range s.plan.borrowed {
		if !f.IsIn(rewritten) {
			return failAt(f.Line(0), "cmp found that %s differs", f.Name).Helpf("%s", sharedNotUpdated)
		}
	}
	s.verdict.edits = append(s.verdict.edits, s.plan.Changes(rewritten)...)
	return nil
}

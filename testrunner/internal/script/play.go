package script

import (
	"cmp"
	"context"
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/testrunner/report"
)

// marker starts the condition that is put before each command. It always holds,
// and by being asked it tells the session which command comes next.
const marker = "command:"

// grace is how long a script that is out of time has to say so itself.
const grace = 2 * time.Second

var sessions atomic.Int64

// allowConditions keeps [short] and [net] from panicking, as they do unless the
// flags of go test have been declared and parsed.
var allowConditions = sync.OnceFunc(func() {
	if !testing.Testing() {
		testing.Init()
	}
	if !flag.Parsed() {
		_ = flag.CommandLine.Parse(nil) // no arguments cannot be wrong
	}
})

// play runs the script once. It gives up on a session that is past its time and
// will not stop, whose state must then be left alone.
func (s *session) play(ctx context.Context) (report.Result, error) {
	allowConditions()
	var overdue <-chan time.Time
	s.ctx = ctx
	if s.Timeout > 0 {
		var cancel context.CancelFunc
		s.ctx, cancel = context.WithTimeoutCause(ctx, s.Timeout, s.timedOut())
		defer cancel()
		overdue = time.After(s.Timeout + s.Timeout/4 + grace)
	}
	path := filepath.Join(s.TempDir, strconv.FormatInt(sessions.Add(1), 10)+".txtar")
	rendered := s.script.Render(func(i int) string { return "[" + marker + strconv.Itoa(i) + "]" })
	if err := os.WriteFile(path, rendered, 0o600); err != nil {
		return report.Result{}, err
	}

	t, done := &host{path: path}, make(chan struct{})
	go func() {
		defer close(done)
		defer t.survive()
		testscript.RunT(t, s.params(path))
	}()
	select {
	case <-done:
		defer s.cleanUp(path)
		return s.conclude(t), cmp.Or(ctx.Err(), s.fatal)
	case <-ctx.Done():
		return report.Result{}, ctx.Err()
	case <-overdue:
		result := report.Result{File: s.script.Source.Name}
		result.Fail(s.placed(s.timedOut()))
		return result, nil
	}
}

func (s *session) timedOut() *report.Failure {
	return report.Failf("the script timed out after %v", s.Timeout).Helpf("give it longer with --timeout")
}

func (s *session) params(path string) testscript.Params {
	p := testscript.Params{
		Files:           []string{path},
		WorkdirRoot:     s.TempDir,
		UpdateScripts:   s.Update,
		ContinueOnError: s.original != nil,
		Cmds:            make(map[string]func(*testscript.TestScript, bool, []string)),
		Condition:       s.condition,
		Setup: func(env *testscript.Env) error {
			s.work = env.WorkDir
			return s.listen(env)
		},
	}
	if s.Timeout > 0 {
		// Testscript stops programs early: by a tenth of the time, or 200 ms.
		p.Deadline = time.Now().Add(s.Timeout + max(s.Timeout/9, 200*time.Millisecond))
	}
	for name, c := range commands() {
		p.Cmds[name] = func(ts *testscript.TestScript, negated bool, args []string) {
			if !s.perform(c, call{ts, name, negated, args}) {
				ts.Fatalf("failed")
			}
		}
	}
	return p
}

func (s *session) condition(name string) (bool, error) {
	number, marked := strings.CutPrefix(name, marker)
	index, err := strconv.Atoi(number)
	if !marked || err != nil || index < 0 || index >= len(s.script.Commands) {
		s.badCondition = unknown("condition", name, []string{"darwin", "linux", "windows", "unix", "amd64", "arm64", "link", "symlink", "net", "short", "exec:PROGRAM"})
		return false, s.badCondition
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	c := &s.script.Commands[index]
	if s.ctx.Err() != nil {
		s.at.CompareAndSwap(nil, c) // the time went on the command before, if there was one
		s.fail(context.Cause(s.ctx))
	}
	if s.failure != nil {
		return false, s.failure
	}
	s.at.Store(c)
	s.asserted = s.asserted || asserts(c)
	if s.searched = ""; s.ts != nil && (c.Name() == "stdout" || c.Name() == "stderr") {
		s.searched = s.ts.ReadFile(c.Name())
	}
	s.tellCommand(c)
	s.tellDebugger(nil)
	return true, nil
}

// conclude reads the outcome of a session that has ended.
func (s *session) conclude(t *host) report.Result {
	result := report.Result{File: s.script.Source.Name, Status: report.Passed, Log: s.abridge(s.log.String())}
	switch {
	case s.failure != nil:
	case t.panicked != nil:
		s.fail(t.panicked)
	case t.failed && s.ctx.Err() != nil:
		s.fail(context.Cause(s.ctx))
	case s.original != nil: // a replay's assertions are not its concern
	case t.failed:
		s.fail(s.builtinFailure(t))
	case t.skipped:
		result.Status, result.Reason = report.Skipped, t.reason
	case !s.asserted:
		s.failure = report.Failf("the script asserts nothing").Helpf("add a line such as: expect resp.status == 200")
		s.failure.Span = s.script.Source.Line(1)
	default:
		s.fail(s.checkRules())
	}
	if s.Update {
		rewritten, err := os.ReadFile(t.path)
		s.fail(err)
		s.edits = append(s.edits, s.script.Changes(rewritten)...)
	}
	if f := s.failure; f != nil {
		if len(s.edits) > 0 {
			f.Add("note", notUpdated)
		}
		f.Message, f.Output = s.abridge(f.Message), s.abridge(f.Output)
		for i := range f.Facts {
			f.Facts[i].Text = s.abridge(f.Facts[i].Text)
		}
		result.Fail(f)
	}
	return result
}

// abridge keeps the work folder and the port, which change, out of the output.
func (s *session) abridge(text string) string {
	if s.address != "" {
		text = strings.NewReplacer("http://"+s.address, "$EDGE_URL", s.address, "127.0.0.1:PORT").Replace(text)
	}
	if s.work == "" {
		return text
	}
	return strings.ReplaceAll(text, s.work, "$WORK")
}

// cleanUp frees the space early. The run removes whatever is left at its end.
func (s *session) cleanUp(path string) {
	_ = os.Remove(path)
	_ = os.RemoveAll(s.work)
}

package script

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/report"
)

const (
	// marker starts the condition that is put before each command. It always
	// holds, and by being asked it tells which command comes next.
	marker = "command:"
	// opening is the command on the first line. It does nothing, but only a
	// command is handed testscript's state.
	opening = "begin:"
)

// ownPrefix renames [short] and [net], so that testscript leaves them to us.
// It would answer from the flags of go test, and panics unless the program has
// declared and parsed those.
const ownPrefix = "own:"

// withOwnConditions returns the commands with [short] and [net] renamed.
func withOwnConditions(commands []archive.Command) []archive.Command {
	commands = slices.Clone(commands)
	for i, c := range commands {
		var renamed strings.Builder
		for condition := range strings.SplitAfterSeq(c.Conditions, "]") {
			if name := strings.Trim(condition, "[!]' \t"); name == "short" || name == "net" {
				condition = strings.Replace(condition, name, ownPrefix+name, 1)
			}
			renamed.WriteString(condition)
		}
		commands[i].Conditions = renamed.String()
	}
	return commands
}

// A pass is one run of testscript over a block: the script's own commands, or
// those of a loop for one row.
type pass struct {
	session *session
	block   *block
	path    string // of the block as testscript reads it
	// parent is the pass whose loop this is a row of, and inherited the
	// variables that the row starts with.
	parent    *pass
	inherited []string

	host  host
	ts    *testscript.TestScript
	index int // of the command that is running
	// variables names those that are set, which testscript cannot list.
	variables []string
	// searched is the output that the running command looks through,
	// which testscript forgets before a failure can show it.
	searched string
	// badCondition reaches the end only as text otherwise, without its help.
	badCondition *report.Failure
}

func newPass(s *session, b *block, path string) *pass { return &pass{session: s, block: b, path: path} }

// start runs the block, and returns a channel that is closed when it has ended.
func (p *pass) start() <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer p.host.survive()
		testscript.RunT(&p.host, p.params())
	}()
	return done
}

func (p *pass) params() testscript.Params {
	s := p.session
	params := testscript.Params{
		Files:           []string{p.path},
		WorkdirRoot:     filepath.Dir(p.path),
		UpdateScripts:   s.Update && p.parent == nil,
		ContinueOnError: s.original != nil,
		Condition:       p.condition,
		Setup:           p.setUp,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			opening: func(ts *testscript.TestScript, _ bool, _ []string) { p.ts = ts },
		},
	}
	if deadline, bounded := s.ctx.Deadline(); bounded {
		// Testscript stops programs early: by a tenth of the time, or 200 ms.
		params.Deadline = deadline.Add(max(time.Until(deadline)/9, 200*time.Millisecond))
	}
	for name, c := range commands() {
		params.Cmds[name] = func(ts *testscript.TestScript, negated bool, args []string) {
			if !s.perform(c, call{ts, p, s.finder, s.at.Load(), name, negated, args}) {
				ts.Fatalf("failed")
			}
		}
	}
	return params
}

func (p *pass) setUp(env *testscript.Env) (err error) {
	if p.parent != nil {
		env.Vars, env.Cd = p.inherited, p.parent.ts.MkAbs(".")
	} else {
		p.session.sandbox.work = env.WorkDir
		err = p.session.listen(env)
	}
	for _, variable := range env.Vars {
		p.declare(variable)
	}
	return err
}

// declare notes a variable, given as NAME=VALUE.
func (p *pass) declare(variable string) {
	if name, _, sets := strings.Cut(variable, "="); sets && !slices.Contains(p.variables, name) {
		p.variables = append(p.variables, name)
	}
}

func (p *pass) setenv(name, value string) {
	p.declare(name + "=")
	p.ts.Setenv(name, value)
}

// environment returns NAME=VALUE for each variable.
func (p *pass) environment() (variables []string) {
	for _, name := range p.variables {
		variables = append(variables, name+"="+p.ts.Getenv(name))
	}
	return variables
}

func (p *pass) condition(name string) (bool, error) {
	switch name {
	case ownPrefix + "short":
		return false, nil
	case ownPrefix + "net":
		return true, nil
	}
	if holds, known := p.session.declares(name); known {
		return holds, nil
	}
	number, marked := strings.CutPrefix(name, marker)
	index, err := strconv.Atoi(number)
	if !marked || err != nil || index < 0 || index >= len(p.block.commands) {
		p.badCondition = unknown("condition", name,
			strings.Fields("darwin linux windows unix amd64 arm64 link symlink net short exec:PROGRAM backend:NAME "+
				"table:NAME acl:NAME"))
		return false, p.badCondition
	}
	s, c := p.session, &p.block.commands[index]
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx.Err() != nil {
		s.at.CompareAndSwap(nil, c) // the time went on the command before, if there was one
		s.fail(context.Cause(s.ctx))
	}
	if s.verdict.stopped {
		return false, s.verdict.failures[0]
	}
	s.at.Store(c)
	p.index, p.searched = index, ""
	switch c.Name() {
	case "stdout", "stderr":
		p.searched = p.ts.ReadFile(c.Name())
	case "env":
		for _, word := range c.Words[1:] {
			p.declare(word.Expand(p.ts.Getenv))
		}
	}
	if asserts(c) {
		s.verdict.asserted = true
		p.warnOfSpelling(c)
	}
	s.narrator.command(c)
	return true, nil
}

// judge records the failure of a pass that has ended, if testscript found one.
func (p *pass) judge() {
	switch s := p.session; {
	case s.verdict.stopped:
	case p.host.panicked != nil:
		s.fail(p.host.panicked)
	case !p.host.failed:
	case s.ctx.Err() != nil:
		s.fail(context.Cause(s.ctx))
	case s.original == nil: // a replay's assertions are not its concern
		s.fail(p.builtinFailure())
	}
}

// builtinFailure recovers a failure of testscript's, which arrives only as a
// log: the line, what the command printed, and "FAIL: path:line: message".
func (p *pass) builtinFailure() *report.Failure {
	heading, log := "FAIL: "+p.path+":", p.host.log
	at := strings.LastIndex(log, heading)
	if at < 0 {
		return report.Failf("%s", p.host.reason)
	}
	number, message, _ := strings.Cut(strings.TrimSpace(log[at+len(heading):]), ": ")
	message, more, _ := strings.Cut(message, "\n")
	f := cmp.Or(p.badCondition, &report.Failure{Message: message})
	line, _ := strconv.Atoi(number)
	index := line - 2 // the first line is the opening
	if index < 0 || index >= len(p.block.commands) {
		f.Span = p.session.plan.Source.Line(1)
		return f
	}
	c := &p.block.commands[index]
	if f.Span = c.Span.File.Line(c.Line); c == p.session.at.Load() && p.badCondition == nil {
		f.Span = c.Span
		if echo := strings.LastIndex(log[:at], "["+marker); echo >= 0 {
			_, f.Output, _ = strings.Cut(log[echo:at], "\n")
		}
		f.Output = cmp.Or(p.searched, f.Output)
		readsBody := slices.ContainsFunc(c.Words, func(w archive.Word) bool { return w.Text == "stdout" })
		if last := p.session.client.last(); readsBody && last != nil {
			body, _ := p.session.subject("resp.body") // which is one
			explainSubject(p.session.rig, f, body, last[0], explain.Want{})
		}
	}
	f.Output = explain.ClipLines(f.Output + more)
	return f
}

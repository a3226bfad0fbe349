package script

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/report"
)

type command struct {
	run   func(*session, call) error
	usage string
	// negatable commands may follow "!".
	negatable bool
}

const (
	messageUsage = " [-H 'Name: value']... [-body TEXT | -file NAME]"
	requestUsage = "URL" + messageUsage + " [-node N] [-pop NAME] [-ip ADDR] [-parallel N] [-compressed] [-follow]"
	originUsage  = "PATH [-backend NAME] [-method M] [-times N] [-status N] [-reason TEXT]" + messageUsage +
		" [-delay DUR] [-stall DUR] [-cut BYTES] [-fail refuse|reset|timeout]"
)

// commands is a function since each, which is one of them, runs them all.
func commands() map[string]command {
	return map[string]command{
		"serve":    {(*session).cmdServe, "[FILE] [-shield BACKEND]...", true},
		"origin":   {(*session).cmdOrigin, originUsage, false},
		"request":  {(*session).cmdRequest, "METHOD " + requestUsage, false},
		"get":      {(*session).cmdRequest, requestUsage, false},
		"head":     {(*session).cmdRequest, requestUsage, false},
		"post":     {(*session).cmdRequest, requestUsage, false},
		"cookies":  {(*session).cmdCookies, "on|off", false},
		"advance":  {(*session).cmdAdvance, "DURATION", false},
		"purge":    {(*session).cmdPurge, "url URL [-soft] | key KEY... [-soft] | all", false},
		"table":    {(*session).cmdTable, "NAME KEY [VALUE]", false},
		"acl":      {(*session).cmdACL, "NAME add|remove ENTRY", false},
		"override": {(*session).cmdOverride, "VARIABLE VALUE", false},
		"health":   {(*session).cmdHealth, "NAME up|down|probed", false},
		"random":   {(*session).cmdRandom, "PERCENT... | off", false},
		"reset":    {(*session).cmdReset, "", false},
		"always": {
			(*session).cmdAlways, "SUBJECT OP [VALUE] [if SUBJECT OP [VALUE] [and SUBJECT OP [VALUE]]...]", false,
		},
		"capture": {(*session).cmdCapture, "NAME SUBJECT", false},
		"expect":  {(*session).cmdExpect, "SUBJECT OP [VALUE]", true},
		"each":    {(*session).cmdEach, "NAME... | [NAME...] -file FILE", false},
		"row":     {(*session).cmdStructure, "VALUE...", false},
		"end":     {(*session).cmdStructure, "", false},
		"include": {(*session).cmdStructure, "FILE", false},
	}
}

// A call is a command as a script gave it, with variables expanded.
type call struct {
	ts     *testscript.TestScript
	pass   *pass
	finder finder
	// at is the command as it is written.
	at      *archive.Command
	name    string
	negated bool
	args    []string
}

// errUsage stands for a failure that shows how the command is written.
var errUsage = errors.New("wrong arguments")

// perform runs a command and reports whether the script may go on.
func (s *session) perform(cmd command, c call) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.negated && !cmd.negatable {
		s.fail(report.Failf("%s cannot follow !", c.name).
			Helpf("only serve and expect can; check the outcome with expect"))
		return false
	}
	err := cmd.run(s, c)
	if errors.Is(err, errUsage) {
		f := report.Failf("wrong arguments for %s", c.name).Add("usage", c.name+" "+cmd.usage)
		if slices.ContainsFunc(c.args, func(arg string) bool { return strings.HasPrefix(arg, `"`) }) {
			f.Helpf("only single quotes keep words together")
		}
		err = f
	}
	s.fail(err)
	return !s.verdict.stopped
}

func (s *session) cmdAdvance(c call) error {
	if len(c.args) != 1 {
		return errUsage
	}
	by, err := parseDuration(c.args[0])
	if err != nil {
		return err
	}
	return s.rig.Advance(s.ctx, by)
}

func (s *session) cmdPurge(c call) error {
	if len(c.args) == 0 {
		return errUsage
	}
	var soft bool
	req := newRequest("PURGE")
	known := flags{"-soft": {on: &soft}}
	if c.args[0] == "url" {
		maps.Copy(known, req.flags(c))
	}
	operands, err := known.parse(c.args)
	if err != nil {
		return err
	}
	if len(operands) == 0 {
		return errUsage
	}
	switch kind, targets := operands[0], operands[1:]; {
	case kind == "url" && len(targets) == 1:
		req.AddDefault("Fastly-Key", cases.PurgeToken)
		if soft {
			req.AddDefault("Fastly-Soft-Purge", "1")
		}
		return s.send(c, req, targets[0])
	case kind == "key" && len(targets) > 0:
		return s.onEdge(func() error {
			for _, key := range targets {
				s.rig.Edge.PurgeKey(key, soft)
			}
			return nil
		})
	case kind == "all" && soft:
		return report.Failf("Fastly cannot purge all softly").Helpf("give every object a surrogate key, and purge that")
	case kind == "all" && len(targets) == 0:
		return s.onEdge(func() error {
			s.rig.Edge.PurgeAll()
			return nil
		})
	}
	return errUsage
}

func (s *session) cmdTable(c call) error {
	switch len(c.args) {
	case 2:
		return s.onEdge(func() error { return s.rig.Edge.DeleteItem(c.args[0], c.args[1]) })
	case 3:
		return s.onEdge(func() error { return s.rig.Edge.SetItem(c.args[0], c.args[1], c.args[2]) })
	}
	return errUsage
}

func (s *session) cmdOverride(c call) error {
	if len(c.args) != 2 {
		return errUsage
	}
	return s.onEdge(func() error { return s.rig.Edge.Override(c.args[0], c.args[1]) })
}

func (s *session) cmdHealth(c call) error {
	if len(c.args) != 2 {
		return errUsage
	}
	states := map[string]localserve.Health{"up": localserve.Up, "down": localserve.Down, "probed": localserve.Probed}
	health, ok := states[c.args[1]]
	if !ok {
		return unknown("health", c.args[1], slices.Collect(maps.Keys(states)))
	}
	return s.onEdge(func() error { return s.rig.Edge.SetHealth(c.args[0], health) })
}

package script

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/testrunner/report"
)

type command struct {
	run   func(*session, call) error
	usage string
	// negatable commands may follow "!".
	negatable bool
}

const requestFlags = " [-H 'Name: value']... [-body TEXT | -file NAME] [-node N] [-pop NAME] [-ip ADDR] [-parallel N] [-compressed]"

var commands = sync.OnceValue(func() map[string]command {
	return map[string]command{
		"serve": {(*session).cmdServe, "[FILE] [-shield BACKEND]...", true},
		"origin": {(*session).cmdOrigin, "PATH [-backend NAME] [-method M] [-status N] [-reason TEXT] [-H 'Name: value']... " +
			"[-body TEXT | -file NAME] [-delay DUR] [-stall DUR] [-cut BYTES] [-fail refuse|reset|timeout]", false},
		"request":  {(*session).cmdRequest, "METHOD URL" + requestFlags, false},
		"get":      {(*session).cmdRequest, "URL" + requestFlags, false},
		"head":     {(*session).cmdRequest, "URL" + requestFlags, false},
		"post":     {(*session).cmdRequest, "URL" + requestFlags, false},
		"advance":  {(*session).cmdAdvance, "DURATION", false},
		"purge":    {(*session).cmdPurge, "url URL [-soft] | key KEY... [-soft] | all", false},
		"table":    {(*session).cmdTable, "NAME KEY [VALUE]", false},
		"acl":      {(*session).cmdACL, "NAME add|remove ENTRY", false},
		"override": {(*session).cmdOverride, "VARIABLE VALUE", false},
		"health":   {(*session).cmdHealth, "NAME up|down|probed", false},
		"capture":  {(*session).cmdCapture, "NAME SUBJECT", false},
		"expect":   {(*session).cmdExpect, "SUBJECT OP [VALUE]", true},
	}
})

// A call is a command as a script gave it, with variables expanded.
type call struct {
	ts      *testscript.TestScript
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
	s.ts = c.ts
	if c.negated && !cmd.negatable {
		s.fail(report.Failf("%s cannot follow !", c.name).Helpf("only serve and expect can; check the outcome with expect"))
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
	return s.failure == nil
}

// locate finds a file that a script names: in the work folder, or else on disk
// beside the script.
func (s *session) locate(c call, name string) (path string, err error) {
	path = c.ts.MkAbs(name)
	if _, err = os.Stat(path); err != nil && !filepath.IsAbs(name) {
		path = filepath.Join(filepath.Dir(s.script.Source.Name), name)
		_, err = os.Stat(path)
	}
	if err == nil {
		return path, nil
	}
	var archived []string
	for _, f := range s.script.Files {
		archived = append(archived, f.Name)
	}
	return "", unknown("file", name, archived)
}

func (s *session) cmdAdvance(c call) error {
	if len(c.args) != 1 {
		return errUsage
	}
	by, err := parseDuration(c.args[0])
	if err != nil {
		return err
	}
	return s.advance(by)
}

func (s *session) cmdPurge(c call) error {
	if len(c.args) == 0 {
		return errUsage
	}
	var soft bool
	req := newRequest("PURGE")
	known := flags{"-soft": {on: &soft}}
	if c.args[0] == "url" {
		maps.Copy(known, req.flags(s, c))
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
		req.addDefault("Fastly-Key", "test")
		if soft {
			req.addDefault("Fastly-Soft-Purge", "1")
		}
		return s.send(c, req, targets[0])
	case kind == "key" && len(targets) > 0:
		return s.onEdge(func() error {
			for _, key := range targets {
				s.edge.PurgeKey(key, soft)
			}
			return nil
		})
	case kind == "all" && soft:
		return report.Failf("Fastly cannot purge all softly").Helpf("give every object a surrogate key, and purge that")
	case kind == "all" && len(targets) == 0:
		return s.onEdge(func() error {
			s.edge.PurgeAll()
			return nil
		})
	}
	return errUsage
}

func (s *session) cmdTable(c call) error {
	switch len(c.args) {
	case 2:
		return s.onEdge(func() error { return s.edge.DeleteItem(c.args[0], c.args[1]) })
	case 3:
		return s.onEdge(func() error { return s.edge.SetItem(c.args[0], c.args[1], c.args[2]) })
	}
	return errUsage
}

func (s *session) cmdOverride(c call) error {
	if len(c.args) != 2 {
		return errUsage
	}
	return s.onEdge(func() error { return s.edge.Override(c.args[0], c.args[1]) })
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
	return s.onEdge(func() error { return s.edge.SetHealth(c.args[0], health) })
}

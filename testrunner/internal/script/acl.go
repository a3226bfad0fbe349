package script

import (
	"errors"
	"slices"

	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

func (s *session) cmdACL(c call) error {
	if len(c.args) != 3 || !slices.Contains([]string{"add", "remove"}, c.args[1]) {
		return errUsage
	}
	name, adds, text := c.args[0], c.args[1] == "add", c.args[2]
	entry, ok := project.ParseACLEntry(text)
	if !ok {
		return report.Failf("%s is not an address or a network", explain.Show(text)).
			Helpf("write one such as 192.0.2.0/24, !192.0.2.7 or 2001:db8::/32")
	}
	err := s.onEdge(func() error { return s.rig.EditACL(name, entry, adds) })
	if errors.Is(err, rig.ErrNotListed) {
		return report.Failf("the ACL %s has no entry %s", name, text)
	}
	return err
}

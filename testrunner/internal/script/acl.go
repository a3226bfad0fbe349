package script

import (
	"slices"

	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/report"
)

func (s *session) cmdACL(c call) error {
	if len(c.args) != 3 || c.args[1] != "add" && c.args[1] != "remove" {
		return errUsage
	}
	name, adds, text := c.args[0], c.args[1] == "add", c.args[2]
	entry, ok := project.ParseACLEntry(text)
	if !ok {
		return report.Failf("%s is not an address or a network", explain.Show(text)).
			Helpf("write one such as 192.0.2.0/24, !192.0.2.7 or 2001:db8::/32")
	}
	sameNetwork := func(e project.ACLEntry) bool { return e.Prefix.Masked() == entry.Prefix.Masked() }
	return s.onEdge(func() error {
		entries, err := s.rig.Edge.ACL(name)
		if err != nil {
			return err
		}
		listed := slices.ContainsFunc(entries, func(e project.ACLEntry) bool {
			return sameNetwork(e) && e.Negated == entry.Negated
		})
		if !adds && !listed {
			return report.Failf("the ACL %s has no entry %s", name, text)
		}
		if entries = slices.DeleteFunc(entries, sameNetwork); adds {
			entries = append(entries, entry)
		}
		return s.rig.Edge.SetACL(name, entries)
	})
}

package script

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/internal/services"
)

// Seeds returns a case for each request of a script, without running anything.
// They are only hints, so what needs a run to be understood is passed over.
func Seeds(src *source.File) []*cases.Case {
	script, err := read(src, new(services.Loader))
	if err != nil {
		return nil
	}
	for _, own := range []string{"vcl.toml", "main.vcl"} {
		if _, brings := script.file(own); brings {
			return nil // it is about another service
		}
	}
	seeds, _ := readSeeds(script.all)
	return seeds
}

// readSeeds also returns a plain case with the data and the origins that the commands leave.
func readSeeds(commands []archive.Command) (seeds []*cases.Case, world *cases.Case) {
	world = cases.Plain()
	for _, command := range commands {
		// Variables and files exist only in a run.
		if slices.ContainsFunc(command.Words, func(w archive.Word) bool { return w.Varies || w.Text == "-file" }) {
			continue
		}
		c := call{name: command.Name()}
		for _, word := range command.Words[1:] {
			c.args = append(c.args, word.Text)
		}
		switch {
		case c.name == "reset":
			world = cases.Plain()
		case c.name == "table" && len(c.args) == 3:
			world.SetItem(cases.Item{Table: c.args[0], Key: c.args[1], Value: c.args[2]})
		case c.name == "override" && len(c.args) == 2:
			world.SetOverride(cases.Override{Variable: c.args[0], Value: c.args[1]})
		case c.name == "acl" && len(c.args) == 3 && c.args[1] == "add":
			address, _, _ := strings.Cut(c.args[2], "/")
			if addr, err := netip.ParseAddr(address); err == nil {
				world.Entries = append(world.Entries, cases.Entry{ACL: c.args[0], Addr: addr})
			}
		case c.name == "origin":
			if rule, err := parseOrigin(c); err == nil && !rule.Cut && rule.Stall == 0 {
				world.Last().Answers = append(world.Last().Answers, *rule)
			}
		case slices.Contains([]string{"get", "head", "post", "request"}, c.name):
			req, url, err := parseRequest(c)
			if err != nil {
				continue
			}
			if req.URL, err = rig.ParseURL(url); err == nil {
				req.Compressed = false
				seeds = append(seeds, world.With(func(c *cases.Case) { c.Last().Request = req.Request }))
			}
		}
	}
	return seeds, world
}

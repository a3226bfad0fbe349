package rules

import (
	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var headerLines = &Rule{
	Name:     "header-lines",
	Severity: diag.Warning,
	Summary:  `"add" makes a line that is not read, or "set" drops the lines of Set-Cookie`,
	Doc: `"add" gives a header one more line, and VCL reads only the first. A second line of
Surrogate-Key, Vary or a cache header cannot be relied on: a purge by the added key
misses, and services have had variants mixed. Extend the one line:

    set beresp.http.Vary:Country = "";

Set-Cookie is the other way round. Each cookie is a line, and "set" replaces them
all, so the origin's session cookie is lost:

    add resp.http.Set-Cookie = "bucket=a";

Neither is reported where the header was just removed, or found missing. A test will
not show the fault for Vary, because the local edge honours every line of it.`,
	run: func(p *pass) {
		for _, name := range [...]string{"surrogate-key", "vary", "cache-control", "surrogate-control"} {
			header := p.Lvalue("beresp.http." + name)
			mayBeSet := presence(p, header, builtin.Fetch)
			for write := range userAccesses(header.Writes, builtin.Fetch.Scope()) {
				if _, adds := write.Node.(*check.Add); adds && mayBeSet(write.Step) {
					help := `append to the line: set %s = if(%[1]s, %[1]s ", ", "") ...`
					if name == "surrogate-key" {
						help = `append to the line: set %s = if(%[1]s, %[1]s " ", "") ...`
					}
					p.reportf(spanOf(write), "if the origin sends %s too, this second line may never be read",
						spelling(write)).helpf(help, spelling(write))
				}
			}
		}
		reportDroppedCookies(p, builtin.Fetch, "beresp.http.set-cookie")
		reportDroppedCookies(p, builtin.Deliver, "resp.http.set-cookie")
	},
}

// presence returns a test of whether a header can have a line when a step of state runs.
func presence(p *pass, header *flow.Lvalue, state builtin.State) func(*flow.Step) bool {
	const maybe, missing = 0, 1
	var paths *flow.Paths
	return func(s *flow.Step) bool {
		if paths == nil {
			paths = p.Follow(state, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
				switch {
				case e.LeavesUnset(header), e.Kind == flow.Unknown:
					return missing
				case e.LeavesSet(header):
					return maybe
				}
				return m
			})
		}
		return paths.At(s).Has(maybe)
	}
}

func reportDroppedCookies(p *pass, state builtin.State, name string) {
	// A service that removes the origin's cookies has none to lose.
	removed := exists(userAccesses(p.Lvalue("beresp.http.set-cookie").Writes, builtin.Fetch.Scope()),
		func(w *flow.Access) bool {
			return w.Value == nil
		})
	fetches := p.LooksUp() || p.CanEnd(builtin.Recv, builtin.ReturnPass)
	mayBeSet := presence(p, p.Lvalue(name), state)
	for write := range userAccesses(p.Lvalue(name).Writes, state.Scope()) {
		if _, sets := write.Node.(*check.Set); !sets || removed || !fetches || !mayBeSet(write.Step) {
			continue
		}
		if write.Read(write.Lvalue) != nil {
			p.reportf(spanOf(write), "this reads the first cookie only, and drops any others").harmless().
				helpf("to change one cookie, use setcookie.get_value_by_name and setcookie.delete_by_name, and " +
					"add it again")
			continue
		}
		f := p.reportf(spanOf(write), "this replaces every cookie that the response sets").
			helpf(`write "add" in place of "set"`)
		// The author may know that such a response has no other.
		if p.isNarrowed(write.Step) && !tested(p.Enclosing(write.Step), named("req.http.cookie")) ||
			tested(p.Enclosing(write.Step), named("resp.status", "beresp.status")) {
			f.harmless()
		}
	}
}

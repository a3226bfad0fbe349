package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var overLimit = &Rule{
	Name:     "over-limit",
	Severity: diag.Warning,
	Summary:  "a file, a table, an ACL or a count of headers passes Fastly's limits",
	Doc: `By default Fastly takes 1 MiB of VCL in a file and 3 MiB in a service, 1,000 items
in a table and 1,000 entries in an ACL. Past those an upload or a write is refused,
unless Fastly has raised the limit for your account: then turn the rule off. The
figures for a service, a table and an ACL are unconfirmed.

A request may have 255 headers and a response 96, Fastly's own included. One more
ends the request with a 503. The rule counts the headers that a state always sets.
Keep many small values in the subfields of one header:

    set resp.http.Timing:recv = "2";
    set resp.http.Timing:fetch = "31";`,
	run: func(p *pass) {
		reportLargeFiles(p)
		for _, table := range p.program.Tables {
			if len(table.Entries) > builtin.MaxDictionaryItems {
				p.reportf(table.NameSpan, "%s has %d items, and Fastly allows %d",
					table.Name, len(table.Entries), builtin.MaxDictionaryItems).
					helpf("split the table, or ask Fastly to raise the limit")
			}
		}
		for _, acl := range p.program.ACLs {
			if len(acl.Entries) > builtin.MaxACLEntries {
				p.reportf(acl.NameSpan, "%s has %d entries, and Fastly allows %d",
					acl.Name, len(acl.Entries), builtin.MaxACLEntries).
					helpf("merge networks, split the ACL, or ask Fastly to raise the limit")
			}
		}
		reportManyHeaders(p, builtin.Recv, "req.http.", builtin.MaxRequestHeaders)
		reportManyHeaders(p, builtin.Miss, "bereq.http.", builtin.MaxRequestHeaders)
		reportManyHeaders(p, builtin.Pass, "bereq.http.", builtin.MaxRequestHeaders)
		reportManyHeaders(p, builtin.Fetch, "beresp.http.", builtin.MaxResponseHeaders)
		reportManyHeaders(p, builtin.Error, "obj.http.", builtin.MaxResponseHeaders)
		reportManyHeaders(p, builtin.Deliver, "resp.http.", builtin.MaxResponseHeaders)
	},
}

func reportLargeFiles(p *pass) {
	total := 0
	for _, tree := range p.program.Trees {
		size, start := len(tree.File.Text), tree.File.Span(0, 0)
		if size > builtin.MaxFile {
			p.reportf(start, "the file has %d bytes, and Fastly allows %d", size, builtin.MaxFile).
				helpf("move a part to another file and include it, or move data to a dictionary")
		} else if total <= builtin.MaxService && total+size > builtin.MaxService {
			p.reportf(start, "with this file the service has more than the %d bytes that Fastly allows",
				builtin.MaxService).
				helpf("move data to a dictionary")
		}
		total += size
	}
}

func reportManyHeaders(p *pass, state builtin.State, prefix string, limit int) {
	count := 0
	for _, header := range p.Lvalues {
		if !header.Under(prefix) ||
			slices.ContainsFunc(header.Writes, func(w *flow.Access) bool { return w.Value == nil }) {
			continue
		}
		set := false
		for write := range userAccesses(header.Writes, state.Scope()) {
			_, adds := write.Node.(*check.Add)
			if set && !adds || write.Conditional() || exists(p.Enclosing(write.Step), nil) {
				continue
			}
			if set, count = true, count+1; count > limit {
				p.reportf(spanOf(write),
					"%s always sets more than the %d headers that Fastly allows, so the request fails",
					state.Sub(), limit).
					helpf("keep several values in the subfields of one header")
				return
			}
		}
	}
}

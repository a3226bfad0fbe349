package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var deprecated = &Rule{
	Name:     "deprecated",
	Severity: diag.Note,
	Summary:  "a variable or a function is retired",
	Doc: `Fastly has retired this name, and may stop accepting it or keeping its data up to
date. The fix writes the new name, and is safe where that has the same value:

    set req.url = querystring.sort(req.url); # was boltsort.sort

A snippet or a module that is checked alone is not reported.`,
	Whole: true,
	run: func(p *pass) {
		for _, lvalue := range p.Lvalues {
			for _, read := range lvalue.Reads {
				reportRetiredVariable(p, read, func(v *builtin.Variable) builtin.Scope { return v.Read })
			}
			for _, write := range lvalue.Writes {
				reportRetiredVariable(p, write, func(v *builtin.Variable) builtin.Scope { return v.Write })
			}
		}
		for _, call := range p.Funcs {
			if at := call.Span(); call.Func.Deprecated {
				at.End = at.Start + source.Pos(len(call.Func.Name))
				reportRetired(p, at, call.Func.Name, call.Func.Successor)
			}
		}
	},
}

func reportRetiredVariable(p *pass, a *flow.Access, allowed func(*builtin.Variable) builtin.Scope) {
	v, ok := a.Expr.(*check.Variable)
	if !ok || !v.Def.Deprecated {
		return
	}
	successor, _ := builtin.LookupVariable(v.Def.Successor)
	if successor == nil || a.Sub().Scope&^allowed(successor) != 0 {
		reportRetired(p, v.Span(), v.Def.Name, "")
	} else {
		reportRetired(p, v.Span(), v.Def.Name, successor.Name)
	}
}

func reportRetired(p *pass, at source.Span, name, successor string) {
	f := p.reportf(at, "%s is deprecated", name)
	if successor == "" {
		return
	}
	f.fix("Change to "+successor, diag.Edit{Span: at, Text: successor})
	if isMereRenaming(p, name) {
		f.helpf("write %s", successor).safeIf(true)
	} else {
		f.helpf("write %s, and check the code that sets or compares it", successor)
	}
}

// isMereRenaming reports whether a retired name's successor has the same value.
// Most have not: geoip.city was "London" where client.geo.city is "london".
func isMereRenaming(p *pass, name string) bool {
	switch name {
	case "boltsort.sort", "remote.port", "req.grace":
		return true
	case "beresp.grace":
		// Under one name, two writes that overwrite each other would no longer be reported.
		return !exists(userAccesses(p.Lvalue("beresp.stale_if_error").Writes, builtin.Everywhere), nil)
	case "geoip.country_code", "geoip.country_code3", "geoip.continent_code":
		// Each family of variables has its own way to locate another address.
		overrides := []string{"geoip.ip_override", "geoip.use_x_forwarded_for", "client.geo.ip_override"}
		return !slices.ContainsFunc(overrides, func(name string) bool { return len(p.Lvalue(name).Writes) > 0 })
	}
	return false
}

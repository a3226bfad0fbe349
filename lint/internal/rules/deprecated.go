package rules

import (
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
date. Where another name means the same, the fix puts it in:

    set req.http.Country = client.geo.country_code; # was geoip.country_code

A snippet or a module that is checked alone is not reported.`,
	Whole: true,
	run: func(p *pass) {
		for _, place := range p.Places {
			for _, read := range place.Reads {
				p.reportRetiredVariable(read, func(v *builtin.Variable) builtin.Scope { return v.Read })
			}
			for _, write := range place.Writes {
				p.reportRetiredVariable(write, func(v *builtin.Variable) builtin.Scope { return v.Write })
			}
		}
		for _, call := range p.Funcs {
			if at := call.Span(); call.Func.Deprecated {
				at.End = at.Start + source.Pos(len(call.Func.Name))
				p.reportRetired(at, call.Func.Name, call.Func.Successor)
			}
		}
	},
}

func (p *pass) reportRetiredVariable(a *flow.Access, allowed func(*builtin.Variable) builtin.Scope) {
	v, ok := a.Expr.(*check.Variable)
	if !ok || !v.Def.Deprecated {
		return
	}
	successor, _ := builtin.LookupVariable(v.Def.Successor)
	if successor == nil || a.Sub().Scope&^allowed(successor) != 0 {
		p.reportRetired(v.Span(), v.Def.Name, "")
	} else {
		p.reportRetired(v.Span(), v.Def.Name, successor.Name)
	}
}

func (p *pass) reportRetired(at source.Span, name, successor string) {
	if f := p.reportf(at, "%s is deprecated", name); successor != "" {
		f.helpf("write %s", successor).
			fix("Change to "+successor, diag.Edit{Span: at, Text: successor}).safeIf(isMereRenaming(name))
	}
}

// isMereRenaming reports whether a retired name's successor has the same value.
// Most have not: geoip.city was "London" where client.geo.city is "london".
func isMereRenaming(name string) bool {
	switch name {
	case "boltsort.sort", "remote.port", "req.grace", "beresp.grace",
		"geoip.country_code", "geoip.country_code3", "geoip.continent_code":
		return true
	}
	return false
}

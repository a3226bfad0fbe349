package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var unused = &Rule{
	Name:     "unused",
	Severity: diag.Note,
	Summary:  "something is declared and never used",
	Doc: `Nothing in the service names this subroutine, backend, table, ACL, rate counter,
penalty box or local. Remove it, or see whether a use of it is misspelled or gone.
A snippet or a module that is checked alone is not reported, since its users may
be elsewhere.`,
	Whole: true,
	run: func(p *pass) {
		// Code that is out of sight may use anything but a local.
		partial := p.Opaque != 0 || p.program.Partial || slices.ContainsFunc(p.program.Subs, func(sub *check.Sub) bool {
			return sub.External
		})
		implied := map[*check.Decl]bool{}
		for _, sub := range p.program.States {
			implied[&sub.Decl] = true
		}
		for _, sub := range p.program.Subs {
			implied[&sub.Decl] = strings.HasPrefix(sub.Name, "vcl_")
			for _, param := range sub.Params {
				implied[&param.Decl] = true
			}
		}
		if backend := p.program.DefaultBackend; backend != nil {
			implied[&backend.Decl] = true
		}
		inVCL := map[*source.File]bool{}
		for _, tree := range p.program.Trees {
			inVCL[tree.File] = !p.program.Generated
		}
		for decl := range p.program.Decls() {
			if len(decl.Uses) > 0 || implied[decl] {
				continue
			}
			removable := inVCL[decl.NameSpan.File] && !decl.External
			allUsersSeen := !partial || strings.HasPrefix(decl.Name, "var.")
			if removable && allUsersSeen {
				p.reportf(decl.NameSpan, "%s is never used", decl.Name).helpf("remove it")
			}
		}
	},
}

package scaffold

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// outsideNames are those that a service uses and no file of it declares, in the order of use.
type outsideNames struct {
	backends, dictionaries, acls []string
	// others are what a config cannot declare, and what looks misspelled.
	others []unknownName
	// hasDefault says that the service declares a backend, which is then its default.
	hasDefault bool
}

// An unknownName is a name or an include, and the checker's finding on it.
type unknownName struct {
	name string
	diag.Diagnostic
}

// namesOf looks at every branch of the service's templates.
func namesOf(service *project.Service) outsideNames {
	undescribed := *service
	undescribed.Described, undescribed.Fragment = false, false
	var names outsideNames
	declared := map[string]bool{}
	for _, variant := range append([]*project.Service{&undescribed}, undescribed.Variants()...) {
		program, found := check.Service(variant)
		for d := range program.Decls() {
			declared[d.Name] = declared[d.Name] || !d.External
		}
		names.hasDefault = names.hasDefault || program.DefaultBackend != nil && !program.DefaultBackend.External
		for _, d := range found {
			if d.Rule == ruleExternalName {
				names.add(program, d)
			}
		}
	}
	isDeclared := func(name string) bool { return declared[name] }
	names.backends = slices.DeleteFunc(names.backends, isDeclared)
	names.dictionaries = slices.DeleteFunc(names.dictionaries, isDeclared)
	names.acls = slices.DeleteFunc(names.acls, isDeclared)
	names.others = slices.DeleteFunc(names.others, func(other unknownName) bool {
		return declared[other.Span.Text()] // an include has quotes, so it is never taken for a subroutine of its name
	})
	return names
}

// add files the name of a finding by its kind. One that is more than a note looks misspelled.
func (n *outsideNames) add(program *check.Program, d diag.Diagnostic) {
	isIt := func(decl check.Decl) bool { return decl.External && slices.Contains(decl.Uses, d.Span) }
	add := func(list *[]string, name string) {
		if !slices.Contains(*list, name) {
			*list = append(*list, name)
		}
	}
	if d.Severity == diag.Note {
		for _, b := range program.Backends {
			if isIt(b.Decl) && b.Director == nil {
				add(&n.backends, b.Name)
				// Of backends that are only used, the first that the checker meets is the default.
				if i := slices.Index(n.backends, b.Name); b == program.DefaultBackend {
					n.backends = slices.Insert(slices.Delete(n.backends, i, i+1), 0, b.Name)
				}
				return
			}
		}
		for _, t := range program.Tables {
			if isIt(t.Decl) && t.Type == builtin.String {
				add(&n.dictionaries, t.Name)
				return
			}
		}
		for _, acl := range program.ACLs {
			if isIt(acl.Decl) {
				add(&n.acls, acl.Name)
				return
			}
		}
	}
	if !slices.ContainsFunc(n.others, func(other unknownName) bool { return other.Message == d.Message }) {
		n.others = append(n.others, unknownName{nameOf(program, d), d})
	}
}

// nameOf returns the name, or the include, that a finding is about.
func nameOf(program *check.Program, d diag.Diagnostic) string {
	for decl := range program.Decls() {
		if decl.External && slices.Contains(decl.Uses, d.Span) {
			return decl.Name
		}
	}
	return strings.Trim(d.Span.Text(), `{"}`)
}

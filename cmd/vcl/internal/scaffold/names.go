package scaffold

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/tomltext"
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
			if d.Rule == "external-name" {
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

// declare adds the backends, dictionaries and ACLs.
func (c *config) declare(names outsideNames) {
	for _, name := range names.backends {
		table := "[backends." + tomltext.Key(name) + "]"
		text := table + "\nurl = \"http://127.0.0.1:3000\""
		if names.hasDefault {
			text += "\ndefault = false"
		}
		if !c.mentions(name) {
			c.addTable(text, table)
		}
	}
	for _, name := range names.dictionaries {
		if table := "[dictionaries." + tomltext.Key(name) + "]"; !c.mentions(name) {
			c.addTable(table, table)
		}
	}
	var lines, acls []string
	for _, name := range names.acls {
		if !c.mentions(name) {
			lines, acls = append(lines, tomltext.Key(name)+" = []"), append(acls, name)
		}
	}
	c.addToTable("acls", "", lines, strings.Join(acls, ", ")+" in [acls]")
}

// draft adds a line for each missing value. The lines are comments: a made-up
// value would pass for a real one, where lint knows a stand-in for what it is.
func (c *config) draft(values []project.MissingValue) {
	for _, table := range []string{"template", "replace"} {
		var lines, names []string
		for _, v := range values {
			key := tomltext.Key(v.Name)
			if v.Literal == (table == "replace") && !slices.Contains(names, v.Name) &&
				!c.mentions(v.Name) && !strings.Contains(c.text, key+" = "+v.Example) {
				lines, names = append(lines, "# "+key+" = "+v.Example), append(names, v.Name)
			}
		}
		const comment = "# Fill in a value, or { file = \"PATH\" }, and remove the #.\n"
		c.addToTable(table, comment, lines, "a draft of "+strings.Join(names, ", ")+" in ["+table+"]")
	}
}

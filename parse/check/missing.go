package check

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A nameKind is what a name stands for, as messages call it.
type nameKind string

const (
	kindBackend nameKind = "backend"
	kindTable   nameKind = "table"
	kindACL     nameKind = "ACL"
	kindCounter nameKind = "rate counter"
	kindBox     nameKind = "penalty box"
	kindSub     nameKind = "subroutine"
	kindInclude nameKind = "include"
)

// named returns a phrase such as "backend F_app".
func (k nameKind) named(name string) string { return string(k) + " " + name }

// missingNames decides what to say of a name that the files use but do not
// declare. That is an error only if the project describes the whole service:
// otherwise the name may be declared in Fastly's web interface.
type missingNames struct {
	*reporter
	service *project.Service

	mentioned map[mention]bool
	// unparsed holds the words of the text that did not parse, which may declare any of them.
	unparsed map[string]bool
	// includeFailed says that an include at the top level failed, which may be all that is wrong.
	includeFailed bool
}

type mention struct {
	kind nameKind
	name string
}

// firstMention notes a missing name, and reports whether it is new.
func (mn *missingNames) firstMention(kind nameKind, name string) bool {
	first := !mn.wasMentioned(kind, name)
	put(&mn.mentioned, mention{kind, name}, true)
	return first
}

func (mn *missingNames) wasMentioned(kind nameKind, name string) bool {
	return mn.mentioned[mention{kind, name}]
}

// noteUnparsed notes text that did not parse.
func (mn *missingNames) noteUnparsed(text string) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !onlyWordBytes(string(r), "._-") }) {
		put(&mn.unparsed, word, true)
	}
}

// reportName reports, once, a name that nothing declares.
func (mn *missingNames) reportName(kind nameKind, name string, at source.Span, known iter.Seq[string]) {
	if !mn.firstMention(kind, name) || mn.includeFailed || mn.unparsed[name] {
		return
	}
	hasOrigin := kind == kindBackend && mn.service.Origin != nil
	help := howToDeclare(kind, name)
	if mn.mustExist(name) && !hasOrigin {
		mn.errorf(ruleUndefined, at, "%s %s is not declared", kind, name).help(help).suggest(mn.nearest(name, known))
	} else if near := mn.misspelled(name, known); near != "" {
		mn.errorf(ruleExternalName, at, "%s %s is not declared, but %s is", kind, name, near).
			severity(diag.Warning).help("write " + near + ", or " + help)
	} else if !hasOrigin {
		r := mn.errorf(ruleExternalName, at, "%s %s is not declared in these files", kind, name).help(help)
		mn.takeAsOutside(r, kind == kindSub)
	}
}

// reportInclude reports, once, an include that leads to no file.
func (mn *missingNames) reportInclude(name string, at source.Span) {
	if !mn.firstMention(kindInclude, name) {
		return
	}
	help := fmt.Sprintf("put %s.vcl beside this file, or name its folder with -I", strings.TrimSuffix(name, ".vcl"))
	if snippet, ok := strings.CutPrefix(name, "snippet::"); ok {
		help = fmt.Sprintf(`add it to [[snippets]] in vcl.toml, with name = %q and type = "none"`, snippet)
	}
	near := mn.misspelled(name, slices.Values(includable(mn.service)))
	switch {
	case mn.mustExist(name):
		mn.errorf(ruleInclude, at, "cannot find %q to include", name).help(help).suggest(near)
	case near != "":
		mn.errorf(ruleExternalName, at, "cannot find %q to include, but there is %q", name, near).
			severity(diag.Warning).help(help)
	default:
		mn.takeAsOutside(mn.errorf(ruleExternalName, at, "include %q is not among these files", name).help(help), true)
	}
}

// includable lists the names that an include is known to find.
func includable(s *project.Service) []string {
	var names []string
	for _, snippet := range s.Snippets {
		names = append(names, "snippet::"+snippet.Name)
	}
	return names
}

// takeAsOutside completes the report of a name that the files lack. That is only
// worth a note, unless the name is code and the service is about to run without it.
func (mn *missingNames) takeAsOutside(r report, isCode bool) {
	if isCode && mn.service.ToRun() {
		r.severity(diag.Warning).note("the service runs without it")
	} else {
		r.severity(diag.Note).note("it is taken to exist outside them")
	}
}

// mustExist reports whether it is an error if this name, or this include, is missing.
func (mn *missingNames) mustExist(name string) bool {
	return mn.service.Described && !slices.Contains(mn.service.External, name)
}

func howToDeclare(kind nameKind, name string) string {
	switch kind {
	case kindBackend:
		return fmt.Sprintf("add [backends.%s] with its url to vcl.toml", name)
	case kindTable:
		return fmt.Sprintf("add [dictionaries.%s] to vcl.toml", name)
	case kindACL:
		return fmt.Sprintf("add %s = [] under [acls] in vcl.toml", name)
	case kindCounter:
		return fmt.Sprintf("declare it: ratecounter %s {}", name)
	case kindBox:
		return fmt.Sprintf("declare it: penaltybox %s {}", name)
	}
	return `include the file that defines it, or add that to [[snippets]] in vcl.toml with type = "init"`
}

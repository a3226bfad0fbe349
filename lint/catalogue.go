package lint

import (
	"fmt"
	"slices"
	"sync"

	"github.com/vcl/vcl/lint/internal/rules"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// A Rule explains a kind of finding.
type Rule struct {
	Name string
	// Severity is the usual one. A rule may make a note of a harmless case.
	Severity diag.Severity
	// Summary is a line, and Doc is paragraphs of Markdown with indented examples.
	Summary, Doc string
	// Audit says that the rule needs the service to be run, so that only an audit reports it.
	Audit bool

	gotcha *rules.Rule
}

// Proof returns a script for "vcl test" that shows the bad outcome and the fix.
// It is empty for a rule that is not about run-time behaviour.
func (r Rule) Proof() string {
	if r.gotcha == nil {
		return ""
	}
	return r.gotcha.Proof()
}

const (
	ruleConfig       = "config"
	ruleSyntax       = "syntax"
	ruleUnusedIgnore = "unused-ignore"
)

// Rules returns every rule: the gotchas, then those of an audit, the compiler and the loader.
func Rules() []Rule { return slices.Clone(catalogue()) }

var catalogue = sync.OnceValue(func() []Rule {
	var all []Rule
	for _, r := range rules.All {
		all = append(all, Rule{Name: r.Name, Severity: r.Severity, Summary: r.Summary, Doc: r.Doc, gotcha: r})
	}
	all = append(all, auditRules()...)
	all = append(all, Rule{Name: ruleUnusedIgnore, Severity: diag.Note, Summary: "an ignore comment silences nothing",
		Doc: `The finding that the comment was written for is gone, or the comment names the
wrong rule or stands in the wrong place. Remove it, so that it cannot hide a
later mistake.`})
	for _, r := range check.Rules() {
		all = append(all, Rule{Name: r.Name, Severity: r.Severity, Summary: r.Summary, Doc: r.Doc})
	}
	return append(all,
		Rule{Name: ruleConfig, Severity: diag.Error, Summary: "vcl.toml cannot be used",
			Doc: `The config has an unknown key, a value of the wrong kind, or the name of a file
or a rule that does not exist. Its service is not checked until that is fixed.
A config that is not valid UTF-8 is read as Latin-1, with a warning.`},
		Rule{Name: "terraform", Severity: diag.Note,
			Summary: "a part of a Terraform service is not modelled or not known",
			Doc: `The .tf files or the plan hold a block or a setting that has no local counterpart,
and the service is checked and run without it. Or a value is not known, and a
stand-in takes its place: set it with --var or --var-file. An expression that
Terraform would refuse, or a plan that it failed to finish, is a warning.`},
		Rule{Name: "unsupported", Severity: diag.Error, Summary: "a request ran into something that vcl cannot do",
			Doc: `Fastly accepts this code, but the local edge cannot run it, as with a pattern that
starts with (*UTF). The request stops there rather than go on with a made-up value.
vcl eval, vcl test and vcl serve report it; vcl lint does not.`},
		Rule{Name: "service", Severity: diag.Error, Summary: "a test's service cannot be loaded",
			Doc: `vcl test found no service for a script, or could not read it. Put a main.vcl in the
script, name the service with --main, or set main in a vcl.toml at or above the script.`},
		Rule{Name: "format", Severity: diag.Error, Summary: "vcl fmt would have changed the code",
			Doc: `vcl fmt compares its result with the source, token by token, and they differed. The
file is left as it is. This is a fault in vcl: please report it with the lines shown.`})
})

// LookupRule returns the rule called name. The error suggests a near name.
func LookupRule(name string) (Rule, error) {
	if rule, ok := findRule(name); ok {
		return rule, nil
	}
	return Rule{}, fmt.Errorf("there is no rule %q; %s", name, ruleHint(name))
}

func findRule(name string) (Rule, bool) {
	for _, rule := range catalogue() {
		if rule.Name == name {
			return rule, true
		}
	}
	return Rule{}, false
}

func ruleHint(name string) string {
	var names []string
	for _, r := range catalogue() {
		names = append(names, r.Name)
	}
	if near := diag.Nearest(name, slices.Values(names)); near != "" {
		return "did you mean " + near + "?"
	}
	return `"vcl explain" lists the rules`
}

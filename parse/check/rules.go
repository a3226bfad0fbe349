package check

import "github.com/vcl/vcl/parse/diag"

const (
	ruleSyntax          = "syntax"
	ruleTemplate        = "template"
	ruleInclude         = "include"
	ruleUndefined       = "undefined"
	ruleExternalName    = "external-name"
	ruleDuplicate       = "duplicate"
	ruleDeclaration     = "declaration"
	ruleUnknownProperty = "unknown-property"
	ruleType            = "type"
	rulePattern         = "pattern"
	ruleScope           = "scope"
	ruleReadOnly        = "read-only"
	ruleControlFlow     = "control-flow"
	ruleVarnish         = "varnish"
	ruleLimit           = "limit"
)

// A RuleInfo explains a kind of diagnostic.
type RuleInfo struct {
	Name         string
	Severity     diag.Severity
	Summary, Doc string
}

// Rules explains the diagnostics that loading, parsing and checking report.
func Rules() []RuleInfo {
	return []RuleInfo{
		{ruleSyntax, diag.Error, "the text is not VCL",
			`The file breaks the grammar: a missing semicolon or brace, a bad escape, or
an operator that VCL lacks. The rest of the file is still checked.`},
		{ruleTemplate, diag.Warning, "a template needs values",
			`The file holds placeholders. It is checked with stand-ins for them, and on both
sides of its conditions, but one in code keeps it from running.
Give them values under [template] or [replace] in vcl.toml.`},
		{ruleInclude, diag.Error, "a file cannot be included",
			`The file is missing or unreadable, or includes itself. An include looks beside
the including file, beside the main file, and then in the folders named by -I
or by "include" in vcl.toml.`},
		{ruleUndefined, diag.Error, "a name does not exist",
			`Nothing declares this variable, function, subroutine, label, backend, table or
ACL. A local must be declared above its first use. What the service keeps
outside its VCL belongs in vcl.toml.`},
		{ruleExternalName, diag.Note, "a name is declared outside the files",
			`Backends, dictionaries, ACLs and snippets often live in Fastly's web interface
or in Terraform. With no vcl.toml to say so, a name that is declared nowhere is
taken to exist there, empty. It is a warning when it looks like a misspelling
of a name that is declared. "vcl init" writes a vcl.toml that declares them.`},
		{ruleDuplicate, diag.Error, "something is declared twice",
			`A name, a local, a label, a property, a table's key or a case appears twice.
Only the subroutines of the states, such as vcl_recv, may be defined again:
their bodies are joined.`},
		{ruleDeclaration, diag.Error, "a declaration is malformed or misplaced",
			`A declaration has a bad name, lacks a property, holds an impossible value or
stands inside a subroutine; or a statement stands outside one.`},
		{ruleUnknownProperty, diag.Warning, "a backend has a property that is not known",
			`Fastly has backend properties that it does not document, so this one may be
accepted. It has no effect locally. Check its spelling.`},
		{ruleType, diag.Error, "a value has the wrong type",
			`VCL converts variables more freely than literals: a header can be set to an
INTEGER variable but not to 1, and a TTL to 60s but not to 60. There is no
infix arithmetic: "+" joins strings, and numbers change by "+=" and the like.`},
		{rulePattern, diag.Error, "a regular expression is not valid",
			`Patterns are compiled with the service, so each must be one string literal in
PCRE's dialect, or a value of type REGEX.`},
		{ruleScope, diag.Error, "something is used in a state that lacks it",
			`Each state has its own variables, statements and returns: beresp exists only
in vcl_fetch, and synthetic only in vcl_error. A custom subroutine may hold
only what every state that calls it allows, whatever its name.`},
		{ruleReadOnly, diag.Error, "something cannot be changed",
			`The variable is read-only, or the header is one that Fastly protects, such as
Content-Length or Fastly-FF. Only headers can be added, and only headers and
fastly.error can be unset.`},
		{ruleControlFlow, diag.Error, "a call, return, goto or switch breaks the rules",
			`VCL has no loops: a subroutine cannot reach itself, and goto only jumps forward.
A typed subroutine returns a value on every path. Each case of a switch ends in
break or fallthrough.`},
		{ruleVarnish, diag.Error, "the code is for a later Varnish",
			`Fastly's VCL forked from Varnish 2.1. It lacks what came after, such as
vcl_backend_response, hash_data and synth, and has its own way to do most of it.`},
		{RuleRefused, diag.Error, "Fastly refuses what can still run here",
			`Fastly's compiler refuses the retired geoip variables, a vcl_pipe in custom VCL,
fastly.bot variables outside recv, hash, deliver and log, a .share_key with
punctuation, a header.filter name that no header can have, a BACKEND call joined
to a string, and "now + var.duration" in a string. Lint reports an error.
"vcl test", "vcl serve" and "vcl eval" warn, and run the service all the same.`},
		{ruleLimit, diag.Error, "the service is too large to compile",
			`Fastly inlines every call, and refuses a service that then has more than 25,000.
Includes that nest or repeat far beyond real use are refused too.`},
	}
}

// Package rules holds the gotcha rules, one to a file.
//
// A rule reports only what it can show from the flow of the program, and says
// nothing of code that Fastly wrote. Its fixture is testdata/NAME.txtar. One
// that warns of run-time behaviour also has proofs/NAME.txtar, a script in
// which bad.vcl misbehaves on the local edge and good.vcl does not.
package rules

import (
	"embed"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// A Rule is a check and the text that users read about it.
type Rule struct {
	Name     string
	Severity diag.Severity
	// Summary is a line, and Doc is paragraphs of Markdown with indented examples.
	Summary, Doc string
	// Whole marks a rule that leaves a lone snippet or module alone, most often
	// because it reasons from what a service lacks.
	Whole bool

	run func(*pass)
}

// All holds the rules, related ones together.
var All = []*Rule{
	hashMissingKey, restartOnFetchNode, reservedErrorCode, fetchNodeReqWrite,
	missingMacro, wrongMacro, snippetSkipsMacro,
	spoofableHeader, openPurge,
	visitsOnFetchNode, hitpassInDeliver, cachedBreadcrumb,
	cacheHeaderTooLate, privateResponseCached, uncacheableQueues, overwritesListHeader,
	staleMissesErrors, graceOverridesStale,
	unboundedRestart, backendLostOnRestart,
	backendSkipsShield, repeatsOnShield, clientIPAtShield, staleAtShield,
	unhandledErrorCode, errorCodeClash,
	regexPercentEscape, extensionIgnoresQuery, staleCapture, nullInHeader,
	patternAsText, wrongEscape, misreadPattern, missingAnchor, badReplacement, doubleEncoding,
	impossibleValue, badArgument, malformedHeader, headerLines,
	errorStatusCached, partialContent, purgeKeyDiffers,
	shieldHidesHeader, shieldChangesCaching, hostUnknownToShield,
	// These come late: they wait for the values, and pass over what a rule above has warned of.
	readAfterRemoval, unassignedLocal, emptyIsTrue, notSetIsNotEmpty, constantCondition,
	refusesOwnRewrite, redirectAfterRewrite, overwrittenWrite, noEffect, misspelledHeader,
	overLimit, unreachable, unused, deprecated,
}

// Run returns what the rules find in a program, which may have errors.
func Run(program *check.Program) diag.List {
	p := &pass{Graph: flow.Build(program), program: program}
	p.analysis = p.startValues()
	for _, p.rule = range All {
		if p.rule.Whole && program.Service.Fragment {
			continue
		}
		if !p.Within(func() { p.rule.run(p) }) && len(program.Trees) > 0 {
			p.reportf(program.Trees[0].File.Span(0, 0), "the service is too intricate for %s to check all of it",
				p.rule.Name).
				helpf("fix what it has found so far, or turn the rule off in vcl.toml")
		}
	}
	return p.found
}

//go:embed proofs
var proofs embed.FS

// Proof returns the script that shows the gotcha and its fix, or "".
func (r *Rule) Proof() string {
	script, _ := proofs.ReadFile("proofs/" + r.Name + ".txtar")
	return string(script)
}

package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A demand is something that only some states allow. Its span names it.
type demand struct {
	span      source.Span
	scope     builtin.Scope
	verb      verb
	macro     *Macro // that it came from, or nil
	otherwise consequence
}

// A consequence is what comes of a demand outside its scope.
type consequence uint8

const (
	cannotCompile   consequence = iota
	refusedByFastly             // but it runs here: see [RuleRefused]
	noEffect
)

// A verb is what a demand does with the thing that it names.
type verb uint8

const (
	toUse verb = iota
	toRead
	toWrite
	toReturn
	toCall
)

func (v verb) String() string { return [...]string{"used", "read", "set", "used", "called"}[v] }

// scopeOn returns the states that allow v on a variable.
func (v verb) scopeOn(def *builtin.Variable) builtin.Scope {
	switch v {
	case toRead:
		return def.Read
	case toWrite:
		return def.Write
	}
	return 0
}

func (d demand) subject() string {
	if d.verb == toReturn {
		return "return(" + d.span.Text() + ")"
	}
	return d.span.Text()
}

// checkReached holds a routine's demands against the states that reach it.
func (g *callGraph) checkReached(r *routine) {
	var reported []demand
	for _, d := range r.demands {
		lacking := r.Scope &^ d.scope
		switch {
		case lacking == 0:
		case d.macro != nil && d.scope.Has(d.macro.State):
			// The macro is in the wrong subroutine, which the linter reports.
			d.macro.Body.Stmts = nil
		case d.otherwise != cannotCompile:
			g.warnOfScope(r, d, r.Scope)
		case !isSameMistake(r, reported, d):
			reported = append(reported, d)
			g.outOfScope(r, d, lacking)
		}
	}
}

// isSameMistake reports whether d is likely to be fixed along with a demand that
// was reported: it shares a line with the last, or a wrong caller with any.
func isSameMistake(r *routine, reported []demand, d demand) bool {
	if r.kind != stateSub {
		return slices.ContainsFunc(reported, func(other demand) bool {
			return r.Scope&^other.scope == r.Scope&^d.scope
		})
	}
	if len(reported) == 0 {
		return false
	}
	const longestLine = 200 // a whole service may be on one
	last := reported[len(reported)-1].span
	gap := d.span.Start - last.Start
	followsClosely := last.File == d.span.File && 0 <= gap && gap < longestLine
	return followsClosely && !strings.Contains(last.File.Text[last.Start:d.span.Start], "\n")
}

// maxChain is how many calls a report shows on the way from a state.
const maxChain = 4

// outOfScope reports a demand that some states lack, and the calls by which the first of them comes.
func (g *callGraph) outOfScope(r *routine, d demand, lacking builtin.Scope) {
	where := listStates(lacking, "or")
	if r.kind == customSub {
		where += ", from where " + r.Name + " is called"
	}
	report := g.errorf(ruleScope, d.span, "%s cannot be %s in %s", d.subject(), d.verb, where).
		note(fmt.Sprintf("it can be %s in %s", d.verb, listStates(d.scope, "and"))).help(scopeHelp(d, lacking))
	if d.otherwise == refusedByFastly {
		report.on.Rule, report.on.Severity = RuleRefused, diag.Warning
	}
	for state := range lacking.States() {
		for via := r.via[state]; via != nil && len(report.on.Related) < maxChain; via = via.caller.via[state] {
			report.related(via.span, via.caller.Name+" calls "+via.callee.Name+" here")
		}
		break
	}
}

// warnOfScope reports a demand that keeps nothing from running in the states.
func (g *callGraph) warnOfScope(r *routine, d demand, states builtin.Scope) {
	if d.otherwise == refusedByFastly {
		g.outOfScope(r, d, states&^d.scope)
	} else if states&d.scope == 0 {
		g.errorf(ruleScope, d.span, "%s has no effect in %s", d.subject(), listStates(states, "or")).
			severity(diag.Warning).help("move it to " + listStates(d.scope, "or"))
	}
}

// scopeHelp looks for the same thing under the name that the states give it.
func scopeHelp(d demand, states builtin.Scope) string {
	name := d.span.Text()
	if d.verb == toReturn {
		if name == "hash" && states == builtin.Recv.Scope() {
			return "write return(lookup): return(hash) is how Varnish 4 and later say it"
		}
		return "write " + listReturns(states)
	}
	responses := []builtin.Message{builtin.Beresp, builtin.Obj, builtin.Resp}
	requests := []builtin.Message{builtin.Bereq, builtin.Req}
	for _, messages := range [][]builtin.Message{responses, requests} {
		if other := counterpart(name, messages, d.verb, states); other != "" {
			return "did you mean " + other + "?"
		}
	}
	return ""
}

// counterpart returns the same variable of another of the messages, if the states allow v on it.
func counterpart(name string, messages []builtin.Message, v verb, states builtin.Scope) string {
	for _, from := range messages {
		rest, ok := strings.CutPrefix(name, from.String()+".")
		if !ok {
			continue
		}
		for _, to := range messages {
			other := to.String() + "." + rest
			if def, _ := builtin.LookupVariable(other); def != nil && states&^v.scopeOn(def) == 0 {
				return other
			}
		}
	}
	return ""
}

// narrowAllowed narrows r.allowed to the states that allow all that r does. If no
// state reaches r, checkReached found nothing, so a demand that leaves none is reported here.
func (g *callGraph) narrowAllowed(r *routine) {
	var narrowing []demand
	mayReport := r.Unreached
	meet := func(d demand) {
		switch {
		case r.allowed&^d.scope == 0:
		case d.otherwise != cannotCompile:
			if r.Snippet && r.allowed&d.scope == 0 {
				g.warnOfScope(r, d, r.allowed)
			}
		case r.allowed&d.scope != 0:
			r.allowed &= d.scope
			if mayReport {
				narrowing = append(narrowing, d)
			}
		case mayReport:
			mayReport = false
			g.allowedNowhere(r, d, narrowing)
		}
	}
	for _, d := range r.demands {
		meet(d)
	}
	for _, call := range r.calls {
		meet(demand{span: call.span, scope: call.callee.allowed, verb: toCall})
	}
}

// allowedNowhere reports d, which conflicts with the demands that narrowed r.allowed.
func (g *callGraph) allowedNowhere(r *routine, d demand, narrowing []demand) {
	if len(narrowing) == 0 {
		g.outOfScope(r, d, r.allowed)
		return
	}
	what := r.Name
	if r.Snippet {
		what = "this snippet"
	}
	report := g.errorf(ruleScope, d.span, "%s cannot be %s in %s, which is where the rest of %s can run",
		d.subject(), d.verb, listStates(r.allowed, "or"), what).
		label("only in " + listStates(d.scope, "and")).help(scopeHelp(d, r.allowed))
	if !r.Snippet && !g.program.Service.Fragment {
		report.severity(diag.Warning).note("nothing calls " + r.Name + ", and Fastly would refuse any call of it")
	}
	for _, other := range narrowing {
		report.related(other.span, "only in "+listStates(other.scope, "and"))
	}
}

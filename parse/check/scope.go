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
	span    source.Span
	scope   builtin.Scope
	verb    verb
	macro   *Macro // that it came from, or nil
	outside consequence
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

func (d demand) subject() string {
	if d.verb == toReturn {
		return "return(" + d.span.Text() + ")"
	}
	return d.span.Text()
}

func (c *checker) demand(scope builtin.Scope, at source.Span, v verb) {
	c.addDemand(demand{span: at, scope: scope, verb: v})
}

func (c *checker) addDemand(d demand) {
	r := c.frame.routine
	if d.scope != builtin.Everywhere && !r.inTest && (r.kind != stateSub || r.Scope&^d.scope != 0) {
		d.macro = c.frame.macro
		r.demands = append(r.demands, d)
	}
}

// checkReached holds a routine's demands against the states that reach it.
func (g *callGraph) checkReached(r *routine) {
	var reported []demand
	for _, d := range r.demands {
		lacking := r.Scope &^ d.scope
		switch {
		case lacking == 0:
		case d.macro != nil && d.scope.Has(d.macro.State):
			// The macro is in the wrong place, which the linter reports.
			d.macro.Body.Stmts = nil
		case d.outside != cannotCompile:
			g.warnOfScope(r, d, r.Scope)
		case !sameMistake(r, reported, d):
			reported = append(reported, d)
			g.outOfScope(r, d, lacking)
		}
	}
}

// sameMistake reports whether d is likely to be fixed along with a demand that
// was reported: it shares a line with the last, or a wrong caller with any.
func sameMistake(r *routine, reported []demand, d demand) bool {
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
	return last.File == d.span.File && 0 <= gap && gap < longestLine &&
		!strings.Contains(last.File.Text[last.Start:d.span.Start], "\n")
}

// maxChain is how many calls a report shows on the way from a state.
const maxChain = 4

func (g *callGraph) outOfScope(r *routine, d demand, lacking builtin.Scope) {
	where := listStates(lacking, "or")
	if r.kind == customSub {
		where += ", from where " + r.Name + " is called"
	}
	report := g.errorf(ruleScope, d.span, "%s cannot be %s in %s", d.subject(), d.verb, where).
		note(fmt.Sprintf("it can be %s in %s", d.verb, listStates(d.scope, "and"))).help(scopeHelp(d, lacking))
	if d.outside == refusedByFastly {
		report.on.Rule, report.on.Severity = RuleRefused, diag.Warning
	}
	for state := range lacking.States() {
		for callee := r; callee.via[state] != nil &&
			len(report.on.Related) < maxChain; callee = callee.via[state].caller {
			via := callee.via[state]
			report.related(via.span, via.caller.Name+" calls "+callee.Name+" here")
		}
		break
	}
}

// warnOfScope reports a demand that keeps nothing from running in the states.
func (g *callGraph) warnOfScope(r *routine, d demand, states builtin.Scope) {
	if d.outside == refusedByFastly {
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
	for _, twins := range [][]builtin.Message{{builtin.Beresp, builtin.Obj, builtin.Resp},
		{builtin.Bereq, builtin.Req}} {
		if twin := twinOf(name, twins, d.verb, states); twin != "" {
			return "did you mean " + twin + "?"
		}
	}
	return ""
}

func twinOf(name string, twins []builtin.Message, v verb, states builtin.Scope) string {
	for _, from := range twins {
		rest, ok := strings.CutPrefix(name, from.String()+".")
		if !ok {
			continue
		}
		for _, to := range twins {
			twin := to.String() + "." + rest
			def, _ := builtin.LookupVariable(twin)
			if def != nil && (v == toRead && states&^def.Read == 0 || v == toWrite && states&^def.Write == 0) {
				return twin
			}
		}
	}
	return ""
}

// fit narrows r.fits to the states that allow all that r does. No state vouches
// for an unreached routine, so there a demand that leaves none is reported.
func (g *callGraph) fit(r *routine) {
	var narrowing []demand
	failed := !r.Unreached
	meet := func(d demand) {
		switch {
		case r.fits&^d.scope == 0:
		case d.outside != cannotCompile:
			if r.Snippet && r.fits&d.scope == 0 {
				g.warnOfScope(r, d, r.fits)
			}
		case r.fits&d.scope != 0:
			r.fits &= d.scope
			narrowing = append(narrowing, d)
		case !failed:
			failed = true
			g.fitsNowhere(r, d, narrowing)
		}
	}
	for _, d := range r.demands {
		meet(d)
	}
	for _, call := range r.calls {
		meet(demand{span: call.span, scope: call.callee.fits, verb: toCall})
	}
}

func (g *callGraph) fitsNowhere(r *routine, d demand, narrowing []demand) {
	if len(narrowing) == 0 {
		g.outOfScope(r, d, r.fits)
		return
	}
	what := r.Name
	if r.Snippet {
		what = "this snippet"
	}
	report := g.errorf(ruleScope, d.span, "%s cannot be %s in %s, which is where the rest of %s can run",
		d.subject(), d.verb, listStates(r.fits, "or"), what).
		label("only in " + listStates(d.scope, "and")).help(scopeHelp(d, r.fits))
	if !r.Snippet && !g.program.Service.Fragment {
		report.severity(diag.Warning).note("nothing calls " + r.Name + ", and Fastly would refuse any call of it")
	}
	for _, other := range narrowing {
		report.related(other.span, "only in "+listStates(other.scope, "and"))
	}
}

package rules

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var repeatsOnShield = &Rule{
	Name:     "repeats-on-shield",
	Severity: diag.Warning,
	Summary:  "an append or a rewrite is made twice: at the shield, or after a restart",
	Doc: `A shield runs the whole service again on the request that the edge sent, and the
edge then runs it on the shield's response. A restart runs vcl_recv again on the
request as it was left. A prefix, an appended value or an added header is then
applied twice. Do it once:

    if (fastly.ff.visits_this_service == 0 && req.restarts == 0) {
      set req.url = "/v2" req.url;
    }

In vcl_miss, vcl_pass and vcl_fetch, test req.backend.is_origin instead. A change
that first looks at the value, or at a flag that it sets, is not reported.`,
	run: func(p *pass) {
		shielded, restart := p.shielded(), p.restart()
		if !shielded && restart == nil {
			return
		}
		goesOn := p.Seek(builtin.Recv, func(s *flow.Step) bool { return s.Kind == flow.Exit && s.Action != builtin.ReturnError })
		for _, place := range p.Places {
			states := crossing(place)
			if states == 0 || !place.Under("req.url", "bereq.url") && isTrail(place) {
				continue
			}
			for state := range states.States() {
				inherited := sync.OnceValue(func() *flow.Paths { return p.Inherited(state, flow.Always, place) })
				for write := range own(place.Writes, state.Scope()) {
					when := write.When(state)
					// A restart skips the shield.
					twoPOPs := shielded && when&flow.BeforeRestart&flow.AtEdge != flow.Never && when&flow.BeforeRestart&flow.AtShield != flow.Never
					twoTries := restart != nil && state == builtin.Recv && when&flow.BeforeRestart != flow.Never && when&flow.AfterRestart != flow.Never
					if !twoPOPs && !twoTries || !accumulates(write) || p.guardsItself(write) || !inherited().Reach(write.Step) ||
						p.resetInRecv(place) || state == builtin.Recv && goesOn.After(write.Step) == nil {
						continue
					}
					p.reportRepeat(write, state, twoPOPs, restart)
				}
			}
		}
	},
}

func (p *pass) reportRepeat(write *flow.Access, state builtin.State, twoPOPs bool, restart *flow.Step) {
	if !twoPOPs {
		p.reportf(spanOf(write), "this change to %s is made again after a restart", spelling(write)).
			related(restart.Span, "the service restarts here").
			helpf("make it only if (req.restarts == 0)")
		return
	}
	guard := "req.backend.is_origin"
	switch state {
	case builtin.Recv:
		guard = "fastly.ff.visits_this_service == 0 && req.restarts == 0"
	case builtin.Deliver:
		guard = "fastly.ff.visits_this_service == 0"
	}
	p.reportf(spanOf(write), "this change to %s is made twice: at the edge and at the shield", spelling(write)).
		helpf("make it only if (%s)", guard)
}

// crossing returns the states whose writes to a place travel between POPs.
func crossing(place *flow.Place) builtin.Scope {
	switch {
	case place.Under("req.url", "req.http."):
		return builtin.Recv.Scope()
	case place.Under("bereq.url", "bereq.http."):
		return scopeOf(builtin.Miss, builtin.Pass)
	case place.Under("beresp.http."):
		return builtin.Fetch.Scope()
	case place.Under("resp.http."):
		return builtin.Deliver.Scope()
	}
	return 0
}

// isTrail reports whether a header is meant to grow as it travels: many
// subroutines append to it, or what is appended says where it was.
func isTrail(header *flow.Place) bool {
	appenders := map[*check.Sub]bool{}
	var states builtin.Scope
	for write := range own(header.Writes, builtin.Everywhere) {
		if write.Read(header) == nil {
			continue
		}
		appenders[write.Sub()], states = true, states|write.Scope()
		if slices.ContainsFunc(write.Inputs(), func(input *flow.Place) bool { return input.Under("server.", "req.restarts", "fastly_info.state") }) {
			return true
		}
	}
	return len(appenders) > 2 || len(appenders) > 1 && header.Under("req.http.") && states != builtin.Recv.Scope()
}

// resetInRecv reports whether a header of bereq starts afresh at each POP.
func (p *pass) resetInRecv(place *flow.Place) bool {
	name, ok := strings.CutPrefix(place.Name, "be")
	return ok && place.Under("bereq.") &&
		p.Ending(p.Inherited(builtin.Recv, flow.AtShield, p.Place(name)), builtin.ReturnLookup, builtin.ReturnPass, builtin.NoAction) == 0
}

// guardsItself reports whether the write's conditions may fail the second time:
// they look at the value, at something written with it, at a flag left for a
// restart, or at the POP.
func (p *pass) guardsItself(write *flow.Access) bool {
	_, adds := write.Node.(*check.Add)
	twin := strings.TrimPrefix(write.Place.Name, "be")
	return exists(p.Guards(write.Step), func(g *flow.Guard) bool {
		return exists(g.Reads(), func(read *flow.Access) bool {
			if read.Place == write.Place || read.Place.Name == twin {
				// Early returns for some URLs are too common to count.
				return (adds || !onlyAsksIfSet(read)) && (g.Branch != flow.Passed || !write.Place.Under("req.url", "bereq.url"))
			}
			return read.Place.Under("server.", "req.backend.is_") ||
				g.Branch != flow.Passed && slices.ContainsFunc(read.Place.Writes, func(w *flow.Access) bool {
					return w.Alongside(write.Step) || write.In(builtin.Recv) && !w.Fastly && !w.In(builtin.Recv) && w.Value != nil
				})
		})
	})
}

// accumulates reports whether making a write twice differs from making it once.
func accumulates(write *flow.Access) bool {
	if write.Value == nil {
		return false
	}
	isOld := func(expr check.Expr) bool {
		if choice, ok := expr.(*check.Choose); ok {
			expr = choice.Then
		}
		read := write.ReadOf(expr)
		if read == nil || read.Field() != write.Field() || strings.Contains(flow.VariableName(expr), "url.") && !strings.HasSuffix(flow.VariableName(expr), ".path") {
			return false
		}
		return read.Place == write.Place || "be"+read.Place.Name == write.Place.Name
	}
	if set, ok := write.Node.(*check.Set); !ok || set.Op != parse.Assign {
		_, adds := write.Node.(*check.Add)
		return adds || ok
	}
	switch value := write.Value.(type) {
	case *check.Concat:
		return slices.ContainsFunc(value.Parts, isOld) && !onlyAddsQuery(value, write)
	case *check.FuncCall:
		switch value.Func.Name {
		case "querystring.add", "urlencode", "digest.base64":
			return isOld(value.Args[0])
		case "regsub", "regsuball":
			return isOld(value.Args[0]) && rewritesAgain(value.Args[1], value.Args[2])
		}
	}
	return false
}

// onlyAddsQuery is true of req.url.path "?" ..., which drops what it added before.
func onlyAddsQuery(joined *check.Concat, write *flow.Access) bool {
	next, isText := literal(joined.Parts[1])
	return strings.HasSuffix(flow.VariableName(joined.Parts[0]), "url.path") && write.Field() == "" && (!isText || strings.HasPrefix(next, "?"))
}

// rewritesAgain tries a substitution on a likely result of its own, to see if that grows.
func rewritesAgain(pattern, replacement check.Expr) bool {
	lit, isPattern := pattern.(*check.RegexLit)
	text, isText := literal(replacement)
	if !isPattern || !isText {
		return false
	}
	re, err := lit.Pattern.Compile()
	if err != nil {
		return false
	}
	once := expand(text, func(int) string { return "a" })
	at, _ := re.Find(once, 0, nil)
	if at == nil {
		return false
	}
	again := expand(text, func(group int) string {
		if 2*group >= len(at) || at[2*group] < 0 {
			return ""
		}
		return once[at[2*group]:at[2*group+1]]
	})
	return len(again) > at[1]-at[0]
}

// expand fills in the references of a replacement, such as \1.
func expand(replacement string, group func(int) string) string {
	for n := range 10 {
		replacement = strings.ReplaceAll(replacement, `\`+strconv.Itoa(n), group(n))
	}
	return replacement
}

package audit

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// codeFacts are what the properties need to know of the code, beyond what a case runs.
type codeFacts struct {
	// incomplete says that some of the service is in no file.
	incomplete bool
	// dropsEncoding is a statement that keeps Accept-Encoding from origins, or nil.
	dropsEncoding check.Stmt
	readsGeo      bool
	// written holds the variables that some statement sets, in lower case.
	written map[string]bool
	// runaways holds a text for each pattern that can be made to give up.
	runaways map[*check.RegexLit]string
	// owned holds the user's statements in vcl_recv that set or unset a request header.
	owned []ownedHeader
}

type ownedHeader struct {
	name string
	stmt check.Stmt
	// guards are the conditions around it, through calls too.
	guards []check.Expr
}

func readCode(program *check.Program) codeFacts {
	facts := codeFacts{incomplete: program.Partial, written: map[string]bool{}, runaways: map[*check.RegexLit]string{}}
	search.WalkProgram(program, func(n check.Node) bool {
		switch n := n.(type) {
		case *check.Block:
			facts.incomplete = facts.incomplete || n.Unseen
		case *check.Set:
			ref, _ := lineage.RefOf(n.Target)
			facts.written[strings.ToLower(string(ref))] = true
		case *check.RegexLit:
			if text := runawayText(n); text != "" {
				facts.runaways[n] = text
			}
		case *check.Call:
			facts.incomplete = facts.incomplete || n.Sub.External
		case *check.Variable:
			facts.readsGeo = facts.readsGeo || strings.HasPrefix(n.Def.Name, "client.geo.") ||
				strings.HasPrefix(n.Def.Name, "geoip.")
		case *check.Unset:
			if h, ok := n.Target.(*check.Header); ok && isAnyOf(h.Name, "Accept-Encoding") &&
				h.Message <= builtin.Bereq {
				facts.dropsEncoding = n
			}
		}
		return true
	})
	facts.owned = ownedHeaders(program)
	return facts
}

func ownedHeaders(program *check.Program) (owned []ownedHeader) {
	seen := map[*check.Sub]bool{}
	var gather func(stmt check.Stmt, guards []check.Expr)
	gather = func(stmt check.Stmt, guards []check.Expr) {
		check.Walk(stmt, func(n check.Node) bool {
			var target check.Expr
			switch n := n.(type) {
			case *check.If:
				gather(n.Then, append(slices.Clip(guards), n.Cond))
				gather(n.Else, append(slices.Clip(guards), n.Cond))
				return false
			case *check.Switch:
				for _, c := range n.Cases {
					gather(c.Body, append(slices.Clip(guards), n.Subject))
				}
				return false
			case *check.Call:
				for i := 0; i < len(n.Sub.Bodies) && !seen[n.Sub]; i++ {
					gather(n.Sub.Bodies[i], guards)
				}
				seen[n.Sub] = true
			case *check.Set:
				target = n.Target
			case *check.Unset:
				target = n.Target
			}
			if h, ok := target.(*check.Header); ok && h.Message == builtin.Req && !h.Prefix && lineage.ByUser(n) {
				if !lineage.Amends(n.(check.Stmt)) {
					owned = append(owned, ownedHeader{h.Name, n.(check.Stmt), guards})
				}
			}
			return true
		})
	}
	for _, body := range program.States[builtin.Recv].Bodies {
		gather(body, nil)
	}
	return owned
}

// mentions reports whether a piece of code has a part for which found is true.
func mentions(code check.Node, found func(check.Node) bool) (does bool) {
	check.Walk(code, func(n check.Node) bool {
		does = does || found(n)
		return !does
	})
	return does
}

// reads returns a test for the variables and headers whose names contain one of some parts, in lower case.
func reads(parts ...string) func(check.Node) bool {
	return func(n check.Node) bool {
		if v, ok := n.(*check.Variable); ok {
			return containsAnyFold(v.Def.Name, parts...)
		}
		ref, ok := lineage.RefOf(n)
		return ok && containsAnyFold(string(ref), parts...)
	}
}

// conditions returns the whole of each condition in a slice, with the parts that were never evaluated.
func conditions(slice lineage.Slice) (all []check.Expr) {
	for _, t := range slice.Terms {
		switch n := t.Node.(type) {
		case *check.If:
			all = append(all, n.Cond)
		case *check.Switch:
			all = append(all, n.Subject)
		}
	}
	return all
}

func anyMentions(exprs []check.Expr, found func(check.Node) bool) bool {
	return slices.ContainsFunc(exprs, func(e check.Expr) bool { return mentions(e, found) })
}

// lacksData reports whether a value rests on a look-up in a table whose entries are not known here.
func lacksData(slice lineage.Slice) bool {
	return slices.ContainsFunc(slice.Terms, func(t *trace.Term) bool {
		switch n := t.Node.(type) {
		case *check.SubCall:
			return n.Sub.External
		case *check.Header: // Fastly sets it where a setting overrides the host
			return isAnyOf(n.Name, "Fastly-Orig-Host")
		case *check.FuncCall:
			return slices.ContainsFunc(n.Args, func(arg check.Expr) bool {
				table, ok := arg.(*check.TableRef)
				return ok && len(table.Table.Entries) == 0
			})
		}
		return false
	})
}

package rules

import (
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var purgeKeyDiffers = &Rule{
	Name:     "purge-key-differs",
	Severity: diag.Warning,
	Summary:  "a URL purge gets another cache key than the request that it is meant to evict",
	Doc: `A URL purge runs vcl_recv and vcl_hash as FASTLYPURGE, and evicts whatever has the key
that comes out. It answers "ok" even if that is nothing. So the key must not hold the
method, and a purge must go through each change that vcl_recv makes to the
URL or the host. Refuse early, and let the rest go on:

    if (req.method == "FASTLYPURGE" && client.ip !~ purgers) {
      error 403;
    }
    set req.url = querystring.sort(req.url);

It is a note if the change that a purge skips only tidies the query or the case, since
a purge of the tidy URL still works.`,
	run: func(p *pass) {
		if !p.LooksUp() {
			return
		}
		method := p.Lvalue("req.method")
		if len(method.Writes) == 0 {
			for read := range userAccesses(method.Reads, builtin.Hash.Scope()) {
				if read.Writes(p.Lvalue("req.hash")) && slices.Contains(partsOf(read.Write.Value), read.Expr) &&
					!tested(p.Guards(read.Step), named(method.Name, "req.is_purge")) &&
					!p.isNarrowed(read.Step) {
					p.reportf(spanOf(read), "a purge has the method FASTLYPURGE, so its key is never that of a GET").
						helpf("add the method only for requests other than GET, HEAD and FASTLYPURGE")
				}
			}
		}
		reportSkippedRewrites(p)
	},
}

// reportSkippedRewrites reports a lookup for purges alone, ahead of a change to the key that others get.
func reportSkippedRewrites(p *pass) {
	if !exists(p.exits(builtin.Recv, builtin.ReturnLookup), (*flow.Step).Conditional) ||
		len(p.Lvalue("req.url").Writes)+len(p.Lvalue("req.http.host").Writes) == 0 {
		return
	}
	others, purges := p.otherPaths(), p.purgePaths()
	exit := first(p.exits(builtin.Recv, builtin.ReturnLookup), func(s *flow.Step) bool {
		return purges.Reach(s) && !others.Reach(s)
	})
	if exit == nil {
		return
	}
	var skipped *flow.Access
	for _, lvalue := range [...]*flow.Lvalue{p.Lvalue("req.url"), p.Lvalue("req.http.host")} {
		inKey := !p.program.States[builtin.Hash].Custom || exists(userAccesses(lvalue.Reads, builtin.Hash.Scope()), nil)
		looksUp := p.Seek(builtin.Recv, func(s *flow.Step) bool {
			return s.Action == builtin.ReturnLookup || s.Kind == flow.Exit && s.Action == builtin.NoAction
		})
		ahead := p.Seek(builtin.Recv, func(s *flow.Step) bool { return s == exit })
		for write := range userAccesses(lvalue.Writes, builtin.Recv.Scope()) {
			runsForOthers := others.Reach(write.Step) && write.When(builtin.Recv)&flow.Arrival != flow.Never
			if !inKey || !runsForOthers {
				continue
			}
			afterExit := ahead.After(write.Step) == nil && looksUp.After(write.Step) != nil
			if afterExit && (skipped == nil || tidiesURL(skipped)) {
				skipped = write
			}
		}
	}
	if skipped == nil {
		return
	}
	f := p.reportf(exit.Span, "a purge is looked up before %s is changed, so its key can differ from a GET's",
		spelling(skipped)).
		related(skipped.Span, "other requests get this change").
		helpf("let an allowed purge go on through vcl_recv")
	if tidiesURL(skipped) || p.isNarrowed(exit) {
		f.harmless()
	}
}

// tidiesURL reports whether a write leaves a URL or a host as it is, once that is in its usual form.
func tidiesURL(write *flow.Access) bool {
	call, ok := write.Value.(*check.FuncCall)
	if !ok {
		return len(write.Reads) == 1 && len(partsOf(write.Value)) == 1 && write.Read(write.Lvalue) != nil
	}
	if replacement := textArgument(call, 2); substitutes(call) {
		return replacement != nil && !strings.ContainsFunc(replacement.Value, unicode.IsLetter)
	}
	return call.Func.Name != "querystring.set" && call.Func.Name != "querystring.add" && write.Read(write.Lvalue) != nil
}

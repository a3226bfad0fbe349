package rules

import (
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var hashMissingKey = &Rule{
	Name:     "hash-missing-key",
	Severity: diag.Warning,
	Summary:  "a custom vcl_hash leaves the URL or the host out of the cache key",
	Doc: `In a custom vcl_hash, #FASTLY hash adds only the purge generation. A path to
return(hash) that adds nothing made from the URL stores every page under one
key, and one that adds nothing made from the host serves one domain's pages on
another. Add both before each return:

    sub vcl_hash {
      set req.hash += req.url;
      set req.hash += req.http.host;
      #FASTLY hash
      return(hash);
    }

A header or a local that was built from the URL or the host counts. It is a note,
with no fix, if the key is plainly deliberate: a branch adds something else
instead, a fixed text replaces the missing part, or the key is only the client's
address, as in a rate limit.`,
	run: func(p *pass) {
		if !exists(p.exits(builtin.Hash, builtin.ReturnHash), nil) || !p.LooksUp() {
			return
		}
		paths, isPlain := keyedPaths(p), p.hasPlainKey()
		for exit := range p.exits(builtin.Hash, builtin.ReturnHash) {
			// What no path is without, and what none is without but on purpose.
			has, meant := keyedByURL|keyedByHost|keyedByClient, keyedByURL|keyedByHost
			for mark := range paths.At(exit).All() {
				has, meant = has&mark, meant&accountedFor(mark)
			}
			reportMissingKeys(p, exit.Span, has, meant == keyedByURL|keyedByHost, isPlain)
		}
	},
}

const (
	keyedByURL flow.Mark = 1 << iota
	keyedByHost
	keyedByClient
	inPlaceOfURL
	inPlaceOfHost
)

// accountedFor returns the parts that a path has in its key, or has left out on purpose.
func accountedFor(m flow.Mark) flow.Mark {
	if m&inPlaceOfURL != 0 {
		m |= keyedByURL
	}
	if m&inPlaceOfHost != 0 {
		m |= keyedByHost
	}
	if m&(keyedByURL|keyedByHost|keyedByClient) == keyedByClient {
		m |= keyedByURL | keyedByHost
	}
	return m & (keyedByURL | keyedByHost)
}

// keyedPaths marks each path through vcl_hash with what it has added to the key.
func keyedPaths(p *pass) *flow.Paths {
	key := p.Lvalue("req.hash")
	fromURL, fromHost := madeFrom(p, "req.url", "url", "uri", "path"), madeFrom(p, "req.http.host", "host", "domain")
	adds := map[*flow.Step]flow.Mark{}
	// branchAdds holds what the branches of each if and its "else if"s add between them.
	branchAdds := map[check.Stmt]flow.Mark{}
	for _, write := range key.Writes {
		if hasUnknownValue(write) {
			adds[write.Step] |= keyedByURL | keyedByHost
		}
		for _, input := range write.Inputs() {
			if fromURL[input] {
				adds[write.Step] |= keyedByURL
			}
			if fromHost[input] {
				adds[write.Step] |= keyedByHost
			}
			if input.Name == "client.ip" || input.Name == "client.identity" {
				adds[write.Step] |= keyedByClient
			}
		}
		branchAdds[choiceAround(write.Step)] |= adds[write.Step]
	}
	for write := range userAccesses(key.Writes, builtin.Hash.Scope()) {
		adds[write.Step] |= standsInFor(write, branchAdds[choiceAround(write.Step)]&^adds[write.Step])
	}
	return p.Follow(builtin.Hash, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
		if e.Kind == flow.Unknown {
			return flow.Stop
		}
		return m | adds[e.Step]
	})
}

// hasUnknownValue reports whether a write takes code that could be anything, as a template's stand-in is.
func hasUnknownValue(write *flow.Access) bool { return exists(inside[*check.Bad](write.Step), nil) }

// standsInFor returns the parts of the key whose lvalue a write takes, given
// those that only other branches of its if add.
func standsInFor(write *flow.Access, elsewhere flow.Mark) (m flow.Mark) {
	text, fixed := literal(write.Value)
	fixed = fixed && strings.ContainsFunc(text, unicode.IsLetter) && !mentions(write.Step, "generation")
	if !write.Conditional() {
		// One name for all the domains of a service.
		if fixed && strings.Contains(text, ".") {
			return inPlaceOfHost
		}
		return 0
	}
	if fixed || elsewhere&keyedByURL != 0 {
		m |= inPlaceOfURL
	}
	if fixed || elsewhere&keyedByHost != 0 {
		m |= inPlaceOfHost
	}
	return m
}

// choiceAround returns the if or switch whose branch holds a step, or nil. For
// an "else if" it is the first if.
func choiceAround(s *flow.Step) check.Stmt {
	if branch := s.Branch(); branch != nil {
		return branch.Chain().Stmt
	}
	return nil
}

// madeFrom returns the lvalues that hold a part of a variable. A header that the
// files never write is judged by its name, as Fastly-Orig-Host must be.
func madeFrom(p *pass, variable string, hints ...string) map[*flow.Lvalue]bool {
	sources := []*flow.Lvalue{p.Lvalue(variable)}
	for _, lvalue := range p.Lvalues {
		hinted := func(hint string) bool {
			return slices.ContainsFunc(nameWords(lvalue), func(word string) bool {
				return strings.HasPrefix(word, hint) || strings.HasSuffix(word, hint)
			})
		}
		if !lvalue.Under("req.http.") {
			continue
		}
		namedAlike := len(lvalue.Writes) == 0 && slices.ContainsFunc(hints, hinted)
		if namedAlike || slices.ContainsFunc(lvalue.Writes, hasUnknownValue) {
			sources = append(sources, lvalue)
		}
	}
	return p.Derived(builtin.Everywhere, sources...)
}

func reportMissingKeys(p *pass, at source.Span, has flow.Mark, deliberate, isPlain bool) {
	const addURL, addHost = "set req.hash += req.url;", "set req.hash += req.http.host;"
	var lacks, effect string
	var additions []string
	switch has &^ keyedByClient {
	case keyedByURL:
		lacks, effect, additions = "the host", "all domains share their pages", []string{addHost}
	case keyedByHost:
		lacks, effect, additions = "the URL", "all pages of a domain share one object", []string{addURL}
	case 0:
		lacks, effect, additions = "the URL and the host", "all requests share one object", []string{addURL, addHost}
	default:
		return
	}
	if has == keyedByClient {
		effect = "all of a client's requests share one object"
	}
	gap := " "
	if indent, opens := indentOf(at.File, at.Start); opens {
		gap = "\n" + indent
	}
	f := p.reportf(at, "the cache key can lack %s here, so %s", lacks, effect).
		note("in a custom vcl_hash, #FASTLY hash adds only the purge generation")
	if deliberate {
		f.harmless().helpf("this looks deliberate: check that one response suits every request that shares the key")
		return
	}
	f.helpf("before this return, write: %s", strings.Join(additions, " ")).
		fix("Add "+lacks+" to the key",
			diag.Edit{Span: at.File.Span(at.Start, at.Start), Text: strings.Join(additions, gap) + gap}).
		safeIf(isPlain)
}

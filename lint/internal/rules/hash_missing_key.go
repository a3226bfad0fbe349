package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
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

A header or a local that was built from the URL or the host counts. A key that
holds the client's address and neither of them gets no fix: it may be a rate limit,
which the fix would undo.`,
	run: func(p *pass) {
		if !exists(p.exits(builtin.Hash, builtin.ReturnHash), nil) || !p.LooksUp() {
			return
		}
		paths := p.keyedPaths()
		for exit := range p.exits(builtin.Hash, builtin.ReturnHash) {
			has := keyedByURL | keyedByHost | keyedByClient
			for mark := range paths.At(exit).All() {
				has &= mark
			}
			p.reportMissingKeys(exit.Span, has)
		}
	},
}

const (
	keyedByURL flow.Mark = 1 << iota
	keyedByHost
	keyedByClient
)

// keyedPaths marks each path through vcl_hash with what it has added to the key.
func (p *pass) keyedPaths() *flow.Paths {
	key := p.Place("req.hash")
	fromURL, fromHost := p.madeFrom("req.url", "url", "uri", "path"), p.madeFrom("req.http.host", "host", "domain")
	return p.Follow(builtin.Hash, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
		if e.Kind == flow.Unknown {
			return flow.Stop
		}
		if e.Writes(key) {
			for _, input := range e.Inputs() {
				if fromURL[input] {
					m |= keyedByURL
				}
				if fromHost[input] {
					m |= keyedByHost
				}
				if input.Name == "client.ip" || input.Name == "client.identity" {
					m |= keyedByClient
				}
			}
		}
		return m
	})
}

// madeFrom returns the places that hold a part of a variable. A header that the
// files never write is judged by its name, as Fastly-Orig-Host must be.
func (p *pass) madeFrom(variable string, hints ...string) map[*flow.Place]bool {
	sources := []*flow.Place{p.Place(variable)}
	for _, place := range p.Places {
		hinted := func(hint string) bool {
			return slices.ContainsFunc(nameWords(place), func(word string) bool {
				return strings.HasPrefix(word, hint) || strings.HasSuffix(word, hint)
			})
		}
		if len(place.Writes) == 0 && place.Under("req.http.") && slices.ContainsFunc(hints, hinted) {
			sources = append(sources, place)
		}
	}
	return p.Derived(builtin.Everywhere, sources...)
}

func (p *pass) reportMissingKeys(at source.Span, has flow.Mark) {
	const addURL, addHost = "set req.hash += req.url;", "set req.hash += req.http.host;"
	var lacks, effect string
	var cure []string
	switch has &^ keyedByClient {
	case keyedByURL:
		lacks, effect, cure = "the host", "all domains share their pages", []string{addHost}
	case keyedByHost:
		lacks, effect, cure = "the URL", "all pages of a domain share one object", []string{addURL}
	case 0:
		lacks, effect, cure = "the URL and the host", "all requests share one object", []string{addURL, addHost}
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
	r := p.reportf(at, "the cache key can lack %s here, so %s", lacks, effect).
		note("in a custom vcl_hash, #FASTLY hash adds only the purge generation").
		helpf("before this return, write: %s", strings.Join(cure, " "))
	// One object for each client is how a rate limit is built, which the cure would undo.
	if has != keyedByClient {
		r.fix("Add "+lacks+" to the key", diag.Edit{Span: at.File.Span(at.Start, at.Start), Text: strings.Join(cure, gap) + gap})
	}
}

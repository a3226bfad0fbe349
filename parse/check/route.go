package check

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/project"
)

// impliedBackend names the backend of a service that has an origin but names no backend.
const impliedBackend = "F_origin"

// A router applies what the project says of backends to those that the VCL has.
type router struct {
	*reporter
	service *project.Service
	symbols *symbolTable
}

// routeBackends applies the project's URLs and shields, and chooses the default backend.
func (rt *router) routeBackends() {
	program := rt.symbols.program
	for _, given := range rt.service.Backends {
		isNew := rt.symbols.backends[given.Name] == nil && isPlainName(given.Name)
		if isNew && given.Added && given.URL != nil {
			rt.symbols.declareBackend(outsideDecl(given.Name, given.Span))
		}
	}
	if len(program.Backends) == 0 {
		rt.implyBackend()
	}
	conditional, hasURL := map[*Backend]bool{}, map[*Backend]bool{}
	for _, given := range rt.service.Backends {
		if b := rt.adjustBackend(given); b != nil {
			conditional[b] = conditional[b] || given.Conditional
			hasURL[b] = hasURL[b] || given.URL != nil
		}
	}
	for _, b := range program.Backends {
		if b.Director == nil && rt.service.Origin != nil && !hasURL[b] {
			b.redirect(rt.service.Origin)
		}
	}
	rt.assignShields()
	program.DefaultBackend = chooseDefault(program.Backends, conditional)
}

// chooseDefault returns the first origin that has no condition. One that is only
// used, and not defined, is the last resort.
func chooseDefault(all []*Backend, conditional map[*Backend]bool) *Backend {
	var onlyUsed *Backend
	for _, b := range all {
		switch {
		case b.Director != nil, conditional[b]:
		case !b.External && !b.adjustedOnly:
			return b
		case onlyUsed == nil:
			onlyUsed = b
		}
	}
	return onlyUsed
}

// implyBackend gives a backend to a service that has none, if the project says where it would go.
func (rt *router) implyBackend() {
	hasOrigin := rt.service.Origin != nil
	if given := rt.service.Backends; len(given) > 0 && isPlainName(given[0].Name) {
		if first := given[0]; hasOrigin || first.Span.File != nil {
			rt.symbols.declareBackend(outsideDecl(first.Name, first.Span))
		}
	} else if hasOrigin {
		rt.symbols.declareBackend(Decl{Name: impliedBackend})
	}
}

// adjustBackend applies given's URL, and returns the backend that it names, or nil.
func (rt *router) adjustBackend(given project.Backend) *Backend {
	b := rt.symbols.backends[given.Name]
	switch {
	case !isPlainName(given.Name):
		return nil
	case b == nil:
		known := slices.Sorted(maps.Keys(rt.symbols.backends))
		r := rt.errorf(ruleUndefined, given.Span, "there is no backend %s to shield", given.Name)
		if len(known) > 0 {
			r.help("the service has " + joinWords(known[:min(len(known), 8)], "and"))
		}
		r.suggest(rt.nearest(given.Name, slices.Values(known)))
		return nil
	case given.URL != nil && b.Director != nil:
		rt.errorf(ruleDeclaration, given.Span, "%s is a director, which has no URL of its own", b.Name).
			related(b.NameSpan, "declared here").help("point its members elsewhere instead")
	case given.URL != nil:
		b.redirect(cmp.Or(given.OwnURL(), given.URL))
		b.redirect(given.URL)
	}
	return b
}

// redirect points b at a URL. The first one that it gets also declares it, if the VCL has not.
func (b *Backend) redirect(to *url.URL) {
	b.Host = to.Hostname()
	if to.Scheme == "https" {
		// The declared names were those of the host that is being replaced.
		checkCert := b.TLS == nil || b.TLS.CheckCert
		b.Port, b.TLS = cmp.Or(to.Port(), "443"), &TLS{CheckCert: checkCert, CertHostname: b.Host, SNIHostname: b.Host}
	} else {
		b.Port, b.TLS = cmp.Or(to.Port(), "80"), nil
	}
	if b.Declared == (Endpoint{}) {
		b.Declared = Endpoint{b.Host, b.Port, b.TLS != nil}
	}
}

// assignShields gives each shielded backend its director. Those with TLS choose
// first, since the directors that VCL names are most often theirs.
func (rt *router) assignShields() {
	taken := map[*Backend]bool{}
	for _, tls := range [...]bool{true, false} {
		for _, given := range rt.service.Backends {
			if b := rt.symbols.backends[given.Name]; b != nil && given.Shield != "" && b.UsesTLS() == tls {
				b.Shield = rt.shieldDirector(given.Shield, tls, taken)
				taken[b.Shield] = true
			}
		}
	}
}

// shieldDirector returns the director of a POP for origins with or without TLS.
// As on Fastly, a POP that shields both kinds has two.
func (rt *router) shieldDirector(shield string, tls bool, taken map[*Backend]bool) *Backend {
	pop := popCode(shield)
	var spare *Backend
	for _, b := range rt.symbols.program.Backends {
		switch {
		case !b.IsShield() || b.Director.POP != pop:
		case b.Declared.TLS == tls:
			return b
		case !taken[b]:
			spare = b
		}
	}
	if spare == nil {
		name := "shield_" + strings.Join(nameParts(shield), "_")
		if tls {
			name = tlsShieldPrefix + name
		}
		for rt.symbols.backends[name] != nil {
			name += "_"
		}
		spare = rt.symbols.declareBackend(Decl{Name: name})
		spare.Director = &Director{Kind: ShieldDirector, POP: pop}
	}
	if spare.Span.File == nil { // a declared one says for itself how it is reached
		spare.Declared.TLS = tls
	}
	return spare
}

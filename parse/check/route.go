package check

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// impliedBackend names the backend of a service that has an origin but names no backend.
const impliedBackend = "F_origin"

// A router applies what the project says of backends to those that the VCL has.
type router struct {
	*reporter
	service  *project.Service
	program  *Program
	backends map[string]*Backend
	// declareBackend adds one to backends and to the program.
	declareBackend func(Decl) *Backend
}

// A route is a slot of the recv macro that waits for every backend to be known.
type route struct {
	slot    *Block
	frame   *frame
	shields bool // rather than the default backend
}

// declareOutsideBackends declares the backends that only the project defines.
// Fastly puts those before the VCL's own, so the default is one of them.
func (c *checker) declareOutsideBackends() {
	all := &c.program.Backends
	inVCL := len(*all)
	for _, given := range c.service.Backends {
		switch {
		case c.backends[given.Name] != nil:
		case !isPlainName(given.Name):
			c.errorf(ruleDeclaration, given.Span, "%q cannot be the name of a backend", given.Name).
				note(nameRule)
		case !given.Added && (given.OwnURL() != nil || given.Shield == ""):
			c.declareBackend(outsideDecl(given.Name, given.Span))
		}
	}
	*all = slices.Concat((*all)[inVCL:], (*all)[:inVCL])
	for i, b := range *all {
		b.Index = i
	}
}

// backend resolves the name of a backend or a director.
func (c *checker) backend(name string, at source.Span) *Backend {
	if c.backends[name] == nil {
		for _, given := range c.service.Backends {
			if given.Name == name {
				c.declareBackend(outsideDecl(name, given.Span)).adjustedOnly = given.Span.File == nil
				break
			} else if pop, ok := shieldNamed(name); ok && given.Shield != "" && pop == popCode(given.Shield) {
				c.declareUndeclared(Decl{Name: name})
				break
			}
		}
	}
	return resolve(c, kindBackend, c.backends, name, at, c.declareUndeclared)
}

// declareUndeclared makes a shield director if d has the name that Fastly
// gives to one, and otherwise an origin.
func (c *checker) declareUndeclared(d Decl) *Backend {
	b := c.declareBackend(d)
	if pop, ok := shieldNamed(d.Name); ok {
		b.Director = &Director{Kind: ShieldDirector, POP: pop}
		b.Declared.TLS = strings.HasPrefix(d.Name, tlsShieldPrefix)
	}
	return b
}

// routeBackends applies the project's URLs and shields, and chooses the default backend.
func (rt *router) routeBackends() {
	for _, given := range rt.service.Backends {
		if given.Added && given.URL != nil && rt.backends[given.Name] == nil && isPlainName(given.Name) {
			rt.declareBackend(outsideDecl(given.Name, given.Span))
		}
	}
	if len(rt.program.Backends) == 0 {
		rt.implyBackend()
	}
	conditional, pointed := map[*Backend]bool{}, map[*Backend]bool{}
	for _, given := range rt.service.Backends {
		if b := rt.adjustBackend(given); b != nil {
			conditional[b] = conditional[b] || given.Conditional
			pointed[b] = pointed[b] || given.URL != nil
		}
	}
	for _, b := range rt.program.Backends {
		if b.Director == nil && rt.service.Origin != nil && !pointed[b] {
			b.redirect(rt.service.Origin)
		}
	}
	rt.assignShields()
	// A backend that is only used is the default if none is declared.
	for _, b := range rt.program.Backends {
		chosen := rt.program.DefaultBackend
		better := chosen == nil || b.isDefined() && !chosen.isDefined()
		if b.Director == nil && !conditional[b] && better {
			rt.program.DefaultBackend = b
		}
	}
}

func (b *Backend) isDefined() bool { return !b.External && !b.adjustedOnly }

func (rt *router) implyBackend() {
	given := rt.service.Backends
	switch {
	case len(given) > 0 && isPlainName(given[0].Name) && (rt.service.Origin != nil || given[0].Span.File != nil):
		rt.declareBackend(outsideDecl(given[0].Name, given[0].Span))
	case rt.service.Origin != nil:
		rt.declareBackend(Decl{Name: impliedBackend})
	}
}

func (rt *router) adjustBackend(given project.Backend) *Backend {
	b := rt.backends[given.Name]
	switch {
	case !isPlainName(given.Name):
		return nil
	case b == nil:
		known := slices.Sorted(maps.Keys(rt.backends))
		r := rt.errorf(ruleUndefined, given.Span, "there is no backend %s to shield", given.Name)
		if len(known) > 0 {
			r.help("the service has " + list(known[:min(len(known), 8)], "and"))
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
			if b := rt.backends[given.Name]; b != nil && given.Shield != "" && b.UsesTLS() == tls {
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
	for _, b := range rt.program.Backends {
		switch {
		case !b.IsShield() || b.Director.POP != pop:
		case b.Declared.TLS == tls:
			return b
		case !taken[b]:
			spare = b
		}
	}
	if spare == nil {
		name := "shield_" + strings.Join(words(shield), "_")
		if tls {
			name = tlsShieldPrefix + name
		}
		for rt.backends[name] != nil {
			name += "_"
		}
		spare = rt.declareBackend(Decl{Name: name})
		spare.Director = &Director{Kind: ShieldDirector, POP: pop}
	}
	if spare.Span.File == nil { // a declared one says for itself how it is reached
		spare.Declared.TLS = tls
	}
	return spare
}

func (c *checker) fillRoutes() {
	var shields strings.Builder
	for _, b := range c.program.Backends {
		if b.Shield != nil && isPlainName(b.Name) {
			fmt.Fprintf(&shields, "if (var.fastly_req_do_shield && req.backend == %s) {\n"+
				"  set req.backend = fastly.try_select_shield(%s, %[1]s);\n}\n", b.Name, b.Shield.Name)
		}
	}
	for _, r := range c.routes {
		name, text := "default backend", defaultAssignment(c.program.DefaultBackend, shields.Len() > 0)
		if r.shields {
			name, text = "shields", shields.String()
		}
		c.frame = r.frame
		c.addGenerated(r.slot, name, text)
	}
}

// defaultAssignment returns the recv macro's choice of a backend. Fastly writes
// one only for a backend of the service's settings, so a service that declares
// its own may choose among them above the macro.
func defaultAssignment(b *Backend, shielded bool) string {
	switch {
	case b == nil || !isPlainName(b.Name):
		return ""
	case !b.handWritten:
		return fmt.Sprintf("set req.backend = %s;\n", b.Name)
	case shielded:
		// Or a restart would find the shield still chosen.
		return fmt.Sprintf("if (req.backend.is_shield) {\n  set req.backend = %s;\n}\n", b.Name)
	}
	return ""
}

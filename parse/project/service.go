// Package project finds out what a service consists of: its VCL files and
// snippets, and what Fastly keeps outside them, as told by vcl.toml, .tf
// files or a Terraform plan.
//
// [Load] returns the one service to run, [Discover] all that there is to lint,
// and [Survey] how loose files would make up services. Each reads through [Files].
package project

import (
	"cmp"
	"net/netip"
	"net/url"
	"slices"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A Service is everything that Fastly would compile together.
type Service struct {
	// Main is the custom VCL, or nil for a service of snippets alone.
	Main *source.File
	// Described says that a vcl.toml or a plan tells what lies outside the
	// files, so a name that is declared nowhere is an error.
	Described bool
	// External holds the names and includes that are known to be in no file, and
	// so are no error even then.
	External []string
	// Fragment says that Main, or the one snippet, is checked without the rest
	// of its service: nothing can be concluded from what it lacks.
	Fragment bool

	// Snippets are in the order in which they run.
	Snippets []Snippet
	// Declarations and Settings are a plan's backends, directors, conditions
	// and rules, rendered as VCL.
	Declarations *source.File
	Settings     []Setting
	// FallbackTTL, if set, is how long a service with no custom VCL caches a
	// response whose headers do not say.
	FallbackTTL *time.Duration

	Backends     []Backend
	Dictionaries []Dictionary
	ACLs         []ACL
	// Origin, if set, is where every backend points that Backends gives no URL.
	// Backends that are used but not declared then exist, and a service that
	// names none gets one.
	Origin *url.URL
	// Domains, if any, are the only hosts that the service answers for.
	Domains []string
	// Variables fix what only Fastly's network can know.
	Variables []Variable
	// GeoDatabase is the path of a MaxMind database, or empty.
	GeoDatabase string
	// MoreGeoDatabases add to it, as an ASN database does to one of cities.
	MoreGeoDatabases []string
	// LogFiles maps a logging endpoint to the path that takes its lines.
	LogFiles map[string]string
	// Severities overrides the severity of lint rules.
	Severities []RuleSeverity

	// Diagnostics are what loading found, such as a template with no values.
	Diagnostics diag.List

	library     *library
	includeDirs []string
	nearby      map[string][]string
	members     []*renderedFile // the main file, the snippets and all that they include
	// origin and modules are Terraform's: its resource, and its VCL by name.
	origin  terraformOrigin
	modules map[string]*source.File
	// configured says that a config put it together, and toRun that Load did.
	configured, toRun bool
	// variant picks a draft of each template that lacks values.
	variant int
}

// The rules under which this package reports.
const (
	ruleConfig    = "config"
	ruleTerraform = "terraform"
)

const defaultShield = "iad-va-us"

// Redirect points a backend at an origin, and defines it if nothing else does.
// It never takes the default from another.
func (s *Service) Redirect(backend string, to *url.URL) {
	known := len(s.Backends)
	b := s.backend(backend)
	if !b.redirected {
		b.redirected, b.ownURL = true, b.URL
	}
	b.URL, b.Added = to, b.Added || len(s.Backends) > known
}

// RedirectAll points every backend at one origin, those with a URL of their own too.
func (s *Service) RedirectAll(to *url.URL) {
	s.Origin = to
	for _, b := range s.Backends {
		if b.URL != nil {
			s.Redirect(b.Name, to)
		}
	}
}

// Shield puts a POP in front of a backend. An empty pop means iad-va-us.
func (s *Service) Shield(backend, pop string) { s.backend(backend).Shield = cmp.Or(pop, defaultShield) }

func (s *Service) backend(name string) *Backend {
	i := slices.IndexFunc(s.Backends, func(b Backend) bool { return b.Name == name })
	if i < 0 {
		i, s.Backends = len(s.Backends), append(s.Backends, Backend{Name: name})
	}
	return &s.Backends[i]
}

// A Snippet is VCL that Fastly puts inside its own macros.
type Snippet struct {
	Name      string
	Placement Placement
	// Scope holds the states whose macros take an [InMacro] snippet.
	// It is empty when nothing says where the snippet runs.
	Scope    builtin.Scope
	Priority int
	File     *source.File
}

// A Placement is where a snippet goes.
type Placement uint8

// The placements.
const (
	InMacro  Placement = iota
	AtTop              // type init: before the subroutines
	Included           // type none: by include "snippet::NAME"
)

// A Setting is generated VCL that belongs in a state's macro.
type Setting struct {
	State builtin.State
	// Early settings run before the snippets. The others run after them, and
	// in recv between the choice of the default backend and that of the shield.
	Early bool
	File  *source.File
}

// A Backend defines a backend outside the VCL, or adjusts one declared in it.
type Backend struct {
	Name string
	// URL, if set, replaces the backend's host, port and use of TLS.
	URL *url.URL
	// Shield, if set, names the shield POP, such as "iad-va-us".
	Shield string
	// Conditional backends are chosen by a setting, and are never the default.
	Conditional bool
	// Added backends come after all that the service defines itself.
	Added bool
	Span  source.Span

	redirected bool
	ownURL     *url.URL
}

// OwnURL returns the URL as it was before any [Service.Redirect], or nil.
func (b Backend) OwnURL() *url.URL {
	if b.redirected {
		return b.ownURL
	}
	return b.URL
}

// A Dictionary is a table of strings that is kept outside the VCL.
type Dictionary struct {
	Name  string
	Items map[string]string
	Span  source.Span
}

// An ACL is an access control list that is kept outside the VCL.
type ACL struct {
	Name    string
	Entries []ACLEntry
	Span    source.Span
}

// An ACLEntry is a network that an ACL admits or, if Negated, shuts out.
type ACLEntry struct {
	Prefix  netip.Prefix
	Negated bool
}

// A Variable fixes the value of one of Fastly's variables, in its string form.
type Variable struct {
	Name, Value string
	Span        source.Span
}

// A RuleSeverity sets how much a lint rule's findings matter.
type RuleSeverity struct {
	Rule     string
	Severity diag.Severity
	Span     source.Span
}

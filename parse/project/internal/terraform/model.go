// Package terraform turns the Fastly resources of a plan, or of .tf files, into
// services, and writes the VCL that Fastly would generate for their settings.
//
// Attributes are read through a block, which remembers those that were asked
// for. Whatever is set and was not asked for is reported, so nothing that the
// provider's schema gains can be dropped in silence. Nor is a stand-in reported
// unless it is in an attribute that was asked for.
package terraform

import (
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

const ruleTerraform = "terraform"

// A Service is a fastly_service_vcl resource, or its like in an older or a newer provider.
type Service struct {
	Address, Name string
	// Module and Span are where it is declared. A plan's has neither.
	Module *tfconfig.Module
	Span   source.Span
	// NameIsGuessed says that Name holds a stand-in.
	NameIsGuessed bool
	Domains       []string
	// DefaultTTL is in seconds.
	DefaultTTL int

	Files    []File
	Snippets []Snippet
	// Declarations and Settings are generated VCL.
	Declarations Code
	Settings     []Setting

	Backends     []Backend
	Dictionaries []Dictionary
	ACLs         []ACL
	// Gaps say what is not modelled or not known. Those of a plan have no place.
	Gaps diag.List
	// Incomplete says that a gap may hide declarations that the code uses.
	Incomplete bool
	// MainIsUnknown says that which custom VCL it has depends on a missing value.
	MainIsUnknown bool
}

// Code is VCL.
type Code struct {
	Text string
	// Written holds Text and leads back to the .tf files. A plan's code has none.
	Written *source.File
}

// A File is custom VCL.
type File struct {
	Name string
	Main bool
	Code
}

// A Snippet is versioned or dynamic.
type Snippet struct {
	Name, Type string
	Priority   int
	Code
	// Span is where a .tf file declares it.
	Span source.Span
}

// A Setting is VCL for a state's macro, before its snippets if Early.
type Setting struct {
	State builtin.State
	Early bool
	Code
}

// A Backend is what the declaration of one cannot say.
type Backend struct {
	Name, Shield string
	Conditional  bool
}

// A Dictionary is an edge dictionary with its items.
type Dictionary struct {
	Name  string
	Items map[string]string
	Span  source.Span
}

// An ACL has entries such as "192.0.2.0/24" and "!192.0.2.7".
type ACL struct {
	Name    string
	Entries []string
	Span    source.Span
}

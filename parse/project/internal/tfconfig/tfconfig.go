// Package tfconfig works out the Fastly resources that a folder of .tf files
// declares, with no terraform binary, provider, state or network.
//
// A [Reader] parses each folder into a [Module]. [Module.Evaluate] then walks
// the Fastly resources of the module and of those that it calls, and evaluates
// a variable, a local or another resource only when one of them refers to it.
// The rest of a repository costs nothing, and its faults do not matter.
//
// HCL parses, but the expressions are evaluated here, for two reasons.
//
// The first is what cannot be known. HCL would make all of
//
//	merge({ port = 443 }, var.secrets)
//
// unknown if var.secrets is, and with it a whole template that only wanted the
// port. Here an unknown value is carried along until something needs it, and
// then becomes a stand-in of the type that is needed: an empty map for merge,
// false for a condition, "unknown-secrets-token" in a string. Each attribute
// keeps the [Guess] behind every stand-in that went into it, so that only those
// that matter to the service are reported.
//
// The second is places. Each string that a template or a file gives is
// remembered with where its pieces were written, so that a finding in
//
//	content = chomp(local.snippets["auth"])
//
// lands on a line of the heredoc in locals.tf.
//
// Three types nest. An [evaluation] is one run, with its [guessLog], [origins]
// and [budget]. An [instance] is a module with its arguments, and resolves names
// such as var.x. A [scope] adds the names of loops and templates, and has a
// method for each kind of expression.
package tfconfig

import (
	"encoding/json"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

const rule = "terraform"

// A Resource is one instance of a resource of Fastly's providers.
type Resource struct {
	// Address is as Terraform writes it: module.cdn["eu"].fastly_service_vcl.www.
	Address, Type string
	// Key is the for_each key or the count's index as JSON, or empty.
	Key    string
	Module *Module
	*Block
}

// A Block is the body of a resource, or of a block in one.
type Block struct {
	// Span is the block's first line.
	Span       source.Span
	Attributes map[string]*Attribute
	Blocks     map[string][]*Block
	// Guesses holds, by kind, what went into the choice of which blocks there
	// are, and CopyGuesses what went into that of a resource's instances.
	Guesses     map[string][]*Guess
	CopyGuesses []*Guess
}

// An Attribute is a value that is not null.
type Attribute struct {
	Span source.Span
	JSON json.RawMessage
	// Unknown says that all of the value is a stand-in.
	Unknown bool
	// Text is set for a string, and leads back to where it was written.
	// StandIns are the stretches of it that stand for text of any kind.
	Text     *source.File
	StandIns []source.Span
	Guesses  []*Guess
}

// A Result is what a root module declares.
type Result struct {
	Resources []*Resource
	// Diagnostics concern all of them: syntax errors, and modules that were not read.
	Diagnostics diag.List
}

// IsService reports whether a type of resource is a service that runs VCL.
func IsService(resourceType string) bool {
	switch resourceType {
	case "fastly_service_vcl", "fastly_service_v1", "fastly_service_cdn_auto", "fastly_service_cdn":
		return true
	}
	return false
}

func isFastly(resourceType string) bool { return strings.HasPrefix(resourceType, "fastly_") }

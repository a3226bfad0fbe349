// Package terraform reads the Fastly services in the output of
// "terraform show -json", and writes the VCL that Fastly would generate for
// their settings.
//
// Attributes are read through a block, which remembers those that were asked
// for. Whatever is set and was not asked for is reported, so nothing that the
// provider's schema gains can be dropped in silence.
package terraform

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// A Service is a fastly_service_vcl resource.
type Service struct {
	Address, Name string
	Domains       []string
	// DefaultTTL is in seconds.
	DefaultTTL int

	Files    []File
	Snippets []Snippet
	// Declarations and Settings are generated VCL.
	Declarations string
	Settings     []Setting

	Backends     []Backend
	Dictionaries []Dictionary
	ACLs         []ACL
	// Gaps say what is not modelled, or not known before an apply.
	Gaps []string
	// Incomplete says that a gap may hide declarations that the code uses.
	Incomplete bool
}

// A File is custom VCL.
type File struct {
	Name, Text string
	Main       bool
}

// A Snippet is versioned or dynamic.
type Snippet struct {
	Name, Type, Text string
	Priority         int
}

// A Setting is VCL for a state's macro, before its snippets if Early.
type Setting struct {
	State builtin.State
	Early bool
	Text  string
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
}

// An ACL has entries such as "192.0.2.0/24" and "!192.0.2.7".
type ACL struct {
	Name    string
	Entries []string
}

type document struct {
	Planned *values `json:"planned_values"` // of a plan
	Values  *values `json:"values"`         // of a state
	Changes []struct {
		Address string `json:"address"`
		Change  struct {
			// Unknown is an object, or false for a resource that is to go.
			Unknown json.RawMessage `json:"after_unknown"`
		} `json:"change"`
	} `json:"resource_changes"`
	Configuration struct {
		Root moduleSource `json:"root_module"`
	} `json:"configuration"`
}

type values struct {
	Root module `json:"root_module"`
}

type module struct {
	Resources []resource `json:"resources"`
	Children  []module   `json:"child_modules"`
}

type resource struct {
	Address string          `json:"address"`
	Mode    string          `json:"mode"`
	Type    string          `json:"type"`
	Index   json.RawMessage `json:"index"`
	Values  attributes      `json:"values"`

	unknown attributes
}

// Read returns the VCL services of a plan or a state.
func Read(file *source.File) ([]*Service, error) {
	const wanted = "write it with: terraform plan -out plan && terraform show -json plan"
	text := strings.TrimPrefix(file.Text, source.ByteOrderMark)
	var doc document
	err := json.Unmarshal([]byte(text), &doc)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		at := source.Pos(len(file.Text) - len(text) + max(int(syntax.Offset)-1, 0))
		return nil, fmt.Errorf("%s: this is not JSON (%w); %s", file.Span(at, at), err, wanted)
	}
	root := cmp.Or(doc.Planned, doc.Values)
	if err != nil || root == nil {
		return nil, fmt.Errorf("%s is not a Terraform plan; %s", file.Name, wanted)
	}
	services := doc.services(root.Root)
	if len(services) == 0 {
		return nil, fmt.Errorf("%s has no fastly_service_vcl resource", file.Name)
	}
	return services, nil
}

func (doc *document) services(root module) []*Service {
	unknown := map[string]json.RawMessage{}
	for _, change := range doc.Changes {
		if len(change.Change.Unknown) > len(unknown[change.Address]) { // a deposed object shares the address
			unknown[change.Address] = change.Change.Unknown
		}
	}
	var readers []*reader
	var contents, others []resource
	for queue := []module{root}; len(queue) > 0; queue = append(queue[1:], queue[0].Children...) {
		for _, res := range queue[0].Resources {
			_ = json.Unmarshal(unknown[res.Address], &res.unknown) // a state has none
			switch {
			case res.Mode == "data":
			case res.Type == "fastly_service_vcl" || res.Type == "fastly_service_v1":
				readers = append(readers, newReader(res))
			case kindOfContent(res) != nil:
				contents = append(contents, res)
			case shapesRequests(res.Type):
				others = append(others, res)
			}
		}
	}
	owners := map[string]string{}
	doc.Configuration.Root.findOwners("", owners)
	for _, res := range contents {
		attach(res, candidates(res, readers, owners))
	}
	for _, res := range others {
		for _, r := range candidates(res, readers, owners) {
			r.gap("the plan's %s is not modelled", res.Type)
		}
	}
	services := make([]*Service, len(readers))
	for i, r := range readers {
		services[i] = r.service()
	}
	slices.SortFunc(services, func(a, b *Service) int { return cmp.Compare(a.Address, b.Address) })
	return services
}

// shapesRequests reports whether a kind of resource may change what a client
// gets. One that the provider adds later is taken to.
func shapesRequests(resourceType string) bool {
	kind, fastly := strings.CutPrefix(resourceType, "fastly_")
	return fastly && !slices.ContainsFunc([]string{
		"alert", "audit_log", "custom_dashboard", "integration", "ngwaf_alert", "object_storage", "service_authorization", "tls_", "user",
	}, func(prefix string) bool { return strings.HasPrefix(kind, prefix) })
}

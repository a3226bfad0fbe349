package terraform

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

type document struct {
	Planned *values `json:"planned_values"` // of a plan
	Values  *values `json:"values"`         // of a state
	Prior   struct {
		Values values `json:"values"`
	} `json:"prior_state"`
	Errored  bool  `json:"errored"`
	Complete *bool `json:"complete"` // Terraform has said so since 1.8
	Changes  []struct {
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
	Resources []plannedResource `json:"resources"`
	Children  []module          `json:"child_modules"`
}

type plannedResource struct {
	Address string          `json:"address"`
	Mode    string          `json:"mode"`
	Type    string          `json:"type"`
	Index   json.RawMessage `json:"index"`
	Values  attributes      `json:"values"`
}

// all returns the resources of the module and of those below it.
func (m module) all() []plannedResource {
	resources := slices.Clone(m.Resources)
	for _, child := range m.Children {
		resources = append(resources, child.all()...)
	}
	return resources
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
	owners := map[string]string{}
	doc.Configuration.Root.findOwners("", owners)
	services := assemble(doc.resources(root.Root), owners)
	switch {
	case len(services) == 0 && doc.Errored:
		return nil, fmt.Errorf("%s has no service, as Terraform failed to finish it: run terraform plan to see why",
			file.Name)
	case len(services) == 0:
		return nil, fmt.Errorf("%s has no fastly_service_vcl or fastly_service_cdn_auto resource", file.Name)
	}
	for _, s := range services {
		doc.notePartial(s)
	}
	return services, nil
}

// resources returns those that are planned, and those of the state that the
// plan says nothing of, as one made with -target does.
func (doc *document) resources(root module) (resources []resource) {
	unknown, listed := map[string]json.RawMessage{}, map[string]bool{}
	for _, change := range doc.Changes {
		listed[change.Address] = true
		if len(change.Change.Unknown) > len(unknown[change.Address]) { // a deposed object shares the address
			unknown[change.Address] = change.Change.Unknown
		}
	}
	all := root.all()
	for _, res := range all {
		listed[res.Address] = true
	}
	hasService := slices.ContainsFunc(all, func(res plannedResource) bool { return tfconfig.IsService(res.Type) })
	for _, res := range doc.Prior.Values.Root.all() {
		// A plan that is aimed at one service does not bring in the others.
		if !listed[res.Address] && (!hasService || !tfconfig.IsService(res.Type)) {
			all = append(all, res)
		}
	}
	for _, res := range all {
		var pending attributes
		_ = json.Unmarshal(unknown[res.Address], &pending) // a state has none
		if res.Mode != "data" {
			resources = append(resources,
				resource{res.Address, res.Type, string(res.Index), nil, newBlock(res.Address, res.Values, pending)})
		}
	}
	return resources
}

func (doc *document) notePartial(s *Service) {
	d := diag.Diagnostic{Rule: ruleTerraform}
	switch {
	case doc.Errored:
		d.Severity = diag.Warning
		d.Message = "Terraform failed to finish this plan, so any part of the service may be missing"
		d.Help, s.Incomplete = "run terraform plan to see why, or leave out --terraform to read the .tf files", true
	case doc.Complete != nil && !*doc.Complete:
		d.Severity = diag.Note
		d.Message = "this plan is partial, as with -target: what it leaves out is taken from the prior state"
	default:
		return
	}
	s.Gaps = append(s.Gaps, d)
}

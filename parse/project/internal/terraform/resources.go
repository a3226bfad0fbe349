package terraform

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/project/internal/tfconfig"
)

// A resource is one instance of a resource, from a plan or from .tf files.
type resource struct {
	address, kind string
	// key is the for_each key or the count, as JSON.
	key    string
	module *tfconfig.Module
	*block
}

// Declared returns the services among the resources of .tf files.
func Declared(declared []*tfconfig.Resource) []*Service {
	var resources []resource
	for _, res := range declared {
		body := writtenBlock(res.Address, res.Block)
		if tfconfig.IsService(res.Type) {
			body.set("id", res.Address)
			applyDefaults(res.Type, body)
		} else if id := tfconfig.OwnID(res.Type); id != "" {
			body.set(id, res.Address)
		}
		resources = append(resources, resource{res.Address, res.Type, res.Key, res.Module, body})
	}
	return assemble(resources, nil)
}

// FromAPI returns the service whose attributes, named as the provider names
// them, are as Fastly's API holds them. The provider has had no say in them.
func FromAPI(values map[string]json.RawMessage) *Service {
	r := newReader(resource{block: newBlock("", values, nil)})
	r.withoutProvider = true
	return r.service()
}

// assemble gives each resource to its service. Owners holds, by address, the
// service that a resource's service_id refers to, if that has no value yet.
func assemble(resources []resource, owners map[string]string) []*Service {
	var readers []*reader
	for _, res := range resources {
		if tfconfig.IsService(res.kind) {
			readers = append(readers, newReader(res))
		}
	}
	var contents []resource
	for _, res := range resources {
		switch kind := blockKindOf(res.kind); {
		case tfconfig.IsService(res.kind):
		case kindOfContent(res) != nil:
			contents = append(contents, res)
		case kind != "":
			addPart(res, kind, candidates(res, readers, owners))
		case shapesRequests(res.kind):
			for _, r := range candidates(res, readers, owners) {
				r.gap(res.firstLine(), "%s's %s is not modelled", r.source(), res.kind)
			}
		}
	}
	for _, res := range contents {
		attachContent(res, candidates(res, readers, owners))
	}
	services := make([]*Service, len(readers))
	for i, r := range readers {
		services[i] = r.service()
	}
	slices.SortFunc(services, func(a, b *Service) int { return cmp.Compare(a.Address, b.Address) })
	return services
}

// blockKindOf returns the kind of block that a resource of the new provider is, or "" if it is none.
func blockKindOf(resourceType string) string {
	kind, ok := strings.CutPrefix(resourceType, "fastly_service_")
	same := []string{
		"backend", "cache_setting", "condition", "dictionary", "director", "domain", "gzip", "header", "healthcheck",
		"request_setting", "response_object", "settings", "product_brotli_compression",
	}
	switch {
	case !ok:
		return ""
	case slices.Contains(same, kind) || strings.HasPrefix(kind, "logging_"):
		return kind
	}
	return map[string]string{
		"custom_vcl": "vcl", "cdn_acl": "acl", "vcl_snippet": "snippet", "dynamic_vcl_snippet": "dynamicsnippet",
	}[kind]
}

// addPart makes a resource a block of its service.
func addPart(res resource, kind string, readers []*reader) {
	if len(readers) != 1 {
		for _, r := range readers {
			r.gap(res.firstLine(), "%s is left out, as it is not known which service it belongs to", res.address)
			r.Incomplete = true
		}
		return
	}
	res.block.kind = kind
	res.ignore("id", "service_id", "version")
	root := readers[0].root
	root.children[kind], root.read[kind] = append(root.blocks(kind), res.block), true
}

// shapesRequests reports whether a kind of resource may change what a client
// gets. One that the provider adds later is taken to.
func shapesRequests(resourceType string) bool {
	kind, fastly := strings.CutPrefix(resourceType, "fastly_")
	return fastly && !slices.ContainsFunc([]string{
		"alert", "audit_log", "custom_dashboard", "integration", "ngwaf_alert", "ngwaf_workspace_alert",
		"object_storage", "service_authorization", "tls_", "user", "dns_zone", "tsig_key",
		"service_product_domain_inspector", "service_product_origin_inspector", "service_product_log_explorer",
	}, func(prefix string) bool { return strings.HasPrefix(kind, prefix) })
}

// applyDefaults does for .tf files what the provider does as it plans. The
// defaults that are Fastly's own too are given where each attribute is read.
func applyDefaults(resourceType string, service *block) {
	fill := func(kind, key, value string) {
		for _, b := range service.blocks(kind) {
			if !b.known(key) {
				b.values[key] = json.RawMessage(value)
			}
		}
	}
	fill("backend", "connect_timeout", "1000")
	fill("backend", "first_byte_timeout", "15000")
	fill("backend", "between_bytes_timeout", "10000")
	fill("backend", "max_conn", "200")
	fill("response_object", "response", `"OK"`)
	if resourceType == "fastly_service_v1" {
		fill("backend", "auto_loadbalance", "true")
		fill("request_setting", "xff", `"append"`)
		for _, kind := range []string{"s3logging", "syslog", "logentries", "sumologic"} {
			fill(kind, "format_version", "1")
		}
	}
	for _, kind := range contentKinds() {
		for _, b := range service.blocksOf(kind.blocks) {
			b.set(kind.id(), tfconfig.BlockID(service.text("id"), b.text("name")))
		}
	}
}

package terraform

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// A moduleSource is a module as it is written, before for_each and count.
type moduleSource struct {
	Resources []struct {
		Address     string     `json:"address"`
		Expressions attributes `json:"expressions"`
	} `json:"resources"`
	Calls map[string]struct {
		Module moduleSource `json:"module"`
	} `json:"module_calls"`
}

// findOwners notes the service that each resource's service_id refers to.
func (m moduleSource) findOwners(prefix string, owners map[string]string) {
	for _, res := range m.Resources {
		var id struct {
			References []string `json:"references"`
		}
		_ = json.Unmarshal(res.Expressions["service_id"], &id) // most have none
		for _, reference := range id.References {
			// The references go from the attribute outwards, so the last is the resource.
			if strings.HasPrefix(reference, "fastly_service_") {
				owners[prefix+res.Address] = prefix + withoutKeys(reference)
			}
		}
	}
	for name, call := range m.Calls {
		call.Module.findOwners(prefix+"module."+name+".", owners)
	}
}

// candidates returns the services that a resource may belong to.
func candidates(res resource, readers []*reader, owners map[string]string) []*reader {
	wanted := res.text("service_id")
	readers = slices.DeleteFunc(slices.Clone(readers), func(r *reader) bool {
		id := r.root.text("id")
		return wanted != "" && id != "" && id != wanted
	})
	for _, fits := range []func(*reader) bool{
		func(r *reader) bool { return withoutKeys(r.Address) == owners[withoutKeys(res.address)] },
		func(r *reader) bool { return r.key != "" && r.key == res.key },
	} {
		if slices.ContainsFunc(readers, fits) {
			readers = slices.DeleteFunc(readers, func(r *reader) bool { return !fits(r) })
		}
	}
	return readers
}

var instanceKey = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\[(\d+|"(\\.|[^"\\])*")\]`) })

// withoutKeys returns the address that all instances of a resource share.
func withoutKeys(address string) string { return instanceKey().ReplaceAllString(address, "") }

func moduleOf(address string) string {
	module, _, _ := strings.Cut(address, "fastly_service_")
	return module
}

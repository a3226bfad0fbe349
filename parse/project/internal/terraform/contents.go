package terraform

import (
	"encoding/json"
	"slices"
	"strings"
)

// A contentKind is a resource that fills one of a service's blocks.
type contentKind struct{ resource, block, id string }

var contentKinds = []contentKind{
	{"fastly_service_dictionary_items", "dictionary", "dictionary_id"},
	{"fastly_service_acl_entries", "acl", "acl_id"},
	{"fastly_service_dynamic_snippet_content", "dynamicsnippet", "snippet_id"},
}

func kindOfContent(res resource) *contentKind {
	for i := range contentKinds {
		if strings.TrimSuffix(res.Type, "_v1") == contentKinds[i].resource {
			return &contentKinds[i]
		}
	}
	return nil
}

type target struct {
	reader *reader
	block  *block
}

// attach gives a resource to the block that it fills. Before the first apply
// there are no IDs, so it goes by the for_each key, by the resource's own name,
// and then by there being one choice, nearby services first.
func attach(res resource, readers []*reader) {
	kind, content := kindOfContent(res), newBlock(res.Address, res.Values)
	var all, near []target
	for _, r := range readers {
		if mine, its := r.root.text("id"), content.text("service_id"); mine != "" && its != "" && mine != its {
			continue
		}
		for _, b := range r.root.blocks(kind.block) {
			if all = append(all, target{r, b}); moduleOf(r.Address) == moduleOf(res.Address) {
				near = append(near, target{r, b})
			}
		}
	}
	var key string
	_ = json.Unmarshal(res.Index, &key) // a count's index names nothing
	id := content.text(kind.id)
	for _, fits := range []func(*block) bool{
		func(b *block) bool { return id != "" && b.text(kind.id) == id },
		func(b *block) bool { return id == "" && b.text("name") == key },
		func(b *block) bool { return id == "" && strings.HasSuffix(res.Address, "."+b.text("name")) },
		func(b *block) bool { return id == "" && b.text(kind.id) == "" },
	} {
		for _, choices := range [][]target{near, all} {
			found := slices.DeleteFunc(slices.Clone(choices), func(t target) bool { return !fits(t.block) })
			if len(found) == 1 {
				found[0].reader.contents[found[0].block] = content
				return
			}
		}
	}
	for _, t := range all {
		t.reader.gap("%s is left out, as the plan does not say which %s it fills", res.Address, kind.block)
	}
}

func moduleOf(address string) string {
	module, _, _ := strings.Cut(address, "fastly_service_")
	return module
}

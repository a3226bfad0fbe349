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

func (t target) fill(content *block) {
	if first := t.reader.contents[t.block]; first != nil {
		t.reader.gap("%s is left out, as %s fills %s already", content, first, t.block)
	} else {
		t.reader.contents[t.block] = content
	}
}

// attach gives a resource to the block that it fills. Before the first apply
// there are no IDs, so it goes by the for_each key, by the resource's own name,
// and then by there being one choice, nearby services first.
func attach(res resource, readers []*reader) {
	kind, content := kindOfContent(res), newBlock(res.Address, res.Values, res.unknown)
	content.ignore("id", "service_id", kind.id, "manage_items", "manage_entries", "manage_snippets")
	var all, near []target
	for _, r := range readers {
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
		func(b *block) bool {
			return id == "" && strings.HasSuffix(withoutKeys(res.Address), "."+b.text("name"))
		},
		func(b *block) bool { return id == "" && b.text(kind.id) == "" },
	} {
		for _, choices := range [][]target{near, all} {
			found := slices.DeleteFunc(slices.Clone(choices), func(t target) bool { return !fits(t.block) })
			if len(found) == 1 {
				found[0].fill(content)
				return
			}
		}
	}
	for _, r := range readers {
		r.gap("%s is left out, as the plan does not say which %s it fills", res.Address, kind.block)
	}
}

package terraform

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/project/internal/tfconfig"
)

// A contentKind is a resource that fills one of a service's blocks.
type contentKind struct {
	resources, blocks []string
}

// id returns the attribute by which the resource names its block.
func (k contentKind) id() string { return tfconfig.IDAttribute(k.blocks[0]) }

func contentKinds() []contentKind {
	return []contentKind{
		{[]string{"fastly_service_dictionary_items"}, []string{"dictionary"}},
		{[]string{"fastly_service_acl_entries", "fastly_service_cdn_acl_entries"}, []string{"acl"}},
		{[]string{"fastly_service_dynamic_snippet_content"}, dynamicSnippets()},
	}
}

func dynamicSnippets() []string { return []string{"dynamicsnippet", "dynamic_snippet"} }

func kindOfContent(res resource) *contentKind {
	for _, kind := range contentKinds() {
		if slices.Contains(kind.resources, strings.TrimSuffix(res.kind, "_v1")) {
			return &kind
		}
	}
	return nil
}

// A target is a block that a resource may fill, with the reader of its service.
type target struct {
	reader *reader
	block  *block
}

func (t target) fill(content *block) {
	if first := t.reader.contents[t.block]; first != nil {
		t.reader.gap(content.firstLine(), "%s is left out, as %s fills %s already", content, first, t.block)
	} else {
		t.reader.contents[t.block] = content
	}
}

// attachContent gives a resource to the block that it fills. Before the first apply
// there are no IDs, so it goes by the for_each key, by the resource's own name,
// and then by there being one choice, nearby services first.
func attachContent(res resource, readers []*reader) {
	kind, content := kindOfContent(res), res.block
	content.ignore("id", "service_id", kind.id(), "manage_items", "manage_entries", "manage_snippets")
	var all, near []target
	for _, r := range readers {
		for _, b := range r.root.blocksOf(kind.blocks) {
			if all = append(all, target{r, b}); moduleOf(r.Address) == moduleOf(res.address) {
				near = append(near, target{r, b})
			}
		}
	}
	var key string
	_ = json.Unmarshal([]byte(res.key), &key) // a count's index names nothing
	id := content.text(kind.id())
	for _, fits := range []func(*block) bool{
		func(b *block) bool { return id != "" && b.text(kind.id()) == id },
		func(b *block) bool { return id == "" && b.text("name") == key },
		func(b *block) bool {
			return id == "" && strings.HasSuffix(withoutKeys(res.address), "."+b.text("name"))
		},
		func(b *block) bool { return id == "" && (b.text(kind.id()) == "" || b.written != nil) },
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
		r.gap(content.firstLine(), "%s is left out, as %s does not say which %s it fills",
			res.address, r.source(), kind.blocks[0])
	}
}

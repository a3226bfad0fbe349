package terraform

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// The provider's defaults.
const (
	defaultPriority = 100
	defaultTTL      = 3600
)

// A reader turns one resource into a Service.
type reader struct {
	Service
	root *block
	// index is the for_each key or the count, as JSON.
	index string
	// contents holds the resource that fills a dictionary, an ACL or a dynamic snippet.
	contents map[*block]*block
	rules    []rule
}

func newReader(res resource) *reader {
	root := newBlock("service", res.Values, res.unknown)
	return &reader{Service: Service{Address: res.Address, Name: root.text("name")}, root: root, index: string(res.Index), contents: map[*block]*block{}}
}

func (r *reader) gap(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Gaps, text) {
		r.Gaps = append(r.Gaps, text)
	}
}

func (r *reader) addGaps(b *block) {
	for _, text := range b.gaps() {
		r.gap("%s", text)
	}
}

func (r *reader) service() *Service {
	r.root.ignore("id", "activate", "active_version", "cloned_version", "staged_version", "stage", "comment",
		"version_comment", "force_destroy", "force_refresh", "imported", "reuse")
	r.DefaultTTL = r.root.number("default_ttl", defaultTTL)
	for _, b := range r.root.blocks("domain") {
		b.ignore("comment")
		r.Domains = append(r.Domains, r.required(b, "name"))
	}
	if slices.Contains(r.Domains, "") {
		r.Domains = nil // the one that is not known must not be refused
	}
	r.readCode()
	r.readData()
	r.readBackends()
	r.readSettings()
	r.readLogging()
	r.writeRules()
	r.addGaps(r.root)
	r.Incomplete = r.Incomplete || slices.ContainsFunc([]string{"vcl", "snippet", "dynamicsnippet", "backend", "director", "dictionary", "acl"}, r.root.pending)
	return &r.Service
}

// required returns an attribute that the schema demands.
func (r *reader) required(b *block, key string) string {
	if !b.known(key) {
		r.gap("%s", b.notKnown(key))
	}
	return b.text(key)
}

func (r *reader) readCode() {
	for _, b := range r.root.blocks("vcl") {
		r.Files = append(r.Files, File{b.text("name"), r.required(b, "content"), b.flag("main")})
		r.Incomplete = r.Incomplete || !b.known("content")
	}
	for _, b := range r.root.blocks("snippet") {
		r.addSnippet(b, r.required(b, "content"))
	}
	for _, b := range r.root.blocks("dynamicsnippet") {
		b.ignore("snippet_id", "content")
		text := b.text("content")
		if content := r.contents[b]; content != nil {
			text = r.required(content, "content")
			r.addGaps(content)
		} else if text == "" {
			r.gap("%s has no content in the plan, and is left empty", b)
		}
		r.addSnippet(b, text)
	}
}

func (r *reader) addSnippet(b *block, text string) {
	r.Incomplete = r.Incomplete || text == "" && slices.Contains([]string{"init", "none"}, b.text("type"))
	r.Snippets = append(r.Snippets, Snippet{b.text("name"), b.text("type"), text, b.number("priority", defaultPriority)})
}

func (r *reader) readData() {
	for _, b := range r.root.blocks("dictionary") {
		b.ignore("dictionary_id", "force_destroy", "write_only")
		content := cmp.Or(r.contents[b], newBlock("", attributes{"items": []byte("{}")}, nil))
		r.required(content, "items")
		r.Dictionaries = append(r.Dictionaries, Dictionary{b.text("name"), get(content, "items", map[string]string{})})
		r.addGaps(content)
	}
	for _, b := range r.root.blocks("acl") {
		b.ignore("acl_id", "force_destroy")
		acl := ACL{Name: b.text("name")}
		content := cmp.Or(r.contents[b], newBlock("", nil, nil))
		for _, entry := range content.blocks("entry") {
			entry.ignore("id", "comment")
			text := entry.text("ip")
			if bits := entry.number("subnet", -1); bits >= 0 {
				text += "/" + strconv.Itoa(bits)
			}
			if entry.flag("negated") {
				text = "!" + text
			}
			acl.Entries = append(acl.Entries, text)
		}
		r.ACLs = append(r.ACLs, acl)
		r.addGaps(content)
	}
}

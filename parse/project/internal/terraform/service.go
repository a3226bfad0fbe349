package terraform

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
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
	// key is the for_each key or the count, as JSON.
	key string
	// withoutProvider says that the attributes are as Fastly holds them.
	withoutProvider bool
	// contents holds the resource that fills a dictionary, an ACL or a dynamic snippet.
	contents map[*block]*block
	// used holds the blocks that others name.
	used     map[*block]bool
	rules    []blockRule
	reported map[string]bool
}

func newReader(res resource) *reader {
	root := res.block
	root.kind = "service"
	return &reader{
		Service: Service{
			Address: res.address, Module: res.module, Span: root.firstLine(),
			Name: root.text("name"), NameIsGuessed: root.hasStandIn("name"),
		},
		root: root, key: res.key, contents: map[*block]*block{}, used: map[*block]bool{}, reported: map[string]bool{},
	}
}

func (r *reader) gap(at source.Span, format string, args ...any) {
	r.report(diag.Diagnostic{Severity: diag.Note, Rule: ruleTerraform, Span: at, Message: fmt.Sprintf(format, args...)})
}

// source is what messages call what the service was read from.
func (r *reader) source() string {
	if r.root.written != nil {
		return "the configuration"
	}
	return "the plan"
}

func (r *reader) addGuesses(guesses []*tfconfig.Guess) {
	for _, guess := range guesses {
		r.report(guess.Diagnostic)
	}
}

// report says each thing once, unless it is a mistake that is made in several places.
func (r *reader) report(d diag.Diagnostic) {
	key := d.Message
	if d.Severity > diag.Note {
		key = d.Error()
	}
	if !r.reported[key] {
		r.Gaps, r.reported[key] = append(r.Gaps, d), true
	}
}

func (r *reader) service() *Service {
	r.root.ignore("id", "name", "activate", "active_version", "cloned_version", "staged_version", "managed_version",
		"stage", "comment", "version_comment", "force_destroy", "force_refresh", "imported", "reuse")
	r.readDomains()
	r.readCode()
	r.readData()
	r.readBackends()
	r.readSettings()
	r.readLogging()
	r.writeRules()
	for _, b := range r.root.blocksOf([]string{"condition", "healthcheck"}) {
		if !r.used[b] {
			b.ignore(b.keys()...)
		}
	}
	r.addGaps(r.root)
	declaring := append(dynamicSnippets(), "vcl", "snippet", "backend", "director", "dictionary", "acl")
	r.Incomplete = r.Incomplete || slices.ContainsFunc(declaring, func(kind string) bool {
		return r.root.pending(kind) || r.root.guesses(kind) != nil ||
			slices.ContainsFunc(r.root.children[kind], func(b *block) bool { return b.hasStandIn("name") })
	})
	return &r.Service
}

// readDomains gives none if one is not known, since that one must not be refused.
func (r *reader) readDomains() {
	allKnown := r.root.guesses("domain") == nil
	for _, b := range r.root.blocks("domain") {
		if b.ignore("comment"); b.written != nil {
			b.ignore("name") // a stand-in for it changes nothing
		}
		r.require(b, "name")
		r.Domains = append(r.Domains, b.text("name"))
		allKnown = allKnown && b.text("name") != "" && !b.hasStandIn("name")
	}
	if r.root.written != nil {
		r.root.ignore("domain")
	}
	if !allKnown {
		r.Domains = nil
	}
}

// require reports the lack of an attribute that the schema demands.
func (r *reader) require(b *block, key string) {
	switch {
	case b.known(key):
	case b.written == nil:
		r.gap(b.span(key), "%s", b.notKnown(key))
	case b.attribute(key) == nil:
		r.gap(b.span(key), "%s has no %s", b, key)
	}
}

// content returns the VCL of a block, which may hold declarations if it is at the top level.
func (r *reader) content(b *block, topLevel bool) Code {
	code := b.code("content", template.Statements)
	if topLevel && (code.Text == "" || template.LacksCode(code.Written)) {
		r.Incomplete = true
	}
	return code
}

func (r *reader) readCode() {
	for _, b := range r.root.blocks("vcl") {
		r.require(b, "content")
		r.Files = append(r.Files, File{b.text("name"), b.flag("main"), r.content(b, true)})
	}
	r.MainIsUnknown = r.Files == nil && r.root.guesses("vcl") != nil
	for _, b := range r.root.blocks("snippet") {
		r.require(b, "content")
		r.addSnippet(b, b)
	}
	for _, b := range r.root.blocksOf(dynamicSnippets()) {
		b.ignore("snippet_id")
		content := r.contents[b]
		if content == nil {
			if b.written == nil {
				b.ignore("content")
			}
			if b.text("content") == "" && !b.hasStandIn("content") {
				r.gap(b.firstLine(), "%s has no content in %s, and is left empty", b, r.source())
			}
			r.addSnippet(b, b)
			continue
		}
		b.ignore("content")
		r.require(content, "content")
		r.addSnippet(b, content)
		r.addGaps(content)
	}
}

func (r *reader) addSnippet(b, content *block) {
	code := r.content(content, b.word("type") == "init" || b.word("type") == "none")
	r.Snippets = append(r.Snippets,
		Snippet{b.text("name"), b.word("type"), b.number("priority", defaultPriority), code, b.firstLine()})
}

// dataName spells the name of a dictionary or an ACL as VCL must.
func dataName(b *block) string {
	if b.hasStandIn("name") {
		return identifier(b.text("name"))
	}
	return strings.ReplaceAll(b.text("name"), " ", "_")
}

func (r *reader) readData() {
	for _, b := range r.root.blocks("dictionary") {
		b.ignore("dictionary_id", "force_destroy", "write_only")
		content := cmp.Or(r.contents[b], newBlock("", attributes{"items": []byte("{}")}, nil))
		if content.written == nil {
			r.require(content, "items")
		}
		r.Dictionaries = append(r.Dictionaries, Dictionary{dataName(b), itemsOf(content), b.span("name")})
		r.addGaps(content)
	}
	for _, b := range r.root.blocks("acl") {
		b.ignore("acl_id", "force_destroy")
		acl := ACL{Name: dataName(b), Span: b.span("name")}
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
			if !entry.hasStandIn("ip") {
				acl.Entries = append(acl.Entries, text)
			}
		}
		r.ACLs = append(r.ACLs, acl)
		r.addGaps(content)
	}
}

func itemsOf(content *block) map[string]string {
	items := map[string]string{}
	for key, value := range get[map[string]scalar](content, "items", nil) {
		items[key] = string(value)
	}
	if content.written != nil && !content.known("items") {
		for _, b := range content.blocks("items") { // as before Terraform 0.12
			for _, key := range b.keys() {
				items[key] = b.text(key)
			}
		}
	}
	return items
}

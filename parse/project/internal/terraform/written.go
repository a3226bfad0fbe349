package terraform

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

// writtenBlock returns a block of a .tf file. An unknown attribute is left
// out, as in a plan, so that its default stands in, unless any text will do for it.
func writtenBlock(kind string, written *tfconfig.Block) *block {
	b := newBlock(kind, attributes{}, nil)
	b.written = written
	for key, attribute := range written.Attributes {
		if !attribute.Unknown || isFreeText(kind, key) {
			b.values[key] = attribute.JSON
		}
	}
	return b
}

func isFreeText(kind, key string) bool {
	return key == "content" && kind == "response_object" || slices.Contains([]string{
		"name", "override_host", "ssl_cert_hostname", "ssl_sni_hostname", "default_host", "host", "path",
		"source", "substitution", "content_type",
	}, key)
}

// writtenBlocks drops a block that equals an earlier one, as the provider keeps them in sets.
func (b *block) writtenBlocks(kind string) (blocks []*block) {
	seen := map[string]bool{}
	for _, written := range b.written.Blocks[kind] {
		child := writtenBlock(kind, written)
		if text, _ := json.Marshal(child.values); !seen[string(text)] {
			blocks, seen[string(text)] = append(blocks, child), true
		}
	}
	return blocks
}

func (b *block) writtenKeys() []string {
	if b.written == nil {
		return nil
	}
	return slices.AppendSeq(slices.Collect(maps.Keys(b.written.Attributes)), maps.Keys(b.written.Guesses))
}

func (b *block) attribute(key string) *tfconfig.Attribute {
	if b.written == nil {
		return nil
	}
	return b.written.Attributes[key]
}

// firstLine returns where the block is written. A plan's has no place.
func (b *block) firstLine() source.Span {
	if b.written == nil {
		return source.Span{}
	}
	return b.written.Span
}

// span returns where an attribute or a kind of block is written, or else the block's first line.
func (b *block) span(key string) source.Span {
	switch {
	case b.written == nil:
		return source.Span{}
	case b.attribute(key) != nil:
		return b.attribute(key).Span
	case b.written.Blocks[key] != nil:
		return b.written.Blocks[key][0].Span
	}
	return b.written.Span
}

// guesses returns those that went into an attribute, or into the choice of the blocks of a kind.
func (b *block) guesses(key string) []*tfconfig.Guess {
	switch {
	case b.written == nil:
		return nil
	case b.attribute(key) != nil:
		return b.attribute(key).Guesses
	}
	return b.written.Guesses[key]
}

// hasStandIn reports whether all or a part of a string is not known.
func (b *block) hasStandIn(key string) bool {
	a := b.attribute(key)
	return a != nil && (a.Unknown || a.StandIns != nil)
}

// code returns an attribute that holds VCL, with stand-ins that suit their places in it.
func (b *block) code(key string, role template.Role) Code {
	code, a := Code{Text: b.text(key)}, b.attribute(key)
	switch {
	case b.written == nil:
	case a == nil || !b.known(key) || a.Text == nil:
		at := b.span(key)
		code.Written = source.Rendered(at.File, code.Text, []source.Piece{{Start: at.Start, End: at.End}})
	default:
		code.Written = template.Runnable(a.Text, a.StandIns, role)
		code.Text = code.Written.Text
	}
	return code
}

// excerpt is code for an expression that is to be copied into generated VCL.
func (b *block) excerpt(key string, role template.Role) string {
	code := b.code(key, role)
	if code.Written != nil && code.Text != "" {
		b.excerpts = []source.Span{code.Written.Span(0, source.Pos(len(code.Text)))}
	}
	return code.Text
}

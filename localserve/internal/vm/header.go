package vm

import (
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A header is a name in one of the messages. Every write by VCL goes through
// its methods, which keep the limits and the trace.
type header struct {
	message builtin.Message
	name    message.Name
}

func headerOf(e *check.Header) *header { return &header{e.Message, message.NewName(e.Name)} }

// String returns the header as VCL spells it.
func (h *header) String() string { return h.message.String() + ".http." + h.name.String() }

func (c *Context) headers(m builtin.Message) *message.Header {
	switch m {
	case builtin.Req:
		return &c.Req.Header
	case builtin.Bereq:
		return &c.Bereq.Header
	case builtin.Beresp:
		return &c.Beresp.Header
	case builtin.Obj:
		return &c.Obj.Header
	}
	return &c.Resp.Header
}

func (h *header) get(c *Context) String { return textIf(c.headers(h.message).Lookup(h.name)) }

func (h *header) set(c *Context, value String) {
	if !value.Set {
		h.unset(c)
	} else if line := firstLine(value.Text); h.charge(c, line) {
		c.headers(h.message).Unset(h.name)
		h.append(c, line)
	}
}

func (h *header) add(c *Context, value string) {
	if line := firstLine(value); h.charge(c, line) {
		h.append(c, line)
	}
}

func (h *header) unset(c *Context) {
	c.headers(h.message).Unset(h.name)
	h.record(c, String{})
}

// charge reports whether the workspace has room for a line. A request's
// lines stay there, even once they have been replaced.
func (h *header) charge(c *Context, value string) bool {
	const framing, alignment = len(": \x00"), 8
	size := (len(h.name.String()) + len(value) + framing + alignment - 1) &^ (alignment - 1)
	if !c.fits(size) {
		return false
	}
	if h.message == builtin.Req {
		c.Charge(size)
	}
	return true
}

func (h *header) append(c *Context, value string) {
	lines := c.headers(h.message)
	name, limit := "response header count", builtin.MaxResponseHeaders
	if h.message == builtin.Req || h.message == builtin.Bereq {
		name, limit = "request header count", builtin.MaxRequestHeaders
	}
	if len(*lines) >= limit {
		c.overflow(name, "headers", len(*lines)+1, limit)
		return
	}
	lines.Add(h.name, value)
	h.record(c, text(value))
}

func (h *header) record(c *Context, value String) {
	if c.Trace.Wants(trace.Writes) {
		c.recordWrite(h.String(), value)
	}
}

func (h *header) isPrefixOf(line message.Field) bool {
	return hasPrefixFold(line.Name.String(), h.name.String())
}

func hasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// removeHeaders removes the unwanted lines that are not protected, and reports whether there were any.
func (c *Context) removeHeaders(m builtin.Message, unwanted func(message.Field) bool) bool {
	lines := c.headers(m)
	all, kept := *lines, 0
	// Swapping gathers the removed lines at the end, where the trace can find them.
	for i, line := range all {
		if !unwanted(line) || builtin.IsProtected(line.Name.String()) {
			all[kept], all[i] = line, all[kept]
			kept++
		}
	}
	*lines = all[:kept]
	for _, line := range all[kept:] {
		h := header{m, line.Name}
		h.record(c, h.get(c))
	}
	return kept < len(all)
}

// firstLine cuts a value where it would end its line on the wire, so that
// nothing that VCL makes can split a request or a response.
func firstLine(value string) string {
	for i := range len(value) {
		switch value[i] {
		case '\n', '\r', 0:
			return value[:i]
		}
	}
	return value
}

package vm

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Console runs a series of programs on one request, each as if it went on
// where the last had stopped: with its locals and its captures.
type Console struct {
	Context *Context
	locals  map[string]cell
}

// Run runs a state's subroutine, and returns how it ended.
func (k *Console) Run(p *Program, state builtin.State) builtin.Action {
	c, sub := k.Context, p.checked.States[state]
	body, last := p.compiler(p.store.overrides.Load(), true).routine(sub), c.captures
	if c.state != state {
		last = captures{}
	}
	// Each program has its own values for the same backends.
	c.Req.Backend, c.Beresp.Backend = p.sameBackend(c.Req.Backend), p.sameBackend(c.Beresp.Backend)
	c.enter(state)
	c.Abort, c.draws = nil, *p.store.draws.Load()
	c.runState(&routine{locals: body.locals, instructions: []instruction{{sub.Span, func(c *Context) *label {
		c.captures = captures{regexp: last.regexp, subject: last.subject}
		for _, local := range sub.Locals {
			value := k.locals[local.Name]
			value.backend = p.sameBackend(value.backend)
			c.stack[local.Index] = value
		}
		body.run(c)
		return nil
	}}}})
	k.locals = map[string]cell{}
	for _, local := range sub.Locals {
		k.locals[local.Name] = c.stack[local.Index]
	}
	return c.action
}

// RaisedReason returns the obj.response that the last error statement leads to.
func (c *Context) RaisedReason() string { return ErrorReason(c.Raised.Status, c.Raised.Response) }

// ErrorReason returns obj.response for an error with a status, and perhaps a text.
func ErrorReason(status int, text string) string {
	return cmp.Or(text, http.StatusText(status), "Unknown Error")
}

// LastError returns fastly.error.
func (c *Context) LastError() String { return c.lastError }

func (p *Program) sameBackend(b *check.Backend) *check.Backend {
	i := slices.IndexFunc(p.checked.Backends, func(other *check.Backend) bool {
		return b != nil && other.Name == b.Name
	})
	if i < 0 {
		return nil
	}
	return p.checked.Backends[i]
}

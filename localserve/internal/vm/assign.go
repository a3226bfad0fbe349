package vm

import (
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

func (cc *compiler) set(s *check.Set) stmt {
	switch target := s.Target.(type) {
	case *check.Header:
		return cc.setHeader(target, s)
	case *check.LocalRef:
		return cc.setLocal(target.Local, s.Op, s.Value)
	}
	return cc.setVariable(s.Target.(*check.Variable), s)
}

func (cc *compiler) initialize(s *check.Declare) stmt {
	return cc.setLocal(s.Local, parse.Assign, s.Value)
}

func (cc *compiler) setLocal(local *check.Local, op parse.Op, e check.Expr) stmt {
	to := kindOf(local.Type).local(local.Index)
	value := cc.expression(e)
	if local.Type == builtin.String {
		value = as[string](value) // what is not set becomes empty
	}
	return cc.write(local.Name, to, operate(op, to.read(), value))
}

func (cc *compiler) setVariable(v *check.Variable, s *check.Set) stmt {
	to, name := cc.variable(v), currentName(v.Def)
	if name == "req.hash" { // which only ever grows
		return cc.write(name, to, cc.expression(s.Value))
	}
	if _, joined := s.Value.(*check.Concat); joined && v.Type() == builtin.String {
		return cc.write(name, to, operate(s.Op, to.read(), withinWorkspace(cc.display(s.Value))))
	}
	return cc.write(name, to, operate(s.Op, to.read(), cc.expression(s.Value)))
}

func (cc *compiler) assignVariable(name string, value operand) stmt {
	return cc.write(name, cc.named(name), value)
}

// write assigns to anything but a header, which records its own writes.
func (cc *compiler) write(name string, to lvalue, value operand) stmt {
	assign := to.assign(value)
	if !cc.tracing {
		return assign
	}
	written := stringForm(to.read())
	if backend, ok := to.read().(expr[*check.Backend]); ok {
		written = then(backend, backendName) // as the VCL names it
	}
	return func(c *Context) *label {
		assign(c)
		c.recordWrite(name, written(c))
		return nil
	}
}

func (c *Context) recordWrite(name string, value String) {
	write := trace.Event{Kind: trace.Write, Span: *c.at, Name: name, Value: value.Text, NotSet: !value.Set}
	if c.Trace.Wants(trace.Terms) {
		write.Term = c.term
	}
	c.Trace.Add(write)
}

func (cc *compiler) setHeader(target *check.Header, s *check.Set) stmt {
	h := headerOf(target)
	if target.Field != "" {
		value := as[string](operate(s.Op, h.subfield(target.Field), cc.expression(s.Value)))
		return func(c *Context) *label {
			h.setSubfield(c, target.Field, value(c))
			return nil
		}
	}
	value := cc.headerValue(s.Value)
	if s.Op == parse.Assign {
		return func(c *Context) *label {
			h.set(c, value(c))
			return nil
		}
	}
	return func(c *Context) *label {
		if old, more := h.get(c), value(c); old.Set || more.Set {
			h.set(c, text(c.concat(old.Text, more.orNull())))
		}
		return nil
	}
}

func (cc *compiler) add(s *check.Add) stmt {
	h, value := headerOf(s.Target), cc.headerValue(s.Value)
	return func(c *Context) *label {
		if v := value(c); v.Set {
			h.add(c, v.Text)
		}
		return nil
	}
}

func (cc *compiler) unset(s *check.Unset) stmt {
	target, ok := s.Target.(*check.Header)
	if !ok {
		return cc.assignVariable("fastly.error", constant(String{}))
	}
	h := headerOf(target)
	switch {
	case target.Prefix:
		return func(c *Context) *label {
			c.removeHeaders(h.message, h.isPrefixOf)
			return nil
		}
	case target.Field != "":
		return func(c *Context) *label {
			h.unsetSubfield(c, target.Field)
			return nil
		}
	}
	return func(c *Context) *label {
		h.unset(c)
		return nil
	}
}

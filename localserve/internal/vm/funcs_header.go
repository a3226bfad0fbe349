package vm

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
)

func headerFunctions() []function {
	return []function{
		{"header.filter", filterHeaders(true)},
		{"header.filter_except", filterHeaders(false)},
		{"header.get", onMessage(call2(getNamedHeader))},
		{"header.set", onMessage(call3(setNamedHeader))},
		{"header.unset", onMessage(call2(func(c *Context, m builtin.Message, name string) void {
			return setNamedHeader(c, m, name, String{})
		}))},
		{"setcookie.delete_by_name", onMessage(call2(deleteSetCookie))},
		{"setcookie.get_value_by_name", onMessage(call2(getSetCookie))},
		{"std.collect", optional(call2(collectLines), ",")},
		{"std.count", onMessage(call1(func(c *Context, m builtin.Message) int64 { return int64(len(*c.headers(m))) }))},
		{"subfield", optional(pure3(func(list, key, separator string) String {
			return findItem(list, key, separatorOf(separator)).value
		}), ",")},
	}
}

// onMessage lets a function take its first argument, such as req or
// req.headers, as the message that it names.
func onMessage(b binding) binding {
	bind := b.bind
	b.params[0] = builtin.Word
	b.bind = func(args []operand) operand {
		m, _ := builtin.LookupMessage(strings.TrimSuffix(string(args[0].(word)), ".headers"))
		args[0] = constant(m)
		return bind(args)
	}
	return b
}

func separatorOf(s string) byte {
	if s == "" {
		return ','
	}
	return s[0]
}

func getNamedHeader(c *Context, m builtin.Message, name string) String {
	h := header{m, message.NewName(name)}
	value := h.get(c)
	if m == builtin.Req && c.Trace.Wants(trace.Writes) {
		c.recordRead(*c.at, h.String(), value)
	}
	return value
}

func setNamedHeader(c *Context, m builtin.Message, name string, value String) void {
	if wire.IsToken(name) && !builtin.IsProtected(name) {
		h := header{m, message.NewName(name)}
		h.set(c, value)
	}
	return void{}
}

func filterHeaders(removeListed bool) binding {
	b := onMessage(repeated(func(args []operand) expr[void] {
		where := as[builtin.Message](args[0])
		var names []message.Name
		for _, literal := range allAs[string](args[1:]) {
			names = append(names, message.NewName(literal(nil)))
		}
		unwanted := func(line message.Field) bool { return slices.ContainsFunc(names, line.Name.Is) == removeListed }
		return func(c *Context) void {
			c.removeHeaders(where(c), unwanted)
			return void{}
		}
	}, builtin.Word))
	b.optional = true
	return b
}

func collectLines(c *Context, h header, separator string) void {
	var lines []string
	for _, line := range *c.headers(h.message) {
		if line.Name.Is(h.name) {
			lines = append(lines, line.Value)
		}
	}
	if len(lines) > 1 && !builtin.IsProtected(h.name.String()) {
		h.set(c, text(strings.Join(lines, string([]byte{separatorOf(separator), ' '}))))
	}
	return void{}
}

// cookieIn returns the value that a line gives to the cookie of that name, as RFC 6265 reads it.
func cookieIn(line message.Field, name string) String {
	if !strings.EqualFold(line.Name.String(), "Set-Cookie") {
		return String{}
	}
	pair, _, _ := strings.Cut(line.Value, ";")
	key, value, ok := strings.Cut(pair, "=")
	return textIf(strings.Trim(value, blanks), ok && name != "" && strings.Trim(key, blanks) == name)
}

func getSetCookie(c *Context, m builtin.Message, name string) String {
	for _, line := range slices.Backward(*c.headers(m)) {
		if value := cookieIn(line, name); value.Set {
			return value
		}
	}
	return String{}
}

func deleteSetCookie(c *Context, m builtin.Message, name string) bool {
	return c.removeHeaders(m, func(line message.Field) bool { return cookieIn(line, name).Set })
}

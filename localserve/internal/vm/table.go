package vm

import (
	"maps"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
)

// A table holds strings, which can be edited while requests read them,
// or constants of another type.
type table struct {
	holds     builtin.Type
	declared  map[string]string
	items     atomic.Pointer[map[string]string] // replaced whole by each edit
	constants map[string]operand
}

func (d *data) newTable(checked *check.Table, earlier *table) *table {
	t := &table{holds: checked.Type}
	if t.holds == builtin.String {
		t.declared = make(map[string]string, len(checked.Entries))
		for _, e := range checked.Entries {
			t.declared[e.Key] = e.Value.(*check.StringLit).Value
		}
	} else {
		t.constants = make(map[string]operand, len(checked.Entries))
		for _, e := range checked.Entries {
			t.constants[e.Key] = d.literal(e.Value)
		}
	}
	t.items.Store(&t.declared)
	if earlier != nil && earlier.items.Load() != &earlier.declared && t.holds == builtin.String {
		t.keepEdits(earlier)
	}
	return t
}

// keepEdits carries over each edited item, unless its declaration has changed too.
func (t *table) keepEdits(earlier *table) {
	items, edited := maps.Clone(t.declared), *earlier.items.Load()
	for key, value := range edited {
		if itemOf(t.declared, key) == itemOf(earlier.declared, key) {
			items[key] = value
		}
	}
	for key, value := range earlier.declared {
		if !itemOf(edited, key).Set && itemOf(t.declared, key) == text(value) {
			delete(items, key)
		}
	}
	t.items.Store(&items)
}

func itemOf(items map[string]string, key string) String {
	value, ok := items[key]
	return String{value, ok}
}

func tableFunctions() []function {
	return []function{
		{"table.contains", pure2((*table).contains)},
		{"table.lookup", optional(pure3((*table).lookup), String{})},
		{"table.lookup_acl", call3(lookupConstant[*acl])},
		{"table.lookup_backend", call3(lookupConstant[*check.Backend])},
		{"table.lookup_bool", call3(lookupConstant[bool])},
		{"table.lookup_float", call3(lookupConstant[float64])},
		{"table.lookup_integer", call3(lookupConstant[int64])},
		{"table.lookup_ip", call3(lookupConstant[netip.Addr])},
		{"table.lookup_regex", call2(func(c *Context, t *table, key String) *pcre.Pattern {
			return lookupConstant[*pcre.Pattern](c, t, key, nil)
		})},
		{"table.lookup_rtime", call3(lookupConstant[time.Duration])},
	}
}

func (t *table) contains(key String) bool {
	if t.lookup(key, String{}).Set {
		return true
	}
	return key.Set && t.constants[key.Text] != nil
}

func (t *table) lookup(key, fallback String) String {
	if value := itemOf(*t.items.Load(), key.Text); value.Set && key.Set {
		return value
	}
	return fallback
}

func lookupConstant[T any](c *Context, t *table, key String, fallback T) T {
	if value, ok := t.constants[key.Text].(expr[T]); ok && key.Set {
		return value(c)
	}
	return fallback
}

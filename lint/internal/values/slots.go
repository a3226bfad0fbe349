package values

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// slots numbers the headers and variables that are tracked. Those are the ones
// that the user's code reads, and the headers that they are copied from or to.
type slots struct {
	all      []slot
	byName   map[string]int
	byLvalue map[*flow.Lvalue]int
	// parts numbers each slot's subfields, or a URL's parts, as they are met.
	parts map[partName]int
}

// A slot is a header or a variable.
type slot struct {
	lvalue *flow.Lvalue
	// header is a header's name in lower case, and empty for a variable.
	header  string
	message builtin.Message
	// assigned says that some statement gives it a value.
	assigned bool
	parts    int
}

type partName struct {
	slot int
	name string
}

func newSlots(graph *flow.Graph) slots {
	s := slots{byName: map[string]int{}, byLvalue: map[*flow.Lvalue]int{}, parts: map[partName]int{}}
	s.add(graph.Lvalue("req.restarts"))
	for _, lvalue := range graph.Lvalues {
		if !slices.ContainsFunc(lvalue.Reads, func(read *flow.Access) bool { return !read.Fastly }) {
			continue
		}
		if !strings.Contains(lvalue.Name, ".http.") && !isSteady(lvalue) {
			continue
		}
		s.add(lvalue)
	}
	// Those that are read come first, which puts them near the root of a tree.
	for _, read := range s.all {
		if twin := twinName(read.lvalue.Name); twin != "" {
			s.add(graph.Lvalue(twin))
		}
	}
	return s
}

// restartsSlot is the slot of req.restarts, which is always tracked.
const restartsSlot = 0

func (s *slots) add(lvalue *flow.Lvalue) {
	if _, known := s.byName[lvalue.Name]; known {
		return
	}
	added := slot{lvalue: lvalue}
	added.assigned = slices.ContainsFunc(lvalue.Writes, func(w *flow.Access) bool { return w.Value != nil })
	if message, header, ok := strings.Cut(lvalue.Name, ".http."); ok {
		added.message, _ = builtin.LookupMessage(message)
		added.header = header
	}
	s.byName[lvalue.Name], s.byLvalue[lvalue] = len(s.all), len(s.all)
	s.all = append(s.all, added)
}

// twinName returns the name under which a header or URL is on the other side
// of the cache, as bereq.url is for req.url. It is empty if there is none.
func twinName(name string) string {
	switch message, rest, _ := strings.Cut(name, "."); {
	case rest != "url" && !strings.HasPrefix(rest, "http."):
	case message == "req" || message == "resp":
		return "be" + name
	case message == "bereq":
		return "req." + rest
	}
	return ""
}

// isSteady reports whether a variable changes, within a state, only by a write
// to itself or to the address that is looked up.
func isSteady(variable *flow.Lvalue) bool {
	switch variable.Name {
	case "req.url", "req.method", "req.restarts", "req.proto", "req.protocol", "req.esi_level", "req.topurl",
		"req.service_id", "bereq.url", "bereq.method", "beresp.status", "beresp.cacheable", "beresp.ttl",
		"obj.status", "obj.hits", "resp.status", "fastly_info.state", "server.datacenter", "server.region":
		return true
	}
	return variable.Under("req.is_", "fastly.ff.", "tls.client.") || followsAddress(variable)
}

func followsAddress(variable *flow.Lvalue) bool {
	return variable.Under("client.geo.", "client.as.") && !overridesAddress(variable)
}

func overridesAddress(variable *flow.Lvalue) bool {
	return variable.Under("client.geo.ip_override", "geoip.ip_override", "geoip.use_x_forwarded_for")
}

// A location is where an env keeps what an expression names.
type location struct {
	index int
	local bool
	// part is a subfield in lower case, or what follows "url.". It is empty for the whole.
	part string
}

// locate returns the location of an expression of a step, if it is tracked.
func (s *slots) locate(step *flow.Step, expr check.Expr) (location, bool) {
	var part string
	switch n := expr.(type) {
	case *check.LocalRef:
		return locateLocal(n.Local)
	case *check.Header:
		part = strings.ToLower(n.Field)
	case *check.Variable:
		_, part, _ = strings.Cut(n.Def.Name, ".url.")
	default:
		return location{}, false
	}
	access := step.Write
	if access == nil || access.Expr != expr {
		if access = step.ReadOf(expr); access == nil {
			return location{}, false
		}
	}
	index, ok := s.byLvalue[access.Lvalue]
	return location{index: index, part: part}, ok
}

func locateLocal(local *check.Local) (location, bool) {
	return location{index: local.Index, local: true}, !local.External && anyOf(local.Type) != nil
}

// anyOf returns the value of which only the type is known, or nil for a type that is not tracked.
func anyOf(t builtin.Type) *Value {
	switch t {
	case builtin.String:
		return anyString
	case builtin.Integer, builtin.RTime:
		return anyNumber
	case builtin.Bool:
		return anyBool
	}
	return nil
}

func (s *slots) partIndex(at location) int {
	name := partName{at.index, at.part}
	index, ok := s.parts[name]
	if !ok {
		index = s.all[at.index].parts
		s.parts[name] = index
		s.all[at.index].parts++
	}
	return index
}

// load returns the value at a location, or nil if nothing is known.
func (s *slots) load(e env, at location) *Value {
	if at.local {
		return e.locals.get(at.index)
	}
	whole, parts := e.shared.node(at.index)
	switch {
	case at.part == "":
		return whole
	case whole != nil && whole.NeverSet():
		return whole
	case parts != nil:
		if part := parts.get(s.partIndex(at)); part != nil {
			return part
		}
	}
	if whole == nil || s.all[at.index].header != "" {
		return nil
	}
	return urlPart(whole, at.part)
}

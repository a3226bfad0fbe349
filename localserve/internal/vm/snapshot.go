package vm

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A snapshot is the variables as a state left them.
type snapshot struct {
	program   *Program
	overrides *overrides
	context   Context
}

func (p *Program) snapshot(c *Context, fixed *overrides) *snapshot {
	s := &snapshot{p, fixed, *c}
	frozen := &s.context
	frozen.Host, frozen.Trace, frozen.memory = p.freeze(c.Host), nil, c.clone()
	frozen.Req.Hash, frozen.Req.Body, frozen.Obj.Synthetic = slices.Clone(c.Req.Hash), slices.Clone(c.Req.Body), nil
	for m := builtin.Req; m <= builtin.Resp; m++ {
		*frozen.headers(m) = c.headers(m).Clone()
	}
	frozen.machine = machine{
		state:     c.state,
		serviceID: c.serviceID,
		at:        c.at,
		stack:     slices.Clone(c.stack[:len(p.checked.States[c.state].Locals)]),
		captures:  captures{regexp: c.captures.regexp, subject: c.captures.subject},
	}
	return s
}

// Read returns a variable, a header or one of the state's own locals.
func (s *snapshot) Read(name string) (value string, set bool, err error) {
	x, err := s.find(name)
	if err != nil {
		return "", false, err
	}
	c := s.context // reading may write to it, and there may be many readers
	v := stringForm(x)(&c)
	return v.Text, v.Set, nil
}

func (s *snapshot) find(name string) (operand, error) {
	checked, state := s.program.checked, s.context.state
	if strings.HasPrefix(name, "var.") {
		for _, local := range slices.Backward(checked.States[state].Locals) {
			if local.Name == name {
				return kindOf(local.Type).local(local.Index).read(), nil
			}
		}
		return nil, fmt.Errorf("%s declares no %s", state.Sub(), name)
	}
	def, member := builtin.LookupVariable(name)
	if def == nil {
		return nil, unknownVariable(name)
	}
	if scope := def.Read | def.Write; !scope.Has(state) {
		return nil, fmt.Errorf("%s does not exist in %s, only in %s", name, state.Sub(), scope)
	}
	e, err := reference(checked, def, member)
	if err != nil {
		return nil, err
	}
	return s.program.compiler(s.overrides, false).expression(e), nil
}

// reference returns the node that the checker makes of a variable's name.
func reference(p *check.Program, def *builtin.Variable, member string) (check.Expr, error) {
	v := &check.Variable{Def: def}
	family, _, _ := strings.Cut(def.Name, ".")
	if m, ok := builtin.LookupMessage(family); ok && member != "" {
		name, field, _ := strings.Cut(member, ":")
		return &check.Header{Message: m, Name: name, Field: field}, nil
	}
	switch {
	case member == "":
	case family == "re":
		v.Group, _ = strconv.Atoi(member) // the catalogue has admitted it
	case family == "ratecounter":
		i := slices.IndexFunc(p.RateCounters, func(c *check.RateCounter) bool { return c.Name == member })
		if i < 0 {
			return nil, fmt.Errorf("the service has no rate counter %s", member)
		}
		v.Counter = p.RateCounters[i]
	default:
		i := slices.IndexFunc(p.Backends, func(b *check.Backend) bool { return b.Name == member })
		if i < 0 {
			return nil, fmt.Errorf("the service has no backend %s", member)
		}
		v.Backend = p.Backends[i]
	}
	return v, nil
}

// A frozenHost answers what variables ask, as a host did at one moment.
type frozenHost struct {
	Host        // nil: only statements and functions need the rest
	now         time.Time
	staleExists bool
	backends    []frozenBackend
}

type frozenBackend struct {
	healthy     bool
	connections int
}

func (p *Program) freeze(h Host) *frozenHost {
	f := &frozenHost{
		now: h.Now(), staleExists: h.StaleExists(), backends: make([]frozenBackend, len(p.checked.Backends)),
	}
	for _, b := range p.checked.Backends {
		f.backends[b.Index] = frozenBackend{h.Healthy(b), h.Connections(b)}
	}
	return f
}

func (f *frozenHost) Now() time.Time                   { return f.now }
func (f *frozenHost) StaleExists() bool                { return f.staleExists }
func (f *frozenHost) Healthy(b *check.Backend) bool    { return f.backends[b.Index].healthy }
func (f *frozenHost) Connections(b *check.Backend) int { return f.backends[b.Index].connections }

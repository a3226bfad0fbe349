package dap

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// A group is a list of variables, which is made only if the editor unfolds it.
type group func() []dap.Variable

// refer returns the number by which the editor can ask for g until the next move.
func (p *player) refer(g group) int {
	p.groups = append(p.groups, g)
	return len(p.groups)
}

func (s *server) variables(a *dap.VariablesArguments) (dap.VariablesResponseBody, error) {
	if a.VariablesReference < 1 || a.VariablesReference > len(s.groups) {
		return dap.VariablesResponseBody{}, errors.New("these variables belong to an earlier stop")
	}
	return dap.VariablesResponseBody{Variables: append([]dap.Variable{}, s.groups[a.VariablesReference-1]()...)}, nil
}

func (s *server) scopes(a *dap.ScopesArguments) (dap.ScopesResponseBody, error) {
	body := dap.ScopesResponseBody{Scopes: []dap.Scope{}}
	f, err := s.frame(a.FrameId)
	if err != nil {
		return body, err
	}
	add := func(name string, variables []dap.Variable) {
		if len(variables) > 0 {
			all := s.refer(func() []dap.Variable { return variables })
			body.Scopes = append(body.Scopes, dap.Scope{Name: name, VariablesReference: all})
		}
	}
	here := &s.stops[s.now]
	if f.step == nil {
		if here.depth == 0 && here.request != nil {
			add("Last response", responseVariables(here.request))
		}
		return body, nil
	}
	isTop := a.FrameId <= 1
	if isTop {
		add("Lost on the fetch node", s.lostVariables(here)) // an editor unfolds the first scope
	}
	for m := builtin.Req; m <= builtin.Resp; m++ {
		add(m.String(), s.messageVariables(f.step, m))
	}
	add("Locals", locals(f.call))
	if isTop {
		add("This statement will read", s.termVariables(here.term().Parts))
	}
	add("Other variables", s.families(f.step))
	return body, nil
}

func newVariable(name string, typ builtin.Type, value string, notSet bool) dap.Variable {
	v := dap.Variable{Name: diag.Printable(name), Type: typ.String(), Value: value}
	switch {
	case typ == builtin.String || notSet:
		v.Value = quoted(value, notSet)
	case typ == builtin.Bool:
		v.Value = strconv.FormatBool(value == "1")
	}
	return v
}

func quoted(value string, notSet bool) string {
	if notSet {
		return "not set"
	}
	return strconv.Quote(value)
}

func locals(call *trace.Call) (variables []dap.Variable) {
	if call == nil {
		return nil
	}
	for i, local := range call.Sub.Locals {
		if declared := local.NameSpan.File; declared != nil && !declared.Builtin {
			now := call.Locals[i]
			variables = append(variables, newVariable(local.Name, local.Type, now.Value, now.NotSet))
		}
	}
	return variables
}

// read returns one of Fastly's variables, if the step's state has it.
func read(step *trace.Event, name string) (dap.Variable, error) {
	value, set, err := step.Variables.Read(name)
	if err != nil {
		return dap.Variable{}, err
	}
	def, _ := builtin.LookupVariable(name)
	v := newVariable(name, def.Type, value, !set)
	v.EvaluateName = name
	return v, nil
}

// readAll leaves out what cannot be read in the step's state.
func readAll(step *trace.Event, names []string) (variables []dap.Variable) {
	for _, name := range names {
		if v, err := read(step, name); err == nil {
			variables = append(variables, v)
		}
	}
	return variables
}

// messageVariables leads with what is most often wanted, and folds away the rest.
func (p *player) messageVariables(step *trace.Event, m builtin.Message) []dap.Variable {
	if headers, _ := builtin.LookupVariable(m.String() + ".http.Name"); !headers.Read.Has(step.State) {
		return nil
	}
	var first []string
	for _, field := range []string{"method", "url", "backend", "restarts", "status", "ttl", "cacheable"} {
		first = append(first, m.String()+"."+field)
	}
	rest := slices.DeleteFunc(familiesIn(step.State)[m.String()], func(name string) bool {
		return slices.Contains(first, name)
	})
	more := dap.Variable{Name: "more"}
	more.VariablesReference = p.refer(func() []dap.Variable { return readAll(step, rest) })
	return slices.Concat(readAll(step, first), headerVariables(m, step.Stack.Headers[m]), []dap.Variable{more})
}

// headerVariables numbers the repeats of a header, since an editor shows each name once.
func headerVariables(m builtin.Message, header message.Header) (variables []dap.Variable) {
	seen := map[string]int{}
	for _, field := range header {
		v := newVariable(m.String()+".http."+field.Name.String(), builtin.String, field.Value, false)
		key := strings.ToLower(v.Name)
		if seen[key]++; seen[key] == 1 {
			v.EvaluateName = v.Name
		} else {
			v.Name += fmt.Sprintf(" (%d)", seen[key])
		}
		variables = append(variables, v)
	}
	return variables
}

// familiesIn returns the variables that a state can read, by the first part of their names.
func familiesIn(state builtin.State) map[string][]string {
	families := map[string][]string{}
	for v := range builtin.Variables() {
		family, _, dotted := strings.Cut(v.Name, ".")
		if dotted && !v.Deprecated && v.Read.Has(state) && !strings.Contains(v.Name, "{") && family != "math" {
			families[family] = append(families[family], v.Name)
		}
	}
	return families
}

// families returns the captures, and a folded list for each family that is no message.
func (p *player) families(step *trace.Event) (variables []dap.Variable) {
	for group := range builtin.MaxCaptureGroup + 1 {
		name := "re.group." + strconv.Itoa(group)
		if _, set, _ := step.Variables.Read(name); set {
			variables = append(variables, readAll(step, []string{name})...)
		}
	}
	families := familiesIn(step.State)
	for _, family := range slices.Sorted(maps.Keys(families)) {
		if _, isMessage := builtin.LookupMessage(family); !isMessage {
			members := p.refer(func() []dap.Variable { return readAll(step, families[family]) })
			variables = append(variables, dap.Variable{Name: family, VariablesReference: members})
		}
	}
	return variables
}

// lostVariables returns what this POP's fetch node wrote to req, once the request is back from it.
func (p *player) lostVariables(here *stop) (variables []dap.Variable) {
	for _, lost := range lostWrites(here.request) {
		if w := lost.write; lost.handBack < here.step && w.POP == here.request.Events[here.step].POP {
			isEarlier := func(v dap.Variable) bool { return strings.EqualFold(v.Name, w.Name) }
			variables = slices.DeleteFunc(variables, isEarlier)
			variables = append(variables, newVariable(w.Name, builtin.String, w.Value, w.NotSet))
		}
	}
	return variables
}

// term returns the statement of a stop, with the values that it went on to find.
// It is empty at the end of a subroutine.
func (s *stop) term() *trace.Term {
	if next := s.request.Events[s.step+1:]; len(next) > 0 && next[0].Kind == trace.Statement && next[0].Term != nil {
		return next[0].Term
	}
	return new(trace.Term)
}

func (p *player) termVariables(terms []*trace.Term) (variables []dap.Variable) {
	for _, term := range terms {
		x, isExpr := term.Node.(check.Expr)
		if _, isConversion := x.(*check.Convert); !isExpr || isConversion || x.Type() == builtin.Void {
			variables = append(variables, p.termVariables(term.Parts)...)
			continue
		}
		text := strings.Join(strings.Fields(x.Span().Original().Text()), " ")
		v := newVariable(text, x.Type(), term.Value, term.NotSet)
		if parts := p.termVariables(term.Parts); parts != nil {
			v.VariablesReference = p.refer(func() []dap.Variable { return parts })
		}
		variables = append(variables, v)
	}
	return variables
}

// responseVariables names a response as a script's expect does.
func responseVariables(r *trace.Trace) []dap.Variable {
	variables := slices.Concat([]dap.Variable{
		newVariable("resp.status", builtin.Integer, strconv.Itoa(r.Response.Status), false),
		newVariable("fastly_info.state", builtin.String, r.CacheState, false),
		newVariable("flow", builtin.String, r.Flow(), false),
	}, headerVariables(builtin.Resp, r.Response.Header))
	if body := r.Response.Body.Bytes; body != nil {
		const longest = 4 << 10
		v := newVariable("resp.body", builtin.String, string(body[:min(len(body), longest)]), false)
		if len(body) > longest {
			v.Value += fmt.Sprintf(" and %d bytes more", len(body)-longest)
		}
		variables = append(variables, v)
	}
	return variables
}

func (s *server) evaluate(a *dap.EvaluateArguments) (dap.EvaluateResponseBody, error) {
	f, err := s.frame(a.FrameId)
	if err != nil {
		return dap.EvaluateResponseBody{}, err
	}
	v, err := s.lookupVariable(f, strings.TrimSpace(a.Expression))
	return dap.EvaluateResponseBody{Result: v.Value, Type: v.Type}, err
}

func (p *player) lookupVariable(f frame, name string) (dap.Variable, error) {
	var known []dap.Variable
	switch here := &p.stops[p.now]; {
	case strings.ContainsAny(name, " (\"~=!"):
		return dap.Variable{}, errors.New("only a variable can be read here; to try an expression, use vcl eval")
	case f.step == nil && here.depth == 0 && here.request != nil:
		known = responseVariables(here.request)
	case f.step == nil:
	case strings.HasPrefix(name, "var."):
		known = locals(f.call)
	default:
		return read(f.step, name)
	}
	for _, v := range slices.Backward(known) {
		if v.Name == name || f.step == nil && strings.EqualFold(v.Name, name) {
			return v, nil
		}
	}
	return dap.Variable{}, fmt.Errorf("this frame has no %s", diag.Printable(name))
}

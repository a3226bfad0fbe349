package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

const selectShield = "fastly.try_select_shield"

// hasShield reports whether the service declares a shield.
func (p *pass) hasShield() bool {
	return slices.ContainsFunc(p.program.Backends, (*check.Backend).IsShield)
}

// shielded reports whether a request may go through a shield POP.
func (p *pass) shielded() bool {
	return p.hasShield() ||
		slices.ContainsFunc(p.Funcs, func(call *check.FuncCall) bool { return call.Func.Name == selectShield })
}

// backendOf returns the backend that a write names, or nil if it is computed.
func backendOf(write *flow.Access) *check.Backend {
	if read := write.ReadOf(write.Value); read != nil && read.Lvalue.OnlyWrite() != nil {
		write = read.Lvalue.OnlyWrite()
	}
	if ref, ok := write.Value.(*check.BackendRef); ok {
		return ref.Backend
	}
	return nil
}

func choosesShield(write *flow.Access) bool {
	return backendOf(write).IsShield() || calls(write.Step, selectShield)
}

// tellsPOP reports whether the service keeps a request header different at the
// edge and at the shield, so that a test of it can tell the two apart.
func (p *pass) tellsPOP(header *flow.Lvalue) bool {
	if !header.Under("req.http.") {
		return false
	}
	var setAtEdge, clearedAtShield bool
	for write := range userAccesses(header.Writes, builtin.Recv.Scope()) {
		when := write.When(builtin.Recv)
		if when&flow.AtEdge == flow.Never || write.Read(p.Lvalue(flow.Visits)) != nil {
			return true
		}
		setAtEdge = setAtEdge || when&flow.AtShield == flow.Never && write.Value != nil
		clears := len(write.Reads) == 0 && !write.Conditional()
		clearedAtShield = clearedAtShield || when&flow.AtShield != flow.Never && clears
	}
	return setAtEdge && clearedAtShield ||
		exists(userAccesses(p.Lvalue("be"+header.Name).Writes, builtin.Everywhere), func(sent *flow.Access) bool {
			return sent.Value != nil && (sent.When(builtin.Miss)|sent.When(builtin.Pass))&flow.AtShield == flow.Never
		})
}

// runsAt reports whether state runs a step at a POP, on a request's first try.
func (p *pass) runsAt(s *flow.Step, state builtin.State, pop flow.When) bool {
	return s.When(state)&pop&flow.BeforeRestart != flow.Never && !p.asksAlso(s, p.tellsPOP) &&
		!tested(p.Guards(s), func(lvalue *flow.Lvalue) bool { return lvalue.Under("server.") })
}

// sendsOn reports whether a step ends its state with the message on its way to the next hop.
func sendsOn(s *flow.Step) bool {
	return s.Kind == flow.Exit && s.Action != builtin.ReturnError && s.Action != builtin.ReturnRestart
}

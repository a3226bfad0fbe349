package vm

import (
	"net/netip"
	"slices"

	"github.com/vcl/vcl/localserve/internal/agent"
	"github.com/vcl/vcl/localserve/internal/geo"
	"github.com/vcl/vcl/parse/builtin"
)

// memory is what only VCL knows of a request. It lasts from state to state.
type memory struct {
	// lastError is fastly.error.
	lastError String
	// used is how much of the workspace is gone.
	used       int
	overflowed bool
	// settings holds what VCL wrote to variables that have no effect here.
	settings []setting
	// counted holds the entry that each rate counter was last asked about.
	counted []countedEntry
	// drawn counts the fixed draws that have been used.
	drawn int

	// The last look-ups are kept, with what they were of.
	location   *geo.Location
	locationOf netip.Addr
	agent      *agent.Agent
	agentOf    string
}

type setting struct {
	variable *builtin.Variable
	value    cell
}

func (m memory) clone() memory {
	m.settings, m.counted = slices.Clone(m.settings), slices.Clone(m.counted)
	return m
}

// Reset readies the context for a new request. It keeps its buffers.
func (c *Context) Reset() {
	c.dropAttempt()
	c.Host, c.Trace, c.Server, c.Abort = nil, nil, nil, nil
	c.Client, c.Route, c.Segment = Client{}, Route{}, Segment{}
	c.Req = Request{
		Header: c.Req.Header[:0], Hash: c.Req.Hash,
		MaxStaleIfError: noCap, MaxStaleWhileRevalidate: noCap, ESI: true,
	}
	c.memory = memory{used: workspaceAtStart, settings: c.settings[:0], counted: c.counted[:0]}
}

// Restart counts a restart, and drops all but the request.
func (c *Context) Restart() {
	c.dropAttempt()
	c.Req.Restarts++
}

func (c *Context) dropAttempt() {
	c.Req.Hash = c.Req.Hash[:0]
	clear(c.Req.Digest[:])
	c.Bereq = BackendRequest{Header: c.Bereq.Header[:0]}
	c.Beresp = BackendResponse{Header: c.Beresp.Header[:0]}
	c.Obj = Object{Header: c.Obj.Header[:0]}
	c.Resp = Response{Header: c.Resp.Header[:0]}
	c.Raised.Status, c.Raised.Response = 0, ""
}

// Fork gives into, which has been reset, a copy of the request's side:
// nothing that either then writes is seen by the other.
func (c *Context) Fork(into *Context) {
	header, hash := into.Req.Header[:0], into.Req.Hash[:0]
	into.Trace, into.Client, into.Route, into.Segment = c.Trace, c.Client, c.Route, c.Segment
	into.Req = c.Req
	into.Req.Header, into.Req.Hash = append(header, c.Req.Header...), append(hash, c.Req.Hash...)
	into.memory = c.clone()
}

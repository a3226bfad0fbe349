package localserve

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Console is an [Eval] that goes on: each program that it runs finds the
// request, the locals and the rate counters as the last one left them.
type Console struct {
	vm    vm.Console
	store *vm.Store
	state builtin.State
	// raised says that an error statement has run, and vcl_error has not.
	raised bool
}

// NewConsole starts a request, to which every response is an empty 200.
func NewConsole(request EvalRequest) (*Console, error) {
	c, err := request.context(bareHost{})
	if err != nil {
		return nil, err
	}
	answerOK(c)
	return &Console{vm: vm.Console{Context: c}, store: vm.NewStore()}, nil
}

// answerOK gives a request that has no origin the messages of the later states.
func answerOK(c *vm.Context) {
	const status, reason = http.StatusOK, "OK"
	copyRequest(c)
	c.Beresp = vm.BackendResponse{Status: status, Reason: reason, Backend: c.Req.Backend, Answered: true}
	c.Obj, c.Resp = vm.Object{Status: status, Reason: reason}, vm.Response{Status: status, Reason: reason}
}

func copyRequest(c *vm.Context) {
	c.Bereq = vm.BackendRequest{Method: c.Req.Method, URL: c.Req.URL, Header: c.Req.Header.Clone()}
}

// Run runs one state of a program made by [check.SnippetIn], which must have no errors.
func (k *Console) Run(program *check.Program, state builtin.State) (Evaluation, error) {
	compiled, err := vm.Compile(program, k.store)
	if err != nil {
		return Evaluation{}, err
	}
	c := k.vm.Context
	c.Req.Backend, c.Trace = cmp.Or(c.Req.Backend, program.DefaultBackend), &trace.Trace{Detail: trace.Writes}
	k.moveTo(state)
	earlierError := c.LastError()
	action := k.vm.Run(compiled, state)

	result := Evaluation{Stopped: c.Abort}
	for _, e := range c.Trace.Events {
		switch {
		case e.Kind == trace.Log:
			result.Log = append(result.Log, e.Value)
		case e.Kind == trace.Note, e.Kind == trace.Limit && c.Abort == nil:
			result.Remarks = append(result.Remarks, e.Value)
		}
	}
	if code := c.LastError(); code.Set && code != earlierError && c.Abort == nil {
		result.Remarks = append(result.Remarks, "fastly.error is "+code.Text)
	}
	if action == builtin.ReturnError {
		k.raised = true
		ending := fmt.Sprintf("ended with error %d %s", c.Raised.Status, c.Raised.Response)
		result.Remarks = append(result.Remarks, strings.TrimSpace(ending))
	} else if action != builtin.NoAction {
		result.Remarks = append(result.Remarks, "ended with return("+action.String()+")")
	}
	return result, nil
}

// moveTo makes the message that a state is about from the one that it would come from.
func (k *Console) moveTo(next builtin.State) {
	c, last := k.vm.Context, k.state
	if k.state = next; next == last {
		return
	}
	switch next {
	case builtin.Miss, builtin.Pass:
		copyRequest(c)
	case builtin.Fetch:
		if c.Beresp.Backend = c.Req.Backend; last != builtin.Miss && last != builtin.Pass {
			copyRequest(c)
		}
	case builtin.Error:
		if k.raised {
			c.Obj.Status, c.Obj.Reason, k.raised = c.Raised.Status, c.RaisedReason(), false
		}
	case builtin.Deliver:
		switch last {
		case builtin.Fetch:
			c.Resp.Status, c.Resp.Reason, c.Resp.Header = c.Beresp.Status, c.Beresp.Reason, c.Beresp.Header.Clone()
		case builtin.Hit, builtin.Error:
			c.Resp.Status, c.Resp.Reason, c.Resp.Header = c.Obj.Status, c.Obj.Reason, c.Obj.Header.Clone()
		}
	}
}

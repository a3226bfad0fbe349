package vm

import (
	"errors"
	"fmt"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

// ErrHeaderOverflow is wrapped by [Context.Abort] when a request has run out of
// workspace, or of room for headers.
var ErrHeaderOverflow = errors.New("header overflow")

// The codes of fastly.error that the language itself sets.
const (
	codeDomain    = "EDOM"
	codeInvalid   = "EINVAL"
	codeRunaway   = "EREGRECUR"
	codeWorkspace = "ESESOOM"
)

// fail sets fastly.error to the text of err, such as "EDOM", unless err is nil.
func (c *Context) fail(err error) {
	if err != nil {
		c.failWith(err.Error())
	}
}

func (c *Context) failWith(code string) { c.lastError = text(code) }

// halt is the panic that ends a state from inside an expression, which has no
// other way out. [Program.Run] recovers it.
type halt struct{}

// fault ends the request at code that Fastly would run and this machine cannot.
func (c *Context) fault(err error) {
	c.Trace.Add(trace.Event{Kind: trace.Fault, Span: *c.at, Value: err.Error()})
	c.Abort = diag.Diagnostic{Severity: diag.Error, Rule: "unsupported", Span: *c.at, Message: err.Error()}
	panic(halt{})
}

// note tells the trace what the running statement does differently from Fastly.
func (c *Context) note(text string) {
	c.Trace.Add(trace.Event{Kind: trace.Note, Span: *c.at, Value: text})
}

// overLimit records that the running statement has passed one of Fastly's limits.
func (c *Context) overLimit(name, what string, size, limit int) string {
	why := fmt.Sprintf("%s: %d, and the limit is %d", what, size, limit)
	c.Trace.Add(trace.Event{Kind: trace.Limit, Span: *c.at, Name: name, Value: why})
	return why
}

// overflow ends the request. It returns only in vcl_log, when the response has gone.
func (c *Context) overflow(name, what string, size, limit int) {
	why := c.overLimit(name, what, size, limit)
	if c.state != builtin.Log {
		c.Abort = fmt.Errorf("%s: %w: %s", c.at, ErrHeaderOverflow, why)
		panic(halt{})
	}
}

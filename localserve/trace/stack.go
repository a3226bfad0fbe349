package trace

import (
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A Stack is what a debugger shows of a [Step], beyond the event's Variables.
type Stack struct {
	// Calls starts with the state's subroutine.
	Calls []Call
	// Headers is indexed by [builtin.Message].
	Headers [builtin.Resp + 1]message.Header
}

// A Call is a subroutine that is under way.
type Call struct {
	Sub *check.Sub
	// At is the latest of its statements that the user wrote, or zero.
	At source.Span
	// Locals holds the value of each of Sub.Locals.
	Locals []Local
}

// A Local is the value of a local variable, in its string form.
type Local struct {
	Value  string
	NotSet bool
}

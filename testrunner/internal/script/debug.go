package script

import (
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/source"
)

// tellDebugger passes on a request that has finished or, given nil, the start of a command.
func (s *session) tellDebugger(finished *trace.Trace) {
	if command := s.at.Load(); command != nil {
		s.tellDebuggerAt(command.Span, finished)
	}
}

// tellDebuggerAt does so for any place, such as a row of a loop. Replays under
// other placements are not the debugger's concern.
func (s *session) tellDebuggerAt(at source.Span, finished *trace.Trace) {
	if s.Debug != nil && s.original == nil && at.File != nil {
		s.Debug(at, finished)
	}
}

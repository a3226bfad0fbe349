package script

import "github.com/vcl/vcl/localserve/trace"

// tellDebugger passes on a request that has finished or, given nil, the start
// of a command. Replays under other placements are not its concern.
func (s *session) tellDebugger(finished *trace.Trace) {
	if command := s.at.Load(); s.Debug != nil && s.original == nil && command != nil {
		s.Debug(command.Span, finished)
	}
}

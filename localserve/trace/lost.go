package trace

import "strings"

// A LostWrite is a write to the fetch node's copy of the request.
// Its fields are indexes into [Trace.Events].
type LostWrite struct {
	Write int
	// Read is where the delivery node later read the variable and did not get
	// the value, or -1 if it never looked.
	Read int
}

// LostWrites returns the user's writes that did not survive a hand-off.
// It needs a trace of detail [Writes].
func (t *Trace) LostWrites() []LostWrite {
	var lost []LostWrite
	var handOffs []int
	for i := range t.Events {
		switch t.Events[i].Kind {
		case HandOff:
			handOffs = append(handOffs, i)
		case HandBack:
			from := handOffs[len(handOffs)-1]
			handOffs = handOffs[:len(handOffs)-1]
			lost = append(lost, t.lostBetween(from, i)...)
		}
	}
	return lost
}

func (t *Trace) lostBetween(handOff, handBack int) []LostWrite {
	var lost []LostWrite
	pop := t.Events[handOff].POP
	for i := handOff; i < handBack; i++ {
		if e := &t.Events[i]; e.Kind == Write && e.POP == pop && e.byUser() && strings.HasPrefix(e.Name, "req.") {
			lost = append(lost, LostWrite{Write: i, Read: t.nextRead(e, handBack)})
		}
	}
	return lost
}

// nextRead finds the user's first read of what write wrote, from start on,
// unless the variable is written again first.
func (t *Trace) nextRead(write *Event, start int) int {
	for i := start; i < len(t.Events); i++ {
		e := &t.Events[i]
		if e.POP != write.POP || !strings.EqualFold(e.Name, write.Name) {
			continue
		}
		switch differs := e.Value != write.Value || e.NotSet != write.NotSet; {
		case e.Kind == Write:
			return -1
		case e.Kind == Read && e.byUser() && differs:
			return i
		}
	}
	return -1
}

func (e *Event) byUser() bool { return e.Span.File != nil && !e.Span.File.Builtin }

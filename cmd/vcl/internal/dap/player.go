package dap

import (
	"errors"
	"slices"
	"strings"
)

// A stopReason is why the player halted, in the protocol's words.
type stopReason string

const (
	atEntry      stopReason = "entry"
	afterStep    stopReason = "step"
	atBreakpoint stopReason = "breakpoint"
	atFailure    stopReason = "exception"
)

// A player is a position on a timeline.
type player struct {
	*timeline
	stopOnEntry bool
	// now indexes the stops. It is -1 before the first, and their number after the last.
	now int
	// printed counts the stops whose output has been printed, which is done only once.
	printed     int
	breakpoints map[*sourceFile][]int
	// groups holds the lists of variables that the editor may ask for at this stop.
	groups []group
}

func newPlayer(t *timeline, stopOnEntry bool) *player {
	return &player{timeline: t, stopOnEntry: stopOnEntry, now: -1, breakpoints: map[*sourceFile][]int{}}
}

func (p *player) ended() bool { return p.now >= len(p.stops) }

func (p *player) here() (*stop, error) {
	if p.now < 0 || p.ended() {
		return nil, errors.New("the script is not paused")
	}
	return &p.stops[p.now], nil
}

const forwards, backwards = 1, -1

// seek moves until it arrives, or meets a breakpoint or a failure.
// Going back, it stops at the first command at the latest.
func (p *player) seek(direction int, arrives func(from, to *stop) bool) stopReason {
	from, err := p.here()
	if err != nil {
		from = new(stop)
	}
	for p.now += direction; p.now >= 0 && !p.ended(); p.now += direction {
		switch to := &p.stops[p.now]; {
		case arrives(from, to), to.failure != nil:
			return afterStep
		case !to.continuesLine && slices.Contains(p.breakpoints[to.location.file], to.location.line):
			return atBreakpoint
		}
	}
	p.now = max(p.now, 0)
	return atEntry
}

func (p *player) begin() stopReason {
	if p.stopOnEntry {
		p.now = 0
		return atEntry
	}
	return p.resume()
}

func (p *player) resume() stopReason   { return p.seek(forwards, never) }
func (p *player) reverse() stopReason  { return p.seek(backwards, never) }
func (p *player) stepOver() stopReason { return p.seek(forwards, noDeeper) }
func (p *player) stepBack() stopReason { return p.seek(backwards, noDeeper) }

func (p *player) stepIn() stopReason { return p.seek(forwards, func(_, _ *stop) bool { return true }) }

// stepOut leaves a state for the next one, since that is where its return leads.
func (p *player) stepOut() stopReason {
	return p.seek(forwards, func(from, to *stop) bool {
		leftSub := to.depth < from.depth || to.visit != from.visit
		return to.depth == 0 || from.depth > 0 && leftSub
	})
}

func never(_, _ *stop) bool        { return false }
func noDeeper(from, to *stop) bool { return to.depth <= from.depth }

// newOutput returns what happened up to the present stop, and has not been printed.
func (p *player) newOutput() string {
	var lines []string
	for ; p.printed <= p.now && p.printed < len(p.stops); p.printed++ {
		lines = append(lines, p.stops[p.printed].output...)
	}
	if p.ended() {
		lines = append(lines, p.pendingOutput...)
	}
	if lines == nil {
		return ""
	}
	return strings.Join(lines, "\n") + "\n"
}

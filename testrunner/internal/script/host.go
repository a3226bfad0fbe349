package script

import (
	"bytes"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// A host stands in for the testing.T under which testscript expects to run.
// Like it, it ends a script by ending the goroutine.
type host struct {
	log, reason     string
	failed, skipped bool
	panicked        error
}

func (h *host) Run(_ string, script func(testscript.T)) { script(h) }

func (*host) Parallel() {}

func (*host) Verbose() bool { return false }

func (h *host) Log(args ...any) { h.log += fmt.Sprint(args...) }

func (h *host) FailNow() {
	h.failed = true
	runtime.Goexit()
}

func (h *host) Fatal(args ...any) {
	h.reason = fmt.Sprint(args...)
	h.FailNow()
}

func (h *host) Skip(args ...any) {
	h.skipped, h.reason = true, fmt.Sprint(args...)
	runtime.Goexit()
}

// survive makes a panic cost one script, and not the run.
func (h *host) survive() {
	switch value := recover(); {
	case value == nil:
	case bytes.Contains(debug.Stack(), []byte("txtar.NeedsQuote")):
		// Testscript gives no look at a text before it stores it, and txtar panics on this line.
		h.panicked = report.Failf("--update cannot put the line -- -- in a script").
			Helpf("check this text with expect or stdout, in place of cmp")
	default:
		h.panicked = rig.Bug(value)
	}
}

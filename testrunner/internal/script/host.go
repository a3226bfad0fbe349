package script

import (
	"fmt"
	"runtime"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vcl/vcl/testrunner/internal/rig"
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
	if value := recover(); value != nil {
		h.panicked = rig.Bug(value)
	}
}

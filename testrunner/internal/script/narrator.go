package script

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
)

// A narrator tells what a session is doing: in the log of a verbose run, and to a debugger.
type narrator struct {
	script  *source.File
	verbose bool
	log     strings.Builder
	// debug is [Options.Debug], or nil.
	debug func(command source.Span, finished *trace.Trace)
}

// command tells of a command that is about to run.
func (n *narrator) command(c *archive.Command) {
	if n.verbose {
		file := ""
		if c.Span.File != n.script {
			file = c.Span.File.Name + ":"
		}
		fmt.Fprintln(&n.log, diag.Printable(fmt.Sprintf("%s%d: %s", file, c.Line, c.Span.Text())))
	}
	n.tellDebugger(c.Span, nil)
}

// row tells of a row of a loop that is about to run.
func (n *narrator) row(t rowTable, r row) {
	if n.verbose {
		fmt.Fprintf(&n.log, "row: %s\n", diag.Printable(t.describe(r)))
	}
	n.tellDebugger(r.span, nil)
}

// request tells of a request that has finished during a command, which may be nil.
func (n *narrator) request(during *archive.Command, t *trace.Trace) {
	if n.verbose {
		explain.Narrate(&n.log, t)
	}
	if during != nil {
		n.tellDebugger(during.Span, t)
	}
}

// ruleHeld tells in how many cases a house rule was put to the test.
func (n *narrator) ruleHeld(count int) {
	if n.verbose {
		n.log.WriteString("  held in " + explain.Count(count, "case") + "\n")
	}
}

func (n *narrator) tellDebugger(at source.Span, finished *trace.Trace) {
	if n.debug != nil && at.File != nil {
		n.debug(at, finished)
	}
}

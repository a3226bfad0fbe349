package main

import (
	"bufio"
	"fmt"
	"os"
	"sync/atomic"

	"github.com/charmbracelet/lipgloss"
	"github.com/mattn/go-isatty"
	"github.com/muesli/termenv"
	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/diag"
)

var colorModes = []string{"auto", "always", "never"}

// colorMode is --color. It is global so that errors can honour it after a
// command has returned.
var colorMode = "auto"

func colorFlag() cli.Flag {
	flag := choiceFlag("color", "use colour `WHEN`", colorModes...)
	flag.Destination = &colorMode
	return flag
}

// A terminal is stdout or stderr, whether or not a person is looking at it.
type terminal struct {
	*os.File
	styles []lipgloss.Style // by role; nil without colour
}

func stdout() *terminal { return newTerminal(os.Stdout) }
func stderr() *terminal { return newTerminal(os.Stderr) }

func newTerminal(file *os.File) *terminal {
	t := &terminal{File: file}
	wanted := t.interactive() && os.Getenv("NO_COLOR") == ""
	if colorMode == "never" || colorMode == "auto" && !wanted {
		return t
	}
	// Older Windows consoles must be told; where that fails there is nothing to do.
	_, _ = termenv.EnableVirtualTerminalProcessing(termenv.NewOutput(file))
	// The terminal's own sixteen colours suit its background, without asking it.
	renderer := lipgloss.NewRenderer(file)
	renderer.SetColorProfile(termenv.ANSI)
	plain := renderer.NewStyle()
	t.styles = []lipgloss.Style{
		diag.Plain:  plain,
		diag.Strong: plain.Bold(true),
		diag.Faint:  plain.Faint(true),
		diag.Frame:  plain.Foreground(lipgloss.Color("12")),
		diag.Good:   plain.Foreground(lipgloss.Color("2")),
		diag.Noted:  plain.Foreground(lipgloss.Color("6")).Bold(true),
		diag.Warned: plain.Foreground(lipgloss.Color("3")).Bold(true),
		diag.Failed: plain.Foreground(lipgloss.Color("1")).Bold(true),
	}
	return t
}

// lostOutput holds the first failure to write to stdout. It fails the command
// even if nobody looked, since results that never arrived must not pass for done.
var lostOutput atomic.Pointer[error]

func (t *terminal) Write(data []byte) (int, error) {
	n, err := t.File.Write(data)
	if err != nil && t.File == os.Stdout {
		lostOutput.CompareAndSwap(nil, &err)
	}
	return n, err
}

func (t *terminal) WriteString(text string) (int, error) { return t.Write([]byte(text)) }

// interactive reports whether a person is looking, and lines can be redrawn.
func (t *terminal) interactive() bool {
	return isatty.IsTerminal(t.Fd()) && os.Getenv("TERM") != "dumb"
}

// progress replaces the line that the cursor is on, if a person is looking.
func (t *terminal) progress(text string) {
	if t.interactive() {
		fmt.Fprint(t, "\r\x1b[K", text)
	}
}

// paint colours text, which must hold no line end or tab.
func (t *terminal) paint(role diag.Role, text string) string {
	if t.styles == nil {
		return text
	}
	return t.styles[role].Render(text)
}

func (t *terminal) printer() diag.Printer { return diag.Printer{Paint: t.paint} }

// writeDiagnostics shows a list, with a blank line after each entry.
func (t *terminal) writeDiagnostics(list diag.List) error {
	out, printer := bufio.NewWriter(t), t.printer()
	for _, d := range list {
		_ = printer.Print(out, d) // Flush has the error too
		fmt.Fprintln(out)
	}
	return out.Flush()
}

// diagnostics is for stderr, where a failure to write has nowhere to go.
func (t *terminal) diagnostics(list diag.List) { _ = t.writeDiagnostics(list) }

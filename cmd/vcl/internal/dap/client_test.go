package dap

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-dap"

	"github.com/vcl/vcl/testrunner"
)

// A client is an editor. It decodes with the library's own codec, which the server does not use.
type client struct {
	t   *testing.T
	dir string
	in  *bufio.Reader
	out io.Writer
	seq int
	// printed is the debug console. state is why the script is paused, or how it exited.
	printed, state string
}

// connect saves files, given as a name and then its text, and starts a server.
func connect(t *testing.T, files ...string) *client {
	serverIn, clientOut := io.Pipe()
	clientIn, serverOut := io.Pipe()
	c := &client{t: t, dir: t.TempDir(), in: bufio.NewReader(clientIn), out: clientOut}
	for file := range slices.Chunk(files, 2) {
		c.must(os.WriteFile(c.path(file[0]), []byte(file[1]), 0o666))
	}
	go func() { serverOut.CloseWithError(Serve(t.Context(), serverIn, serverOut, testrunner.Options{})) }()
	t.Cleanup(func() {
		ask[*dap.DisconnectResponse](c, "disconnect", nil)
		if _, err := io.Copy(io.Discard, clientIn); err != nil {
			t.Error(err)
		}
	})
	if !ask[*dap.InitializeResponse](c, "initialize", nil).Body.SupportsStepBack {
		t.Error("the server cannot step back")
	}
	return c
}

func (c *client) must(err error) {
	if c.t.Helper(); err != nil {
		c.t.Fatal(err)
	}
}

func (c *client) path(name string) string { return filepath.Join(c.dir, name) }

func (c *client) request(command string, arguments any) dap.Message {
	c.seq++
	raw, err := json.Marshal(map[string]any{
		"seq": c.seq, "type": "request", "command": command, "arguments": arguments,
	})
	c.must(cmp.Or(err, dap.WriteBaseMessage(c.out, raw)))
	response := c.next()
	if r, ok := response.(dap.ResponseMessage); !ok || r.GetResponse().RequestSeq != c.seq {
		c.t.Fatalf("%s was answered with %#v", command, response)
	}
	return response
}

// next returns the next message that is not output.
func (c *client) next() dap.Message {
	for {
		message, err := dap.ReadProtocolMessage(c.in)
		c.must(err)
		output, ok := message.(*dap.OutputEvent)
		if !ok {
			return message
		}
		c.printed += output.Body.Output
	}
}

func ask[Response dap.Message](c *client, command string, arguments any) Response {
	c.t.Helper()
	message := c.request(command, arguments)
	response, ok := message.(Response)
	if !ok {
		c.t.Fatalf("%s: %+v", command, message)
	}
	return response
}

func (c *client) launch(script string, a launchArguments) {
	a.Program = c.path(script)
	ask[*dap.LaunchResponse](c, "launch", a)
	if message, ok := c.next().(*dap.InitializedEvent); !ok {
		c.t.Fatalf("after the launch: %+v", message)
	}
}

// breakAt returns the line that each breakpoint got, or 0 for one that will not be hit.
func (c *client) breakAt(file string, lines ...int) (got []int) {
	a := dap.SetBreakpointsArguments{Source: dap.Source{Path: c.path(file)}}
	for _, line := range lines {
		a.Breakpoints = append(a.Breakpoints, dap.SourceBreakpoint{Line: line})
	}
	for _, b := range ask[*dap.SetBreakpointsResponse](c, "setBreakpoints", a).Body.Breakpoints {
		if !b.Verified {
			b.Line = 0
		}
		got = append(got, b.Line)
	}
	return got
}

// move returns the top of the stack afterwards, or how the script exited.
func (c *client) move(command string) string {
	c.t.Helper()
	response := ask[dap.ResponseMessage](c, command, dap.NextArguments{ThreadId: thread}).GetResponse()
	if !response.Success {
		c.t.Fatalf("%s: %s", command, response.Message)
	}
	switch e := c.next().(type) {
	case *dap.StoppedEvent:
		c.state = e.Body.Reason
		return c.stack()[0]
	case *dap.ExitedEvent:
		if _, ok := c.next().(*dap.TerminatedEvent); ok {
			return fmt.Sprint("exit ", e.Body.ExitCode)
		}
	}
	c.t.Fatalf("%s neither stopped nor ended", command)
	return ""
}

// walk takes lines of "COMMAND TOP-OF-STACK".
func (c *client) walk(moves string) {
	c.t.Helper()
	for line := range strings.Lines(strings.TrimSpace(moves)) {
		command, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		if got := c.move(command); got != want {
			c.t.Fatalf("%s led to %q, want %q", command, got, want)
		}
	}
}

func (c *client) stack() (frames []string) {
	response := ask[*dap.StackTraceResponse](c, "stackTrace", dap.StackTraceArguments{ThreadId: thread})
	for _, f := range response.Body.StackFrames {
		frames = append(frames, fmt.Sprintf("%s:%d %s", filepath.Base(f.Source.Path), f.Line, f.Name))
	}
	return frames
}

// variables unfolds everything in a frame, as lines of "scope/name = value".
func (c *client) variables(frame int) (lines []string) {
	var unfold func(prefix string, reference int)
	unfold = func(prefix string, reference int) {
		response := ask[*dap.VariablesResponse](c, "variables", dap.VariablesArguments{VariablesReference: reference})
		for _, v := range response.Body.Variables {
			if lines = append(lines, prefix+v.Name+" = "+v.Value); v.VariablesReference > 0 {
				unfold(prefix, v.VariablesReference)
			}
		}
	}
	for _, scope := range ask[*dap.ScopesResponse](c, "scopes", dap.ScopesArguments{FrameId: frame}).Body.Scopes {
		unfold(scope.Name+"/", scope.VariablesReference)
	}
	return lines
}

func (c *client) wantVariables(frame int, want ...string) {
	c.t.Helper()
	got := c.variables(frame)
	for _, line := range want {
		if !slices.Contains(got, line) {
			c.t.Errorf("no %s in\n%s", line, strings.Join(got, "\n"))
		}
	}
}

func (c *client) evaluate(frame int, expression string) string {
	message := c.request("evaluate", dap.EvaluateArguments{FrameId: frame, Expression: expression})
	if refusal, ok := message.(*dap.ErrorResponse); ok {
		return refusal.Message
	}
	return message.(*dap.EvaluateResponse).Body.Result
}

func equal[T comparable](t *testing.T, got []T, want ...T) {
	if t.Helper(); !slices.Equal(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

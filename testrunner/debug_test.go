package testrunner_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner"
)

func TestDebugIsToldOfCommandsAndSteps(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.txtar")
	script := "get /\nexpect resp.status == 601\n-- main.vcl --\nsub vcl_recv { error 601; }\n"
	if err := os.WriteFile(path, []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	var got []string
	debug := func(command source.Span, finished *trace.Trace) {
		if finished == nil {
			got = append(got, command.Text())
			return
		}
		for _, e := range finished.Events {
			if e.Kind == trace.Step && e.Span.File != nil {
				got = append(got, e.Stack.Calls[0].Sub.Name+": "+e.Span.Text())
			}
		}
	}
	for _, err := range testrunner.New(testrunner.Options{Debug: debug}).Run(t.Context(),
		[]testrunner.File{{Path: path}}) {
		if err != nil {
			t.Fatal(err)
		}
	}
	if want := []string{"get /", "vcl_recv: error 601;", "expect resp.status == 601"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

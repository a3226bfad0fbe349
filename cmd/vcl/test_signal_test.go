//go:build linux || darwin

package main

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestASignalEndsAScriptsPrograms(t *testing.T) {
	for name, script := range map[string]string{
		"a grandchild":      "exec sh -c 'exec >$PIPE; sleep 600; true'",
		"in the background": "exec sh -c 'exec sleep 600 >$PIPE' &\nwait",
		"one that resists":  `exec sh -c 'trap "" TERM; exec sleep 600 >$PIPE'`,
	} {
		t.Run(name, func(t *testing.T) {
			dir := saveMain(t, t.TempDir(), "sub vcl_recv {}")
			pipe := filepath.Join(dir, "pipe")
			if err := syscall.Mkfifo(pipe, 0o600); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(filepath.Join(dir, "a.txtar"), []byte("env PIPE="+pipe+"\n"+script+"\n"), 0o600); err != nil {
				t.Fatal(err)
			}
			command := vclIn(t, dir, "test", "--main", "main.vcl", "--timeout", "0")
			if err := command.Start(); err != nil {
				t.Fatal(err)
			}
			held, err := os.Open(pipe) // returns once the program runs
			if err != nil {
				t.Fatal(err)
			}
			defer held.Close()
			_ = command.Process.Signal(syscall.SIGTERM) // a failure shows in the status
			_, err = io.ReadAll(held)                   // returns once nothing holds the pipe
			if _ = command.Wait(); err != nil || command.ProcessState.ExitCode() != 2 {
				t.Errorf("%v, %v", command.ProcessState, err)
			}
		})
	}
}

//go:build linux || darwin

package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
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
			if err := os.WriteFile(filepath.Join(dir, "a.txtar"),
				[]byte("env PIPE="+pipe+"\n"+script+"\n"), 0o600); err != nil {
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

func TestASignalSparesInheritedPrograms(t *testing.T) {
	dir := saveMain(t, t.TempDir(), "sub vcl_recv { error 600; }")
	saveFile(t, filepath.Join(dir, "a.txtar"), "get /\nexpect resp.status == 600\n")
	// The bystander echoes a line that it is sent once vcl has ended.
	const script = `exec 3<&0; head -n 1 <&3 & exec vcl test --watch --main main.vcl`
	command := exec.CommandContext(t.Context(), "sh", "-c", script)
	fromTest, toBystander, errIn := os.Pipe()
	output, toTest, errOut := os.Pipe()
	command.Dir, command.Stdin, command.Stdout, command.Stderr = dir, fromTest, toTest, toTest
	if err := errors.Join(errIn, errOut, command.Start(), toTest.Close(), fromTest.Close()); err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	lines := bufio.NewScanner(output)
	for lines.Scan() && !strings.Contains(lines.Text(), "watching") {
	}
	if err := errors.Join(command.Process.Signal(syscall.SIGTERM), command.Wait()); err != nil {
		t.Fatal(err)
	}
	_, err := io.WriteString(toBystander, "alive\n")
	if toBystander.Close(); !lines.Scan() || lines.Text() != "alive" {
		t.Errorf("the bystander was ended: %v", err)
	}
}

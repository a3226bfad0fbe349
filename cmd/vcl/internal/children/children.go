// Package children ends the programs that this process started.
//
// Package testscript starts a script's programs, and has no way to cancel them.
// Ctrl-C reaches them through the terminal, but a signal sent to vcl alone does not.
package children

import (
	"os"
	"slices"
	"syscall"
	"time"
)

// grace is how long a program has to tidy up before it is killed.
const grace = time.Second

// List returns the IDs of this process's descendants. Before it has started any,
// those are what it inherited from a shell that ran it with exec.
func List() []int { return descendants(byParent(), os.Getpid(), nil) }

// End stops every descendant of this process, on Linux and macOS, but for those
// that are spared and their own descendants.
func End(spared []int) {
	var running []*os.Process
	for _, pid := range descendants(byParent(), os.Getpid(), spared) {
		if process, err := os.FindProcess(pid); err == nil && process.Signal(syscall.SIGTERM) == nil {
			running = append(running, process)
		}
	}
	for start := time.Now(); len(running) > 0 && time.Since(start) < grace; {
		time.Sleep(grace / 100)
		running = slices.DeleteFunc(running, func(p *os.Process) bool { return p.Signal(syscall.Signal(0)) != nil })
	}
	for _, process := range running {
		_ = process.Kill() // it may have ended meanwhile
	}
}

func descendants(children map[int][]int, root int, spared []int) []int {
	found := []int{root}
	for i := 0; i < len(found); i++ {
		for _, child := range children[found[i]] {
			if !slices.Contains(spared, child) {
				found = append(found, child)
			}
		}
	}
	return found[1:]
}

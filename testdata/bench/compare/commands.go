//go:build unix

package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/vcl/vcl/testdata/bench"
)

// A job is a command that is timed as a whole process.
type job struct {
	ctx     context.Context
	args    []string
	peakMiB float64
	cpuMS   []float64 // of each run, in the kernel too
}

func newJob(ctx context.Context, args ...string) *job { return &job{ctx: ctx, args: args} }

func (j *job) measure() (ms float64, err error) {
	var complaints bytes.Buffer
	command := exec.CommandContext(j.ctx, j.args[0], j.args[1:]...)
	command.Stderr = &complaints
	start := time.Now()
	if err := command.Run(); err != nil {
		return 0, fmt.Errorf("%s: %w\n%s", command, err, &complaints)
	}
	ms = milliseconds(start)
	j.cpuMS = append(j.cpuMS, (command.ProcessState.UserTime()+command.ProcessState.SystemTime()).Seconds()*1000)
	peak := float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / (1 << 10)
	if runtime.GOOS == "darwin" { // which counts in bytes
		peak /= 1 << 10
	}
	j.peakMiB = max(j.peakMiB, peak)
	return ms, nil
}

func (c *comparison) lintAndFormat(ctx context.Context) error {
	if c.falco == "" {
		return nil
	}
	const largest = 5000
	for _, routes := range []int{5, 500, largest} {
		text, runs := bench.Routes(routes), c.runs
		path, err := c.write(filepath.Join("routes", "main.vcl"), text)
		if err != nil {
			return err
		}
		if routes == largest {
			runs = min(runs, 5)
		}
		// The largest is reported for its size.
		for _, verb := range [][]string{{"lint", "--fail-on", "error"}, {"fmt"}} {
			ours := newJob(ctx, append([]string{c.vcl}, append(verb, filepath.Dir(path))...)...)
			theirs := newJob(ctx, c.falco, verb[0], path) // which lints no folder
			ms, err := medians(runs, ours.measure, theirs.measure)
			if err != nil {
				return err
			}
			work := fmt.Sprintf("%s, %d lines", verb[0], strings.Count(text, "\n"))
			ourCPU, theirCPU := median(ours.cpuMS), median(theirs.cpuMS)
			fmt.Printf("| %s | %.0f ms (%.0f) | falco, %.0f ms (%.0f) | %.1f times faster (%.1f) |\n",
				work, ms[0], ourCPU, ms[1], theirCPU, ms[1]/ms[0], theirCPU/ourCPU)
			if routes == largest {
				fmt.Printf("| its peak memory | %.0f MiB | falco, %.0f MiB | %.2f of it |\n",
					ours.peakMiB, theirs.peakMiB, ours.peakMiB/theirs.peakMiB)
			}
		}
	}
	return nil
}

func (c *comparison) scripts(ctx context.Context) error {
	for _, suite := range []struct {
		work, service, script string
		count, runs           int
	}{
		{"1,000 scripts of five requests", bench.Hit, bench.Script, 1000, min(c.runs, 5)},
		{"one script through 10,500 lines", bench.Routes(500), bench.RouteScript, 1, c.runs},
	} {
		dir := fmt.Sprint("scripts", suite.count)
		main, err := c.write(filepath.Join(dir, "main.vcl"), suite.service)
		for i := range suite.count {
			_, failure := c.write(filepath.Join(dir, fmt.Sprint(i, ".txtar")), suite.script)
			err = cmp.Or(err, failure)
		}
		if err != nil {
			return err
		}
		ms, err := medians(suite.runs, newJob(ctx, c.vcl, "test", "--main", main, filepath.Dir(main)).measure)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %.0f ms | | |\n", suite.work, ms[0])
	}
	return nil
}

//go:build unix

// Compare measures a built vcl beside its peers, and prints a Markdown table.
//
//	go run ./testdata/bench/compare -vcl PATH -falco PATH -varnishd PATH -wrk PATH
//
// The rows of a peer that is not named are left out. Every run is a new process
// on fresh files, the two sides take turns, and a figure is a median. One in
// brackets is CPU time. All servers listen on loopback.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"time"
)

// A comparison is one run of the command.
type comparison struct {
	vcl, falco, varnishd, wrk string
	runs                      int
	load                      time.Duration
	dir                       string
}

func main() {
	var c comparison
	flag.StringVar(&c.vcl, "vcl", "", "the vcl binary")
	flag.StringVar(&c.falco, "falco", "", "the falco binary")
	flag.StringVar(&c.varnishd, "varnishd", "", "the varnishd binary")
	flag.StringVar(&c.wrk, "wrk", "wrk", "the wrk binary")
	flag.IntVar(&c.runs, "runs", 21, "how often to run each short command")
	flag.DurationVar(&c.load, "load", 5*time.Second, "how long each of the five rounds of load lasts")
	flag.Parse()
	if err := c.run(); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(1)
	}
}

func (c *comparison) run() (err error) {
	if c.vcl == "" || c.runs < 1 {
		return errors.New("name the binary with -vcl, and give -runs at least 1")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if c.dir, err = os.MkdirTemp("", "vcl-compare-"); err != nil {
		return err
	}
	defer os.RemoveAll(c.dir)
	fmt.Println("| work | vcl | peer | ratio |\n| --- | --- | --- | --- |")
	for _, part := range []func(context.Context) error{c.lintAndFormat, c.scripts, c.reload, c.serving} {
		if err := part(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparison) write(name, text string) (path string, err error) {
	path = filepath.Join(c.dir, name)
	return path, cmp.Or(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644))
}

// medians takes each measurement in turn, n times over.
func medians(n int, measurements ...func() (float64, error)) ([]float64, error) {
	samples := make([][]float64, len(measurements))
	for range n {
		for i, measure := range measurements {
			sample, err := measure()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], sample)
		}
	}
	middle := make([]float64, len(samples))
	for i, all := range samples {
		middle[i] = median(all)
	}
	return middle, nil
}

func median(samples []float64) float64 { return slices.Sorted(slices.Values(samples))[len(samples)/2] }

func milliseconds(since time.Time) float64 { return time.Since(since).Seconds() * 1000 }

package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

// This file suits the garbage collector to each kind of command. A user who
// sets GOGC gets none of it.

func userTunesCollector() bool { return os.Getenv("GOGC") != "" }

// collectSeldom suits work of which little outlives a script or a case: the heap
// stays small, and collecting it often only costs time.
func collectSeldom() {
	if !userTunesCollector() {
		debug.SetGCPercent(400)
	}
}

// Runs that are too short for huge pages. Formatting fills the heap more slowly.
const (
	shortLint   = 10 * time.Millisecond
	shortFormat = 25 * time.Millisecond
)

// collectLate suits one pass over some files, which frees little before its end.
// Nothing is collected until the heap has 128 MiB, and from then on the collector
// works as usual.
//
// A run that lasts longer than short gets huge pages: setting them up takes a few
// milliseconds, which only a large heap wins back.
func collectLate(short time.Duration) {
	if userTunesCollector() {
		return
	}
	const percentFor128MiB = 3200 // the first collection comes at this percentage of 4 MiB
	usual := debug.SetGCPercent(percentFor128MiB)
	time.AfterFunc(short, func() {
		useHugePages()
		// The next collection finds this unreachable.
		runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	})
}

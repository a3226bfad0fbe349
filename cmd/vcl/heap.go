package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// This file suits the garbage collector to each kind of command. A user who
// sets GOGC gets none of it.

func userTunesCollector() bool { return os.Getenv("GOGC") != "" }

// collectSeldom suits work of which little outlives a script or a case: the heap
// stays small, and collecting it often only costs time.
func collectSeldom() {
	if !userTunesCollector() {
		debug.SetGCPercent(seldom)
	}
}

// seldom lets the heap grow to five times what is live.
const seldom = 400

// collectLate suits one pass over some files, which frees little before its end.
// Most such runs end before their first collection.
func collectLate() {
	if userTunesCollector() {
		return
	}
	const percentFor112MiB = 2800 // the first collection comes at this percentage of 4 MiB
	debug.SetGCPercent(percentFor112MiB)
	// That collection finds this unreachable.
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, seldom)
	useHugePages()
}

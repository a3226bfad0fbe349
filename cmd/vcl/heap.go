package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// prepareHeap suits the heap to one pass over some files, which allocates about
// perByte times their size and frees little of it before the end.
func prepareHeap(perByte int64, paths []string) {
	const firstCollection, least, most = 3200, 4 << 20, 96 << 20
	usual := debug.SetGCPercent(firstCollection) // at 128 MiB
	var size int64
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			size += perByte * info.Size()
		}
	}
	// In a virtual machine, first touching memory can cost more than the work.
	if size >= least {
		backWithHugePages(min(size, most))
	}
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

package main

import (
	"runtime"
	"runtime/debug"
)

// deferCollection puts off the first garbage collection until the heap is at
// 128 MiB. A tree is live until its file is done, so an earlier one frees little.
func deferCollection() {
	usual := debug.SetGCPercent(3200)
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

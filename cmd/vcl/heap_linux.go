package main

import (
	"runtime"
	"syscall"
)

// backWithHugePages asks for the next size bytes of heap to come in 2 MiB pages.
func backWithHugePages(size int64) {
	// The advice stays on the addresses, which the collection frees for reuse.
	if syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}

package main

import (
	"runtime"
	"syscall"
)

// useHugePages asks for the next 96 MiB of heap to come in pages of 2 MiB. In a
// virtual machine, faulting small pages in can cost more than the work done in them.
// Only the pages that are then touched take memory.
func useHugePages() {
	// The advice stays on the addresses, which the collection frees for reuse.
	if syscall.Madvise(make([]byte, 96<<20), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}

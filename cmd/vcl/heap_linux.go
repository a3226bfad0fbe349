package main

import (
	"syscall"
	"unsafe"
)

// useHugePages asks for the next 24 MiB of heap to come in pages of 2 MiB. In a
// virtual machine, faulting small pages in can cost more than the work done in them.
//
// Linux takes such advice only for memory that is mapped, and the runtime maps
// 4 MiB at a time. So a block of one byte over a multiple of that leaves 4 MiB
// mapped and free behind it, and ever larger blocks add up what is left. The blocks
// are never touched, so they take no memory. Once collected, they serve a large heap.
func useHugePages() {
	const mapped, wanted = 4 << 20, 24 << 20
	for size := mapped; size <= wanted; size += mapped {
		block := make([]byte, size+1)
		start := uintptr(unsafe.Pointer(&block[0]))
		// Advice that is refused costs only speed.
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, uintptr(2*size+mapped), syscall.MADV_HUGEPAGE)
	}
}

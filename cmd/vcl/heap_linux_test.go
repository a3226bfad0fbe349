package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

// inOwnProcess runs the test again in a process with a fresh heap and a value of
// GOGC. It reports whether this is that process.
func inOwnProcess(t *testing.T, gogc string) bool {
	const marker = "VCL_TEST_OWN_PROCESS"
	if os.Getenv(marker) != "" {
		return true
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), marker+"=1", "GOGC="+gogc)
	if output, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	return false
}

// A runtime that maps its heap in another way would make useHugePages useless, and nothing else would show it.
func TestTheHeapGrowsIntoHugePages(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("this kernel has no transparent huge pages")
	}
	if !inOwnProcess(t, "") {
		return
	}
	collectLate()
	pieces := make([][]byte, 16)
	for i := range pieces {
		pieces[i] = make([]byte, 1<<20)
	}
	last := uintptr(unsafe.Pointer(&pieces[len(pieces)-1][0]))
	if flags := mappingFlags(t, last); !slices.Contains(flags, "hg") {
		t.Errorf("16 MiB into the heap, the mapping has the flags %q, without hg", flags)
	}
}

func mappingFlags(t *testing.T, address uintptr) []string {
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	holds := false
	for line := range strings.Lines(string(mappings)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			holds = start <= address && address < end
		} else if flags, ok := strings.CutPrefix(line, "VmFlags:"); ok && holds {
			return strings.Fields(flags)
		}
	}
	return nil
}

func TestGOGCIsHonoured(t *testing.T) {
	if !inOwnProcess(t, "50") {
		return
	}
	collectLate()
	collectSeldom()
	if percent := debug.SetGCPercent(100); percent != 50 {
		t.Errorf("the collector runs at %d percent, want 50", percent)
	}
}

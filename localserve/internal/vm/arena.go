package vm

import (
	"strings"
)

// An arena makes short strings several to an allocation. Its chunks are never
// reused, so a string may outlive the request, and are small, since one that
// does keeps its chunk alive.
type arena struct{ chunk strings.Builder }

const chunkSize = 512

// reserve makes room for a string, and returns where it will start.
func (a *arena) reserve(size int) int {
	if a.chunk.Cap()-a.chunk.Len() < size {
		a.chunk.Reset()
		a.chunk.Grow(max(size, chunkSize))
	}
	return a.chunk.Len()
}

func (a *arena) keep(b []byte) string {
	start := a.reserve(len(b))
	a.chunk.Write(b)
	return a.chunk.String()[start:]
}

func (a *arena) concat(parts ...string) string {
	size := 0
	for _, part := range parts {
		size += len(part)
	}
	start := a.reserve(size)
	for _, part := range parts {
		a.chunk.WriteString(part)
	}
	return a.chunk.String()[start:]
}

package lint

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// mapInParallel calls f for each item, on every processor, and returns the results
// in order. If f panics, so does the caller, who may be an editor that recovers.
func mapInParallel[T, R any](items []T, f func(T) R) []R {
	jobs := make([]func() R, len(items))
	for i, item := range items {
		jobs[i] = sync.OnceValue(func() R { return f(item) })
	}
	// The caller works from the first job on, and the others from the last, until they meet.
	var taken atomic.Int64
	for range min(runtime.GOMAXPROCS(0), len(jobs)) - 1 {
		go func() {
			defer func() { _ = recover() }() // the job panics again when the caller asks for its result
			for n := int(taken.Add(1)); n < len(jobs); n = int(taken.Add(1)) {
				jobs[len(jobs)-n]()
			}
		}()
	}
	results := make([]R, len(jobs))
	for i, job := range jobs {
		results[i] = job()
	}
	return results
}

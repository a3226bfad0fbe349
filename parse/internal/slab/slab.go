// Package slab hands out values from shared arrays. The nodes of a tree live
// and die together, so one allocation can serve hundreds.
package slab

// Of is a supply of T. The zero value is ready to use.
type Of[T any] struct {
	free []T
	size int
}

const minSize, maxSize = 4, 512

// Take returns room for exactly n values.
func (s *Of[T]) Take(n int) []T {
	if n > len(s.free) {
		s.size = min(max(2*s.size, minSize), maxSize)
		s.free = make([]T, max(n, s.size))
	}
	taken := s.free[:n:n]
	s.free = s.free[n:]
	return taken
}

// New returns a pointer to a copy of value.
func (s *Of[T]) New(value T) *T {
	slot := &s.Take(1)[0]
	*slot = value
	return slot
}

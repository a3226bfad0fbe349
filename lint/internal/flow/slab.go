package flow

import "slices"

// A Slab hands out values many to an allocation. The allocations grow, so that a
// small program pays for little that it does not use. The zero Slab is ready to use.
type Slab[T any] struct {
	free []T
	size int
}

// New returns a pointer to a copy of value.
func (s *Slab[T]) New(value T) *T {
	next := s.next()
	*next = value
	return next
}

func (s *Slab[T]) next() *T { return &s.take(1)[0] }

func (s *Slab[T]) take(n int) []T {
	if len(s.free) < n {
		const smallest, largest = 8, 128
		s.size = min(max(2*s.size, smallest), largest)
		// The allocator rounds sizes up, and Grow makes that room usable.
		s.free = slices.Grow([]T(nil), max(n, s.size))
		s.free = s.free[:cap(s.free)]
	}
	taken := s.free[:n:n]
	s.free = s.free[n:]
	return taken
}

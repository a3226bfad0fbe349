package slab

import "testing"

func TestValuesNeverOverlap(t *testing.T) {
	var s Of[int]
	var values []*int
	for i := range 3 * maxSize {
		room := s.Take(i % (maxSize + 2))
		values = append(values, s.New(i))
		room = append(room, -1)
		clear(room)
	}
	for i, value := range values {
		if *value != i {
			t.Fatalf("value %d became %d", i, *value)
		}
	}
}

package stdlib

import (
	"math/rand/v2"

	"github.com/twmb/murmur3"
)

// SeededInt is randomint_seeded. The sequence is not Fastly's.
func SeededInt(from, to, seed int64) int64 {
	return within(rand.NewPCG(uint64(seed), 0).Uint64(), from, to)
}

// SeededBool is randombool_seeded.
func SeededBool(numerator, denominator, seed int64) bool {
	return denominator > 0 && SeededInt(1, denominator, seed) <= numerator
}

// HashBetween is fastly.hash. Fastly says only that its own is based on Murmur.
func HashBetween(key string, seed, from, to int64) int64 {
	return within(murmur3.SeedStringSum64(uint64(seed), key), from, to)
}

// within maps n into a range that includes both its ends.
func within(n uint64, from, to int64) int64 {
	if to <= from {
		return from
	}
	if size := uint64(to-from) + 1; size != 0 {
		n %= size
	}
	return from + int64(n)
}

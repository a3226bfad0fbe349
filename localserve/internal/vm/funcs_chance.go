package vm

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/google/uuid"

	"github.com/vcl/vcl/parse/builtin"
)

const randomAlphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

func chanceFunctions() []function {
	return []function{
		{"randombool", call2(func(c *Context, numerator, denominator int64) bool {
			return denominator > 0 && int64(c.drawBelow(uint64(denominator))) < numerator
		})},
		{"randomint", call2(drawInteger)},
		{"randomstr", optional(call2(drawString), randomAlphabet)},
		{"uuid.version4", call0(func(c *Context) string {
			chance := c.chance()
			return drawUUID(chance, 4, chance.Uint64())
		})},
		{"uuid.version7", call0(func(c *Context) string {
			chance := c.chance()
			return drawUUID(chance, 7, uint64(c.Host.Now().UnixMilli())<<16|chance.Uint64N(1<<16))
		})},
	}
}

// drawBelow draws a number from 0 up to n. Fixed draws are used in turn, the last one again and again.
func (c *Context) drawBelow(n uint64) uint64 {
	if len(c.draws) == 0 {
		return c.Host.Rand().Uint64N(n)
	}
	fraction := c.draws[min(c.drawn, len(c.draws)-1)]
	if c.drawn++; fraction >= 1 {
		return n - 1
	}
	const slack = 1e-9 // or 29% of 100 would be 28
	return min(uint64(max(fraction, 0)*float64(n)+slack), n-1)
}

// chance is the source of a random text. While draws are fixed it starts afresh
// each time, so that no text depends on what was drawn before it.
func (c *Context) chance() *rand.Rand {
	if len(c.draws) == 0 {
		return c.Host.Rand()
	}
	return rand.New(rand.NewPCG(math.Float64bits(c.draws[0]), 0))
}

// drawInteger includes both ends.
func drawInteger(c *Context, from, to int64) int64 {
	switch span := uint64(to - from); {
	case to <= from:
		return from
	case span == math.MaxUint64:
		return int64(c.chance().Uint64())
	default:
		return from + int64(c.drawBelow(span+1))
	}
}

func drawString(c *Context, length int64, alphabet string) string {
	if alphabet == "" || length <= 0 {
		return ""
	}
	chance, drawn := c.chance(), make([]byte, min(length, builtin.MaxWorkspace))
	for i := range drawn {
		drawn[i] = alphabet[chance.IntN(len(alphabet))]
	}
	return string(drawn)
}

// drawUUID fills the second half by chance. The library's own would use
// neither the host's clock nor its randomness.
func drawUUID(chance *rand.Rand, version byte, firstHalf uint64) string {
	var id uuid.UUID
	binary.BigEndian.PutUint64(id[:8], firstHalf)
	binary.BigEndian.PutUint64(id[8:], chance.Uint64())
	id[6] = id[6]&0x0f | version<<4
	id[8] = id[8]&0x3f | 0x80 // the variant of RFC 9562
	return id.String()
}

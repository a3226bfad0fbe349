package vm

import (
	"encoding/binary"
	"math"

	"github.com/google/uuid"

	"github.com/vcl/vcl/parse/builtin"
)

const randomAlphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

func chanceFunctions() []function {
	return []function{
		{"randombool", call2(func(c *Context, numerator, denominator int64) bool {
			return denominator > 0 && c.Host.Rand().Int64N(denominator) < numerator
		})},
		{"randomint", call2(drawInteger)},
		{"randomstr", optional(call2(drawString), randomAlphabet)},
		{"uuid.version4", call0(func(c *Context) string { return drawUUID(c, 4, c.Host.Rand().Uint64()) })},
		{"uuid.version7", call0(func(c *Context) string {
			return drawUUID(c, 7, uint64(c.Host.Now().UnixMilli())<<16|c.Host.Rand().Uint64N(1<<16))
		})},
	}
}

// drawInteger includes both ends.
func drawInteger(c *Context, from, to int64) int64 {
	switch span := uint64(to - from); {
	case to <= from:
		return from
	case span == math.MaxUint64:
		return int64(c.Host.Rand().Uint64())
	default:
		return from + int64(c.Host.Rand().Uint64N(span+1))
	}
}

func drawString(c *Context, length int64, alphabet string) string {
	if alphabet == "" || length <= 0 {
		return ""
	}
	chance, drawn := c.Host.Rand(), make([]byte, min(length, builtin.MaxWorkspace))
	for i := range drawn {
		drawn[i] = alphabet[chance.IntN(len(alphabet))]
	}
	return string(drawn)
}

// drawUUID fills the second half by chance. The library's own would use
// neither the host's clock nor its randomness.
func drawUUID(c *Context, version byte, firstHalf uint64) string {
	var id uuid.UUID
	binary.BigEndian.PutUint64(id[:8], firstHalf)
	binary.BigEndian.PutUint64(id[8:], c.Host.Rand().Uint64())
	id[6] = id[6]&0x0f | version<<4
	id[8] = id[8]&0x3f | 0x80 // the variant of RFC 9562
	return id.String()
}

package vm

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"hash"
	"strings"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

func platformFunctions() []function {
	return []function{
		{"digest.time_hmac_md5", call3(oneTimePassword(md5.New))},
		{"digest.time_hmac_sha1", call3(oneTimePassword(sha1.New))},
		{"digest.time_hmac_sha256", call3(oneTimePassword(sha256.New))},
		{"digest.time_hmac_sha512", call3(oneTimePassword(sha512.New))},
		{"early_hints", repeated(sendEarlyHints)},
		{"fastly.ff.last_hop_was_serviceid", call1(func(c *Context, id string) bool {
			return id == ServiceID && c.Route.Visits > 0
		})},
		{"fastly.try_select_shield", call2(func(c *Context, shield, fallback *check.Backend) *check.Backend {
			if shield != nil && c.Host.CanShield(shield) {
				return shield
			}
			return fallback
		})},
		{
			"h2.disable_header_compression",
			repeated(withoutEffect("compresses headers as usual: h2.disable_header_compression has no effect locally")),
		},
		{
			"h2.push",
			optional(bound(withoutEffect("pushes nothing: h2.push has no effect locally"),
				builtin.String, builtin.String), ""),
		},
		{"h3.alt_svc", bound(withoutEffect("offers no HTTP/3: h3.alt_svc has no effect locally"))},
		{"resp.tarpit", optional(call2(func(c *Context, interval, chunk int64) void {
			c.Resp.Tarpit.Interval, c.Resp.Tarpit.Chunk = wholeSeconds(interval), toInt(chunk)
			return void{}
		}), int64(defaultTarpitChunk))},
	}
}

const defaultTarpitChunk = 100

// oneTimePassword signs the number of the present interval, moved by offset.
func oneTimePassword(algorithm func() hash.Hash) func(*Context, string, int64, int64) String {
	return func(c *Context, key string, interval, offset int64) String {
		if interval <= 0 {
			return String{}
		}
		number := binary.LittleEndian.AppendUint64(nil, uint64(c.Host.Now().Unix()/interval+offset))
		return text(base64.StdEncoding.EncodeToString(stdlib.HMAC(algorithm, stdlib.Base64Bytes(key), string(number))))
	}
}

// sendEarlyHints takes whole header lines, such as "link: </a.css>; rel=preload".
func sendEarlyHints(args []operand) expr[void] {
	lines := allAs[string](args)
	return func(c *Context) void {
		var hints message.Header
		for _, line := range lines {
			if name, value, ok := strings.Cut(firstLine(line(c)), ":"); ok &&
				wire.IsToken(name) && !builtin.IsProtected(name) {
				hints.Add(message.NewName(name), strings.Trim(value, blanks))
			}
		}
		if len(hints) > 0 {
			c.Host.EarlyHints(hints)
		}
		return void{}
	}
}

// withoutEffect tells the trace what Fastly would have done differently.
func withoutEffect(note string) func([]operand) expr[void] {
	return func(args []operand) expr[void] {
		values := allAs[string](args)
		return func(c *Context) void {
			for _, value := range values {
				value(c)
			}
			c.note(note)
			return void{}
		}
	}
}

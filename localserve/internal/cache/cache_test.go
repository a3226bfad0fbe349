package cache

import (
	"errors"
	"io"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

var now = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func keyOf(n int) Key { return Key{Digest: Digest{byte(n), byte(n >> 8)}} }

func fresh(size int) Copy {
	return Copy{Object: &Object{Body: NewBody(make([]byte, size))}, Expires: now.Add(time.Minute)}
}

func holds(c *Cache, key Key, h message.Header) bool {
	found := c.Lookup(&Query{Key: key, Header: h, Now: now, Claim: Fetching})
	found.Claim.Release()
	return found.Fresh(now)
}

func TestTheLeastRecentlyUsedGoesFirst(t *testing.T) {
	const limit = 35_000
	m := NewMemory(limit)
	c := m.NewCache()
	for n := range 3 {
		c.Store(keyOf(n), nil, fresh(10_000))
	}
	holds(c, keyOf(0), nil)
	c.Store(keyOf(3), nil, fresh(10_000))
	for n, want := range []bool{true, false, true, true} {
		if got := holds(c, keyOf(n), nil); got != want {
			t.Errorf("object %d held: %t, want %t", n, got, want)
		}
	}
	if m.Used() > limit {
		t.Errorf("%d bytes used, over the limit", m.Used())
	}
}

func TestNodesShareABody(t *testing.T) {
	m := NewMemory(1 << 20)
	held := fresh(100_000)
	for range 4 {
		m.NewCache().Store(keyOf(1), nil, held)
	}
	if used := m.Used(); used < 100_000 || used > 110_000 {
		t.Errorf("four copies use %d bytes", used)
	}
	m.PurgeDigest(keyOf(1).Digest, Purge{})
	if m.Used() != 0 || len(m.caches[0].slots) != 0 {
		t.Errorf("after a purge %d bytes and %d slots are left", m.Used(), len(m.caches[0].slots))
	}
}

func TestNewVariantsDisplaceTheOldest(t *testing.T) {
	c := NewMemory(1 << 30).NewCache()
	lang := func(n int) message.Header {
		return message.Header{{Name: message.NewName("Lang"), Value: strconv.Itoa(n)}}
	}
	for n := range builtin.MaxVariants + 1 {
		held := fresh(1)
		held.Variant = NewVariant("lang", lang(n))
		if displaced := c.Store(keyOf(1), lang(n), held); displaced != (n == builtin.MaxVariants) {
			t.Fatalf("variant %d displaced another: %t", n, displaced)
		}
	}
	if holds(c, keyOf(1), lang(0)) || !holds(c, keyOf(1), lang(1)) || holds(c, keyOf(1), nil) {
		t.Error("want all but the first variant, and none for a request without the header")
	}
}

func TestAClaimMakesOthersWait(t *testing.T) {
	c := NewMemory(1 << 20).NewCache()
	first := c.Lookup(&Query{Key: keyOf(1), Claim: Forwarding})
	second := c.Lookup(&Query{Key: keyOf(1), Claim: Fetching})
	third := c.Lookup(&Query{Key: keyOf(1), Claim: Fetching, Ignore: Forwarding})
	if first.Claim == nil || second.Wait == nil || third.Claim == nil || third.Rivals != 1 {
		t.Fatalf("got %+v, %+v, %+v", first, second, third)
	}
	first.Claim.Release()
	first.Claim.Release()
	<-second.Wait
	if third.Claim.Release(); len(c.slots) != 0 {
		t.Error("an empty slot is left")
	}
}

type blocking struct{}

func (blocking) Await(ready <-chan struct{}, _ string) { <-ready }

func TestReadersFollowAGrowingBody(t *testing.T) {
	m := NewMemory(1 << 20)
	c, body := m.NewCache(), NewGrowingBody(message.UnknownLength)
	c.Store(keyOf(1), nil, Copy{Object: &Object{Body: body}, Expires: now.Add(time.Minute)})
	early := body.Open(blocking{})
	text := strings.Repeat("0123456789", 1000)
	go m.Fill(body, io.NopCloser(iotest.HalfReader(strings.NewReader(text))))
	if got, err := io.ReadAll(early.Stream); err != nil || string(got) != text {
		t.Errorf("read %d bytes, %v", len(got), err)
	}
	if late := body.Open(blocking{}); string(late.Bytes) != text || m.Used() < int64(len(text)) {
		t.Errorf("afterwards it holds %d bytes, and %d are charged", len(late.Bytes), m.Used())
	}
}

func TestABodyCutShortIsNeverFound(t *testing.T) {
	m := NewMemory(1 << 20)
	c, body := m.NewCache(), NewGrowingBody(10)
	c.Store(keyOf(1), nil, Copy{Object: &Object{Body: body}, Expires: now.Add(time.Minute)})
	m.Fill(body, io.NopCloser(io.MultiReader(strings.NewReader("half"), iotest.ErrReader(message.ReadError))))
	if got, err := io.ReadAll(body.Open(blocking{}).Stream); string(got) != "half" ||
		!errors.Is(err, message.ReadError) {
		t.Errorf("read %q, %v", got, err)
	}
	if holds(c, keyOf(1), nil) {
		t.Error("a lookup finds it")
	}
}

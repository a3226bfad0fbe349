package edge

import (
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/message"
)

func header(lines string) message.Header {
	var h message.Header
	for line := range strings.Lines(lines) {
		name, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": ")
		h.Add(message.NewName(name), value)
	}
	return h
}

func TestFreshnessIsReadAsFastlyReadsIt(t *testing.T) {
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for lines, want := range map[string]time.Duration{
		"Server: x": 120,
		"Cache-Control: private, no-store, no-cache":                                  120,
		"CDN-Cache-Control: max-age=5":                                                120,
		"Cache-Control: no-cache, max-age=60":                                         60,
		"Cache-Control: max-age=60, max-age=1":                                        60,
		"Cache-Control: max-age=1\nCache-Control: s-maxage=60":                        60,
		"Cache-Control: Max-Age = 60":                                                 60,
		"Cache-Control: max-age=0060a":                                                60,
		"Cache-Control: x-max-age=1, max-age=60":                                      60,
		`Cache-Control: x="max-age=60", max-age=1`:                                    60,
		`Cache-Control: max-age="60"`:                                                 0,
		"Cache-Control: max-age=-60":                                                  0,
		"Cache-Control: max-age=60.5":                                                 0,
		"Cache-Control: max-age=99999999999999999999":                                 longest / time.Second,
		"Cache-Control: max-age=60\nAge: 20":                                          40,
		"Cache-Control: max-age=60\nAge: 90":                                          0,
		"Cache-Control: max-age=60\nAge: -20":                                         60,
		"Cache-Control: max-age=60\nAge: old":                                         60,
		"Surrogate-Control: content=ESI\nCache-Control: max-age=9":                    9,
		"Expires: Thu, 01 Jan 2026 00:01:00 GMT\nAge: 20":                             60,
		"Expires: Thursday, 01-Jan-26 00:01:00 GMT":                                   60,
		"Expires: Thu Jan  1 00:01:00 2026":                                           60,
		"Expires: Thu, 01 Jan 2026 00:01:00 UTC":                                      0,
		"Expires: 0":                                                                  0,
		"Expires: Thu, 01 Jan 2026 00:01:00 GMT\nDate: Wed, 01 Jan 2020 00:00:00 GMT": 60,
	} {
		if got := readFreshness(header(lines), now).TTL; got != want*time.Second {
			t.Errorf("%q: got %v, want %v", lines, got, want*time.Second)
		}
	}
}

func TestParseRange(t *testing.T) {
	const whole, unsatisfiable = -1, -2
	for text, want := range map[string]byteRange{
		"bytes=2-4": {2, 4}, "bytes=2-": {2, 9}, "bytes=-3": {7, 9}, "bytes=-30": {0, 9}, "bytes=8-99": {8, 9},
		"bytes=10-": {first: unsatisfiable}, "bytes=-0": {first: unsatisfiable}, "bytes=4-2": {first: unsatisfiable},
		"bytes=0-1,4-5": {first: whole}, "lines=1-2": {first: whole}, "bytes=-": {first: whole},
	} {
		got, ok := parseRange(text)
		if !ok {
			got = byteRange{first: whole}
		} else if got, ok = got.within(10); !ok {
			got = byteRange{first: unsatisfiable}
		}
		if got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestKeysSpreadEvenlyAndMoveLittle(t *testing.T) {
	four := New(Config{Nodes: 4}, nil).home
	five := New(Config{Nodes: 5}, nil).home
	const keys = 8000
	share := map[string]int{}
	for i := range keys {
		key := cache.Key{Digest: cache.Digest{byte(i), byte(i >> 8)}}
		primary, secondary := four.owners(key)
		if primary == secondary {
			t.Fatalf("key %d has one node for both", i)
		}
		share[primary.name]++
		if moved, _ := five.owners(key); moved.name != primary.name && moved.name != "5" {
			t.Fatalf("key %d moved between old nodes", i)
		}
	}
	for name, count := range share {
		if count < keys/4*9/10 || count > keys/4*11/10 {
			t.Errorf("node %s has %d of %d keys", name, count, keys)
		}
	}
}

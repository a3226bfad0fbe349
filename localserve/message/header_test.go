package message_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
)

func ExampleHeader() {
	vary := message.NewName("Vary")
	var h message.Header
	h.Add(vary, "Accept")
	h.Add(message.NewName("Age"), "0")
	h.Add(message.NewName("VARY"), "Cookie")
	fmt.Println(h.Get(vary))
	fmt.Println(h.Joined(vary))
	h.Set(vary, "Origin")
	fmt.Println(h)
	// Output:
	// Accept
	// Accept, Cookie true
	// [{Age 0} {Vary Origin}]
}

// The hash folds more than letters, so it cannot settle a comparison alone.
func TestNamesDifferInMoreThanCase(t *testing.T) {
	if message.NewName("a^").Is(message.NewName("a~")) {
		t.Error("a^ is a~")
	}
}

// A client can repeat a line thousands of times before any limit is applied.
func TestManyRepeatsAreJoinedInOnePass(t *testing.T) {
	const repeats = 20_000
	cookie, other := message.NewName("Cookie"), message.Field{Name: message.NewName("Age"), Value: "0"}
	h := message.Header{{Name: cookie}, other}
	for range repeats {
		h.Add(cookie, "a")
	}
	h = append(h, other)
	var joined string
	if allocations := testing.AllocsPerRun(1, func() { joined, _ = h.Joined(cookie) }); allocations > 100 {
		t.Errorf("joining made %v copies", allocations)
	}
	if joined != strings.Repeat(", a", repeats) {
		t.Errorf("joined as %.40q", joined)
	}
	if h.Unset(cookie); !slices.Equal(h, message.Header{other, other}) {
		t.Errorf("unsetting left %d lines", len(h))
	}
}

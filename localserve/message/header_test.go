package message_test

import (
	"fmt"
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

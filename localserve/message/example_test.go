package message_test

import (
	"fmt"

	"github.com/vcl/vcl/localserve/message"
)

// A transport's errors carry the text that VCL sees as obj.response.
func ExampleFailureOf() {
	err := fmt.Errorf("backend F_origin: %w", message.FirstByteTimeout)
	fmt.Println(message.FailureOf(err))
	// Output: first byte timeout
}

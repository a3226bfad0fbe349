//go:build !linux || race

package front

import (
	"io"
	"net"
)

// direct has a shortcut only on Linux, and not for the race detector, which
// learns from package syscall that a write comes before its read.
func direct(socket net.Conn) io.ReadWriter { return socket }

//go:build !unix

package origin

import (
	"errors"
	"net"
	"os"
	"time"
)

// isQuiet reports whether an idle connection is open, with nothing to read.
// If it is not, the connection is spoiled.
func isQuiet(tcp *net.TCPConn) bool {
	// With a deadline in the past, the read would not even be tried.
	if tcp.SetReadDeadline(time.Now().Add(time.Millisecond)) != nil {
		return false
	}
	var one [1]byte
	_, err := tcp.Read(one[:])
	return errors.Is(err, os.ErrDeadlineExceeded)
}

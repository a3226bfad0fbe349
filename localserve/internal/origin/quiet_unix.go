//go:build unix

package origin

import (
	"errors"
	"net"
	"syscall"
)

// isQuiet reports whether an idle connection is open, with nothing to read.
// If it is not, the connection is spoiled.
func isQuiet(tcp *net.TCPConn) (quiet bool) {
	raw, err := tcp.SyscallConn()
	if err != nil {
		return false
	}
	err = raw.Control(func(fd uintptr) {
		var one [1]byte
		_, err := syscall.Read(int(fd), one[:]) // Go's sockets do not block
		quiet = errors.Is(err, syscall.EAGAIN)
	})
	return quiet && err == nil
}

// Package memconn is the client's end of a connection to an edge in memory.
package memconn

import (
	"bytes"
	"io"
	"net"
	"net/netip"
	"time"
)

// A Conn is a connection on which the edge never blocks: it reads what it was
// given, and what it writes is kept. The edge takes it for a loopback client.
type Conn struct {
	In, Out bytes.Buffer
	// More, if set, is called when In is empty, and reports whether it may have
	// been filled since. Otherwise the client has said all that it will.
	More func() bool
}

func (c *Conn) Read(p []byte) (int, error) {
	for c.In.Len() == 0 {
		if c.More == nil || !c.More() {
			return 0, io.EOF
		}
	}
	return c.In.Read(p)
}

func (c *Conn) Write(p []byte) (int, error) { return c.Out.Write(p) }

func (*Conn) LocalAddr() net.Addr  { return loopback(80) }
func (*Conn) RemoteAddr() net.Addr { return loopback(49152) }

func (*Conn) Close() error                     { return nil }
func (*Conn) SetDeadline(time.Time) error      { return nil }
func (*Conn) SetReadDeadline(time.Time) error  { return nil }
func (*Conn) SetWriteDeadline(time.Time) error { return nil }

func loopback(port uint16) net.Addr {
	return net.TCPAddrFromAddrPort(netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port))
}

//go:build !race

package front

import (
	"cmp"
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// direct returns the cheapest way to read and write a socket.
//
// Package net tells the scheduler of each system call, in case it blocks. These
// cannot, but a write to a client on this machine lasts long enough for the
// scheduler to take the processor away and wake another thread. A cache hit
// costs measurably less if it is not told. Waiting and deadlines are still net's.
func direct(socket net.Conn) io.ReadWriter {
	tcp, ok := socket.(*net.TCPConn)
	if !ok {
		return socket
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return socket
	}
	d := &directSocket{tcp: tcp}
	d.read.init("read", syscall.SYS_READ, raw.Read)
	d.write.init("write", syscall.SYS_WRITE, raw.Write)
	return d
}

// maxDirect bounds the bytes of one call, since the collector must wait for its end.
const maxDirect = 2 * smallBody

// A directSocket may have one reader and one writer at a time.
type directSocket struct {
	tcp         *net.TCPConn
	read, write transfer
}

func (d *directSocket) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	n, err := d.read.do(d.tcp, p[:min(len(p), maxDirect)])
	if n == 0 && err == nil {
		return 0, io.EOF
	}
	return n, err
}

func (d *directSocket) Write(p []byte) (int, error) {
	if len(p) == 0 || len(p) > maxDirect {
		return d.tcp.Write(p)
	}
	n, err := d.write.do(d.tcp, p)
	if err != nil || n == len(p) {
		return n, err
	}
	more, err := d.tcp.Write(p[n:]) // the client is slow, so there is no hurry
	return n + more, err
}

// A transfer is one direction of a socket. The call under way keeps its argument
// and results here, so that it allocates no closure.
type transfer struct {
	name string
	// whenReady calls try until that returns true, and waits for the socket in between.
	whenReady func(try func(fd uintptr) bool) error
	try       func(fd uintptr) bool

	buffer []byte
	count  int
	errno  syscall.Errno
}

func (t *transfer) init(name string, call uintptr, whenReady func(func(uintptr) bool) error) {
	t.name, t.whenReady = name, whenReady
	t.try = func(fd uintptr) bool {
		for {
			n, _, errno := syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(&t.buffer[0])), uintptr(len(t.buffer)))
			if errno != syscall.EINTR {
				t.count, t.errno = int(n), errno
				return errno != syscall.EAGAIN
			}
		}
	}
}

// do moves some of p, which is not empty. It fails as package net would.
func (t *transfer) do(socket net.Conn, p []byte) (int, error) {
	t.buffer = p
	err := t.whenReady(t.try)
	t.buffer = nil
	switch {
	case err != nil:
		err = cmp.Or(errors.Unwrap(err), err) // without the words "raw-read" or "raw-write"
	case t.errno != 0:
		err = os.NewSyscallError(t.name, t.errno)
	default:
		return t.count, nil
	}
	return 0, &net.OpError{Op: t.name, Net: "tcp", Source: socket.LocalAddr(), Addr: socket.RemoteAddr(), Err: err}
}

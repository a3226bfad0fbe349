package front

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"testing"
	"time"
)

// socketPair returns the two ends of a connection on loopback.
func socketPair(t *testing.T) (ours, theirs *net.TCPConn) {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if theirs, err = net.DialTCP("tcp", nil, listener.Addr().(*net.TCPAddr)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { theirs.Close() })
	if ours, err = listener.AcceptTCP(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { ours.Close() })
	return ours, theirs
}

func TestDirectSocketCarriesMoreThanItsBuffers(t *testing.T) {
	sent := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent) // it never fails
	for _, size := range []int{1000, smallBody, len(sent)} {
		ours, theirs := socketPair(t)
		if err := ours.SetWriteBuffer(smallBody / 2); err != nil {
			t.Fatal(err)
		}
		go func() {
			defer ours.Close()
			socket := direct(ours)
			for piece := range slices.Chunk(sent, size) {
				if n, err := socket.Write(piece); n != len(piece) || err != nil {
					t.Errorf("wrote %d of %d bytes: %v", n, len(piece), err)
					return
				}
			}
		}()
		if got, err := io.ReadAll(direct(theirs)); err != nil || !bytes.Equal(got, sent) {
			t.Errorf("in pieces of %d: %d bytes came, or not the same ones: %v", size, len(got), err)
		}
	}
}

func TestDirectSocketFailsAsNetDoes(t *testing.T) {
	for name, test := range map[string]struct {
		spoil func(ours, theirs *net.TCPConn)
		want  error // or nil for any
	}{
		"closed":  {func(ours, _ *net.TCPConn) { ours.Close() }, net.ErrClosed},
		"overdue": {func(ours, _ *net.TCPConn) { _ = ours.SetDeadline(time.Unix(1, 0)) }, os.ErrDeadlineExceeded},
		"reset":   {func(_, theirs *net.TCPConn) { reset(theirs) }, nil},
	} {
		ours, theirs := socketPair(t)
		socket := direct(ours)
		test.spoil(ours, theirs)
		_, errRead := socket.Read(make([]byte, 1))
		_, errWrite := socket.Write([]byte("x"))
		for op, err := range map[string]error{"read": errRead, "write": errWrite} {
			if failure, ok := errors.AsType[*net.OpError](err); !ok || failure.Op != op {
				t.Errorf("%s: %s fails with %v", name, op, err)
			} else if test.want != nil && !errors.Is(err, test.want) {
				t.Errorf("%s: %s fails with %v, want %v", name, op, err, test.want)
			}
		}
	}
}

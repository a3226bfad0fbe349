package origin

import (
	"crypto/rand"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/vcl/vcl/localserve/message"
)

func post(f *message.Fetch, stream io.Reader) *message.Fetch {
	f.Method, f.Body = http.MethodPost, message.Body{Stream: io.NopCloser(stream), Length: message.UnknownLength}
	return f
}

func TestAnswerArrivesBeforeAnEndlessUploadEnds(t *testing.T) {
	for status, line := range map[int]string{413: "413 Content Too Large", 202: "202 Accepted"} {
		transport, f := serve(t, func(p peer) {
			_, _ = http.ReadRequest(p.in)
			_, _ = io.WriteString(p, crlf("HTTP/1.1 "+line+"|Content-Length: 2||no"))
			<-t.Context().Done() // it neither reads nor hangs up
		})
		resp, err := transport.RoundTrip(post(f, rand.Reader))
		if err != nil || resp.Status != status || string(resp.Body.Bytes) != "no" {
			t.Errorf("%s: got %+v, %v", line, resp, err)
		}
	}
}

func TestUploadGoesOnAfterAnEarlySuccess(t *testing.T) {
	const size = 32 << 20
	received := make(chan int64)
	transport, f := serve(t, func(p peer) {
		req, _ := http.ReadRequest(p.in)
		_, _ = io.WriteString(p, crlf("HTTP/1.1 200 OK|Content-Length: 0||"))
		n, _ := io.Copy(io.Discard, req.Body)
		received <- n
	})
	if _, err := transport.RoundTrip(post(f, io.LimitReader(rand.Reader, size))); err != nil {
		t.Fatal(err)
	}
	if n := <-received; n != size {
		t.Errorf("the origin got %d bytes of %d", n, size)
	}
}

func TestUploadFailures(t *testing.T) {
	transport, f := serve(t, peer.stall)
	f.Timeouts.FirstByte = 10 * time.Millisecond
	if _, err := transport.RoundTrip(post(f, strings.NewReader("a"))); !errors.Is(err, message.FirstByteTimeout) {
		t.Errorf("a silent origin: got %v", err)
	}
	f.Timeouts.FirstByte = time.Minute
	broken := iotest.ErrReader(io.ErrUnexpectedEOF)
	if _, err := transport.RoundTrip(post(f, broken)); !errors.Is(err, message.WriteError) {
		t.Errorf("a client that leaves: got %v", err)
	}
}

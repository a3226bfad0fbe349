package localserve

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/vcl/vcl/testdata/bench"
)

// page ends in a byte that no head holds, so its end is found without parsing.
var page = []byte("HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nCache-Control: max-age=3600\r\n" +
	"Content-Length: 1000\r\n\r\n" +
	strings.Repeat("x", 999) + "\x00")

// readThrough reads until the bytes end in suffix. Neither it nor its callers
// allocate, so what a benchmark counts is the edge's.
func readThrough(conn net.Conn, buffer []byte, suffix string) (text []byte, err error) {
	for err == nil && !bytes.HasSuffix(text, []byte(suffix)) {
		var n int
		n, err = conn.Read(buffer[len(text):])
		text = buffer[:len(text)+n]
	}
	return text, err
}

func servePage(w http.ResponseWriter, _ *http.Request) {
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return
	}
	defer conn.Close()
	for buffer := make([]byte, 4<<10); err == nil; _, err = readThrough(conn, buffer, "\r\n\r\n") {
		_, _ = conn.Write(page) // a failure shows in the next read
	}
}

// asker returns a function that asks for url on one connection, and insists on that X-Cache.
func asker(t testing.TB, url, cache string) func() {
	s := startSite(t, files{"main.vcl": bench.Hit}, http.HandlerFunc(servePage))
	s.get(url)
	c, buffer := s.connect(HTTPPort), make([]byte, 4<<10)
	request := []byte("GET " + url + " HTTP/1.1\r\nHost: localhost\r\nUser-Agent: bench\r\nAccept: */*\r\n\r\n")
	want := []byte("X-Cache: " + cache)
	return func() {
		_, _ = c.Write(request) // a failure shows in the answer
		if text, err := readThrough(c, buffer, "\x00"); err != nil || !bytes.Contains(text, want) {
			t.Fatalf("got %q, %v", text, err)
		}
	}
}

func benchmarkRequest(b *testing.B, url, cache string) {
	ask := asker(b, url, cache)
	b.ReportAllocs()
	for b.Loop() {
		ask()
	}
}

func BenchmarkHit(b *testing.B)  { benchmarkRequest(b, "/page", "HIT") }
func BenchmarkPass(b *testing.B) { benchmarkRequest(b, "/cart/1", "MISS") }

// BenchmarkSaveToServing times a save of 10,500 lines until the new code answers.
func BenchmarkSaveToServing(b *testing.B) {
	service := bench.Routes(500)
	s := startSite(b, files{"main.vcl": service}, countingOrigin())
	for i := 0; b.Loop(); i++ {
		s.save("main.vcl", service+numbered(i))
		s.expectVersion(fmt.Sprint(i))
	}
}

// BenchmarkPassedGiB shows, in B/op, that a passed body is never held.
func BenchmarkPassedGiB(b *testing.B) {
	const size = 1 << 30
	block := make([]byte, 1<<20)
	s := startSite(b, files{"main.vcl": "sub vcl_recv { return(pass); }"},
		http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", strconv.Itoa(size))
			for range size / len(block) {
				_, _ = w.Write(block)
			}
		}))
	c := s.connect(HTTPPort)
	b.SetBytes(size)
	b.ReportAllocs()
	for b.Loop() {
		c.send("GET /", "")
		response, err := http.ReadResponse(c.in, nil)
		if err != nil {
			b.Fatal(err)
		}
		n, _ := io.Copy(io.Discard, response.Body)
		same(b, "the length", n, size)
	}
}

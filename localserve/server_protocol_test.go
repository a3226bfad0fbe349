package localserve

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/internal/front"
)

// secureGet asks the HTTPS port, trusting roots or, without them, anything.
func (s *site) secureGet(url string, http2 bool, roots *x509.CertPool) answer {
	s.Helper()
	transport := &http.Transport{
		ForceAttemptHTTP2: http2, TLSClientConfig: &tls.Config{RootCAs: roots, InsecureSkipVerify: roots == nil},
	}
	defer transport.CloseIdleConnections()
	request, _ := http.NewRequest(http.MethodGet, "https://"+s.Addr(HTTPSPort).String()+url, nil)
	response, err := transport.RoundTrip(request)
	if err != nil {
		s.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return answer{response, string(body)}
}

func withTLS(c *ServerConfig) { c.HTTPS = anyPort }

func TestHTTPSAndHTTP2(t *testing.T) {
	s := startSite(t, files{
		"vcl.toml": "main = 'main.vcl'\ndomains = ['127.0.0.1', 'www.example.com']",
		"main.vcl": "sub vcl_recv { if (!req.http.Fastly-SSL) { error 801; } }\n" +
			stamping(`tls.client.protocol " " fastly_info.is_h2`),
	}, countingOrigin(), withTLS)
	same(t, "the redirect", s.get("/a", "Host: www.example.com").Header.Get("Location"), "https://www.example.com/a")
	for i, proto := range []string{"HTTP/1.1", "HTTP/2.0"} {
		a := s.secureGet("/a", i == 1, nil)
		same(t, "the protocol", a.Proto, proto)
		same(t, "what VCL saw", a.Header.Get("Version"), fmt.Sprint("TLSv1.3 ", i))
		same(t, "the cached body", a.body, "v1")
		same(t, "the name check", a.TLS.PeerCertificates[0].VerifyHostname("www.example.com"), nil)
	}
}

func TestOwnCertificate(t *testing.T) {
	certificate, _ := front.NewCertificate(nil)
	key, _ := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]})
	certFile, keyFile := filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	saveFile(t, certFile, string(certPEM))
	saveFile(t, keyFile, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin(), withTLS, func(c *ServerConfig) {
		c.CertFile, c.KeyFile = certFile, keyFile
	})
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certPEM)
	same(t, "the body", s.secureGet("/", true, roots).body, "v1")
}

func TestHTTPSOrigin(t *testing.T) {
	origin := httptest.NewUnstartedServer(countingOrigin())
	origin.Config.ErrorLog = log.New(io.Discard, "", 0)
	origin.StartTLS()
	defer origin.Close()
	backend := func(check string) string {
		_, port, _ := strings.Cut(origin.Listener.Addr().String(), ":")
		return fmt.Sprintf(
			`backend app { .host = "127.0.0.1"; .port = %q; .ssl = true; .connect_timeout = 60s; .ssl_check_cert = %s; }`, port, check)
	}
	s := startSite(t, files{"main.vcl": backend("always")}, nil)
	same(t, "the status", s.get("/").Status, "503 unable to get local issuer certificate")
	s.save("main.vcl", backend("never"))
	same(t, "the body", s.get("/").body, "v1")
}

func TestWebSocket(t *testing.T) {
	echo := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, in, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		fmt.Fprintf(conn,
			"HTTP/1.1 101 Switching Protocols\r\nConnection: %s\r\nUpgrade: %s\r\nSec-WebSocket-Accept: %s\r\n\r\n",
			r.Header.Get("Connection"), r.Header.Get("Upgrade"), r.Header.Get("Sec-WebSocket-Key"))
		_, _ = io.Copy(conn, in)
	})
	s := startSite(t, files{"main.vcl": "sub vcl_recv { if (req.http.Upgrade) { return(upgrade); } }"}, echo)
	c := s.connect(HTTPPort)
	c.send("GET /chat", "", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Key: abc")
	a := s.mustRead(c)
	same(t, "the status", a.StatusCode, http.StatusSwitchingProtocols)
	for name, want := range map[string]string{"Connection": "Upgrade", "Upgrade": "websocket",
		"Sec-WebSocket-Accept": "abc"} {
		same(t, name, a.Header.Get(name), want)
	}
	for _, text := range []string{"before a reload\n", "after it\n"} {
		_, _ = io.WriteString(c, text)
		line, _ := c.in.ReadString('\n')
		same(t, "the echo", line, text)
		s.save("main.vcl", numbered(2))
	}
	s.shutDown()
	_, err := c.in.ReadByte()
	same(t, "the tunnel after shutdown", err, io.EOF)
}

func TestVCLCannotSplitAMessage(t *testing.T) {
	received := make(chan *http.Request, 10)
	s := startSite(t, files{"main.vcl": `
sub bad STRING { return urldecode("a%250D%250AInjected: 1%250D%250A%250D%250AGET /second"); }
sub vcl_recv { return(pass); }
sub vcl_pass {
  set bereq.http.Note = bad();
  set bereq.http.Fields:key = bad();
  set bereq.url = "/first HTTP/1.1" bad();
}
sub vcl_deliver {
  add resp.http.Note = bad();
  set resp.http.Fields:key = bad();
  header.set(resp, bad(), "name");
  set resp.response = bad();
}`}, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		received <- r
		_, _ = io.WriteString(w, "whole")
	}), withTLS)
	for _, a := range []answer{s.get("/"), s.secureGet("/", true, nil)} {
		for _, header := range []http.Header{receive(t, received).Header, a.Header} {
			same(t, "the injected header", header.Get("Injected"), "")
			same(t, "the header", header.Get("Note"), "a")
		}
		same(t, "the body", a.body, "whole")
	}
	same(t, "further requests", len(received), 0)
}

func TestConflictingFramingIsRefused(t *testing.T) {
	conflicts := []string{
		"Content-Length: 5\r\nTransfer-Encoding: chunked",
		"Transfer-Encoding: chunked\r\nContent-Length: 5",
		"Content-Length: 5\r\nContent-Length: 6",
	}
	for _, conflict := range conflicts {
		const body = "0\r\n\r\n"
		fetched := make(chan bool, 10)
		s := startSite(t, files{"main.vcl": numbered(1)},
			http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				fetched <- true
				conn, _, _ := http.NewResponseController(w).Hijack()
				defer conn.Close()
				fmt.Fprintf(conn, "HTTP/1.1 200 OK\r\n%s\r\n\r\n%s", conflict, body)
			}))
		c := s.connect(HTTPPort)
		c.send("POST /", "", conflict)
		_, _ = io.WriteString(c, body)
		a := s.mustRead(c)
		same(t, "the answer to a client", a.StatusCode, http.StatusBadRequest)
		same(t, "closing", a.Close, true)
		same(t, "fetches", len(fetched), 0)
		same(t, "the answer after an origin", s.get("/").Status, "503 backend read error")
	}
}

// Each side sends its second part only once the other has the first, so
// anything that held a body whole would never finish.
func TestPassedBodiesStream(t *testing.T) {
	part := strings.Repeat("x", 2<<20)
	progress := make(chan bool, 1)
	s := startSite(t, files{"main.vcl": "sub vcl_recv { return(pass); }"},
		http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.CopyN(io.Discard, r.Body, int64(len(part)))
			progress <- true
			rest, _ := io.ReadAll(r.Body)
			_, _ = io.WriteString(w, part)
			_ = http.NewResponseController(w).Flush()
			select {
			case <-progress:
				_, _ = w.Write(rest)
			case <-r.Context().Done():
			}
		}))
	c := s.connect(HTTPPort)
	c.send("PUT /", "", fmt.Sprint("Content-Length: ", len(part)+len("end")))
	_, _ = io.WriteString(c, part)
	receive(t, progress)
	_, _ = io.WriteString(c, "end")
	response, err := http.ReadResponse(c.in, nil)
	if err != nil {
		t.Fatal(err)
	}
	_, _ = io.CopyN(io.Discard, response.Body, int64(len(part)))
	progress <- true
	rest, _ := io.ReadAll(response.Body)
	same(t, "the last part", string(rest), "end")
}

func TestWrongSchemeIsExplained(t *testing.T) {
	s := startSite(t, files{"main.vcl": numbered(1)}, countingOrigin(), withTLS)
	a := s.ask(HTTPSPort, "GET /", "")
	same(t, "the status", a.StatusCode, http.StatusBadRequest)
	holds(t, a.body, "this port is for https://")
	holds(t, receive(t, s.reports).Error(), "this port is for https://")

	if tls.Client(s.connect(HTTPPort), &tls.Config{ServerName: "localhost"}).Handshake() == nil {
		t.Error("the plain port shook hands")
	}
	holds(t, receive(t, s.reports).Error(), "it is TLS")
}

func TestMaxReuseIdleTime(t *testing.T) {
	s := startSite(t, files{"main.vcl": `
sub vcl_recv { return(pass); }
sub vcl_pass {
  if (req.url == "/patient") { set bereq.max_reuse_idle_time = 1h; }
  if (req.url == "/strict") { set bereq.max_reuse_idle_time = 0.000001s; }
}`}, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.RemoteAddr) }))
	first := s.get("/").body
	same(t, "the connection within the limit", s.get("/patient").body, first)
	second := s.get("/strict").body
	if second == first {
		t.Error("a connection was used beyond the limit")
	}
	same(t, "the connection with no limit", s.get("/").body, second)
}

func TestAConnectionKeepsItsNode(t *testing.T) {
	s := startSite(t, files{"main.vcl": "sub vcl_recv { error 200; }"}, nil)
	reached := map[string]bool{}
	for range 40 {
		c, nodes := s.connect(HTTPPort), map[string]bool{}
		for range 5 {
			c.send("GET /", "")
			node := s.mustRead(c).Header.Get("X-Served-By")
			nodes[node], reached[node] = true, true
		}
		c.Close()
		same(t, "the number of nodes for one connection", len(nodes), 1)
	}
	if len(reached) < 2 {
		t.Errorf("all connections reached %v", reached)
	}
}

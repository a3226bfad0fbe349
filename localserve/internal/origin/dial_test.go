package origin

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/check"
)

func TestTLSOptions(t *testing.T) {
	// The server's certificate is for example.com and 127.0.0.1.
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, tls.CipherSuiteName(r.TLS.CipherSuite)+" sni="+r.TLS.ServerName)
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.TLS = &tls.Config{MaxVersion: tls.VersionTLS12}
	server.StartTLS()
	defer server.Close()

	for _, c := range []struct {
		options check.TLS
		trusted bool
		want    string
	}{
		{check.TLS{}, false, "sni=]"},
		{check.TLS{CheckCert: true}, true, "sni=]"},
		{check.TLS{CheckCert: true}, false, "!unable to get local issuer certificate"},
		{check.TLS{CheckCert: true, SNIHostname: "a.test", CertHostname: "example.com"}, true, "sni=a.test]"},
		{
			check.TLS{CheckCert: true, SNIHostname: "example.com", CertHostname: "a.test"}, true,
			"!hostname doesn't match against certificate",
		},
		{check.TLS{MinVersion: "1.3"}, false, "!SSL handshake error"},
		{check.TLS{MaxVersion: "1.1"}, false, "!SSL handshake error"},
		{check.TLS{Ciphers: "!RC4:ECDHE-RSA-AES256-GCM-SHA384"}, false, "[TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384 sni=]"},
		{check.TLS{Ciphers: "TLS_AES_128_GCM_SHA256"}, false, "sni=]"},
		{check.TLS{Ciphers: "HIGH:!aNULL"}, false, "sni=]"},
	} {
		transport := New()
		transport.roots = x509.NewCertPool()
		if c.trusted {
			transport.roots.AddCert(server.Certificate())
		}
		f := get(server.Listener.Addr())
		f.Backend.TLS = &c.options
		if got := outcome(transport.RoundTrip(f)); !strings.HasSuffix(got, c.want) {
			t.Errorf("%+v: got %q, want %q", c.options, got, c.want)
		}
		transport.Close()
	}
}

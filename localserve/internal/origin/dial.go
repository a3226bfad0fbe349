package origin

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/internal/openssl"
	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// A destination is all that two backends must agree on to share connections,
// so that a reload keeps them.
type destination struct {
	host, port string
	secure     bool
	tls        check.TLS
}

func destinationOf(b *check.Backend) destination {
	to := destination{host: b.Host, port: b.Port}
	if b.TLS != nil {
		to.secure, to.tls = true, *b.TLS
	}
	return to
}

// dial connects and shakes hands, both within the connect timeout.
func (t *Transport) dial(to destination, wait time.Duration, fetch time.Time) (*conn, error) {
	ctx := t.life
	deadline, timer := earlier(wait, message.ConnectTimeout, fetch)
	if !deadline.IsZero() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline)
		defer cancel()
	}
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(to.host, to.port))
	if err != nil {
		return nil, dialFailure(err, timer, message.ConnectionRefused)
	}
	c := &conn{socket: socket, tcp: socket.(*net.TCPConn), pool: &t.pool, to: to}
	c.forget = context.AfterFunc(t.life, func() { _ = socket.Close() })
	c.in = wire.NewReader(c, readBuffer)
	if to.secure {
		secure := tls.Client(socket, t.tlsConfig(to))
		if err := secure.HandshakeContext(ctx); err != nil {
			c.close()
			return nil, dialFailure(err, timer, message.HandshakeFailed)
		}
		c.socket = secure
	}
	return c, nil
}

func dialFailure(err error, timer, otherwise message.Failure) error {
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return fail(timer, err)
	}
	return failure(otherwise, err)
}

func (t *Transport) tlsConfig(to destination) *tls.Config {
	config := &tls.Config{
		ServerName:   cmp.Or(to.tls.SNIHostname, to.tls.CertHostname, to.host),
		MinVersion:   tlsVersion(to.tls.MinVersion),
		MaxVersion:   tlsVersion(to.tls.MaxVersion),
		CipherSuites: cipherSuites(to.tls.Ciphers),
		// Go would check the certificate against the name that was sent,
		// and Fastly lets the two differ.
		InsecureSkipVerify: true, //nolint:gosec // VerifyConnection does it
	}
	if config.MinVersion == 0 && config.MaxVersion != 0 {
		config.MinVersion = min(config.MaxVersion, tls.VersionTLS12)
	}
	if to.tls.CheckCert {
		name := cmp.Or(to.tls.CertHostname, config.ServerName)
		config.VerifyConnection = func(state tls.ConnectionState) error {
			return t.verify(state.PeerCertificates, name)
		}
	}
	return config
}

func (t *Transport) verify(chain []*x509.Certificate, name string) error {
	options := x509.VerifyOptions{Roots: t.roots, Intermediates: x509.NewCertPool()}
	for _, certificate := range chain[1:] {
		options.Intermediates.AddCert(certificate)
	}
	if _, err := chain[0].Verify(options); err != nil {
		if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
			return fail(message.CertificateExpired, err)
		}
		return fail(message.CertificateUnknown, err)
	}
	if err := chain[0].VerifyHostname(name); err != nil {
		return fail(message.CertificateMismatch, err)
	}
	return nil
}

// tlsVersion returns 0, which is Go's default, for no version.
func tlsVersion(version string) uint16 {
	switch version {
	case "1", "1.0":
		return tls.VersionTLS10
	case "1.1":
		return tls.VersionTLS11
	case "1.2":
		return tls.VersionTLS12
	case "1.3":
		return tls.VersionTLS13
	}
	return 0
}

// cipherSuites picks the suites that an OpenSSL cipher list names. For a list
// of groups alone, such as "HIGH:!aNULL", it returns nil: Go's defaults.
func cipherSuites(list string) []uint16 {
	names := strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune(":, ", r) })
	var ids []uint16
	for _, suite := range slices.Concat(tls.CipherSuites(), tls.InsecureCipherSuites()) {
		// Go does not let the suites of TLS 1.3 be chosen.
		if slices.Contains(names, openssl.CipherName(suite.ID)) &&
			slices.Contains(suite.SupportedVersions, tls.VersionTLS12) {
			ids = append(ids, suite.ID)
		}
	}
	return ids
}

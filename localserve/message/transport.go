package message

import (
	"errors"
	"time"

	"github.com/vcl/vcl/parse/check"
)

// A Fetch is a request to an origin.
type Fetch struct {
	Request
	Backend  *check.Backend
	Timeouts check.Timeouts
	// MaxReuseIdle, if positive, rules out connections that have been idle longer.
	MaxReuseIdle time.Duration
	// Probe marks a health check, and Segment a block of segmented caching.
	Probe, Segment bool
}

// A Transport carries requests to origins.
type Transport interface {
	// RoundTrip returns once the response's headers have come. It sends the
	// headers as they are, but for the framing, and it does not close the
	// request's body. Its errors, and those of the body's stream, are or wrap
	// a [Failure].
	RoundTrip(*Fetch) (*Response, error)
}

// A Failure is why a fetch gave no response. Its text is Fastly's, and
// reaches vcl_error as obj.response.
type Failure string

// The failures.
const (
	ConnectionRefused   Failure = "connection refused"
	ConnectTimeout      Failure = "Backend unavailable, connection timeout"
	FirstByteTimeout    Failure = "first byte timeout"
	BetweenBytesTimeout Failure = "between bytes timeout"
	FetchTimeout        Failure = "fetch timeout"
	ReadError           Failure = "backend read error"
	WriteError          Failure = "backend write error"
	CertificateExpired  Failure = "certificate has expired"
	CertificateMismatch Failure = "hostname doesn't match against certificate"
	CertificateUnknown  Failure = "unable to get local issuer certificate"
	HandshakeFailed     Failure = "SSL handshake error"
	Unhealthy           Failure = "Backend is unhealthy"
	TooManyConnections  Failure = "Backend.max_conn reached"
	AllUnhealthy        Failure = "All backends failed or unhealthy"
	AllUnhealthyInRing  Failure = "All backends failed or unhealthy (chash)"
	NoQuorum            Failure = "Quorum weight not reached"
	NoBackend           Failure = "No backend defined"
	ObjectTooLarge      Failure = "Response object too large"
	HeaderOverflow      Failure = "Header overflow"
	TooManyVariants     Failure = "Too many variants"
	NoStaleObject       Failure = "No stale object available"
)

func (f Failure) Error() string { return string(f) }

// Advice says how to get past the failure on a developer's machine, or is empty.
func (f Failure) Advice() string {
	switch f {
	case CertificateUnknown:
		return "to trust a self-signed origin, give vcl serve its certificate with --origin-ca FILE.pem"
	case CertificateMismatch:
		return "reach the origin by a name that its certificate has as a subjectAltName"
	}
	return ""
}

// FailureOf returns the failure that err wraps, or else [ReadError].
func FailureOf(err error) Failure {
	if failure, ok := errors.AsType[Failure](err); ok {
		return failure
	}
	return ReadError
}

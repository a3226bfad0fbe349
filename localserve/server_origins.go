package localserve

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"

	"github.com/vcl/vcl/localserve/message"
)

// An OriginError says that no connection can be made to a backend.
// It is reported once, until the backend has answered again or the service is reloaded.
type OriginError struct {
	Backend, Addr string
	Err           error
}

func (e *OriginError) Error() string {
	// The cause says more than Fastly's name for it, which comes first.
	failure, _ := errors.AsType[message.Failure](e.Err)
	cause := strings.TrimPrefix(rootCause(e.Err).Error(), string(failure)+": ")
	if lookup, ok := errors.AsType[*net.DNSError](e.Err); ok {
		cause = "its name cannot be resolved (" + lookup.Err + ")"
	}
	return fmt.Sprintf("cannot reach backend %s at %s: %s", e.Backend, e.Addr, cause)
}

func (e *OriginError) Unwrap() error { return e.Err }

// watchedOrigins is a transport that reports the start of each outage.
type watchedOrigins struct {
	transport message.Transport
	report    func(error)
	down      sync.Map // of *check.Backend
}

func (w *watchedOrigins) RoundTrip(f *message.Fetch) (*message.Response, error) {
	resp, err := w.transport.RoundTrip(f)
	if err == nil {
		w.down.Delete(f.Backend)
	} else if isUnreachable(err) && !errors.Is(err, context.Canceled) {
		if _, known := w.down.Swap(f.Backend, true); !known {
			w.report(&OriginError{f.Backend.Name, net.JoinHostPort(f.Backend.Host, f.Backend.Port), err})
		}
	}
	return resp, err
}

func isUnreachable(err error) bool {
	switch failure, _ := errors.AsType[message.Failure](err); failure {
	case message.ConnectionRefused, message.ConnectTimeout, message.HandshakeFailed,
		message.CertificateExpired, message.CertificateMismatch, message.CertificateUnknown:
		return true
	default:
		return false
	}
}

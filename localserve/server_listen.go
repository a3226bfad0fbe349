package localserve

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/vcl/vcl/localserve/internal/admin"
	"github.com/vcl/vcl/localserve/internal/front"
)

// A Port is one of the places where a [Server] listens.
type Port uint8

// The ports.
const (
	HTTPPort Port = iota
	HTTPSPort
	AdminPort
	numPorts
)

// ErrTokenNeeded is why an admin port beyond loopback is refused without a token.
var ErrTokenNeeded = admin.ErrTokenNeeded

// A ListenError says why a port could not be opened.
type ListenError struct {
	Port Port
	Addr string
	Err  error
}

func (e *ListenError) Error() string {
	return fmt.Sprintf("cannot listen on %s: %v", e.Addr, rootCause(e.Err))
}

func (e *ListenError) Unwrap() error { return e.Err }

// rootCause strips a network error of the address and the system call.
func rootCause(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}

// Addr returns the address that a port was given, or nil if it is not open.
func (s *Server) Addr(port Port) net.Addr {
	if s.listeners[port] == nil {
		return nil
	}
	return s.listeners[port].Addr()
}

// listen opens the ports. It opens none if the admin port would be unguarded.
func (s *Server) listen() (guard admin.Guard, err error) {
	texts := [numPorts]string{HTTPPort: s.config.HTTP, HTTPSPort: s.config.HTTPS, AdminPort: s.config.Admin}
	var addrs [numPorts]*net.TCPAddr
	for port := range numPorts {
		if texts[port] == "" {
			continue
		}
		addrs[port], err = net.ResolveTCPAddr("tcp", texts[port])
		if err == nil && port == AdminPort {
			guard, err = admin.NewGuard(addrs[port].AddrPort().Addr(), s.config.AdminToken)
		}
		if err != nil {
			return guard, &ListenError{port, texts[port], err}
		}
	}
	for port := range numPorts {
		if addrs[port] == nil {
			continue
		}
		listener, err := net.ListenTCP("tcp", addrs[port])
		if err != nil {
			return guard, &ListenError{port, texts[port], err}
		}
		s.listeners[port] = listener
	}
	return guard, nil
}

func (s *Server) certificate() (tls.Certificate, error) {
	switch {
	case s.config.HTTPS == "":
		return tls.Certificate{}, nil
	case s.config.CertFile == "":
		return front.NewCertificate(s.edge.Program().Service.Domains)
	}
	certificate, err := tls.LoadX509KeyPair(s.config.CertFile, cmp.Or(s.config.KeyFile, s.config.CertFile))
	if err != nil {
		return certificate, fmt.Errorf("cannot use the certificate %s: %w", s.config.CertFile, err)
	}
	return certificate, nil
}

package project

import (
	"net"
	"slices"
	"strings"
)

// ServesHost reports whether a Host header names one of the service's domains,
// which may be wildcards. A service that lists none answers for any.
func (s *Service) ServesHost(host string) bool {
	if len(s.Domains) == 0 {
		return true
	}
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	_, parent, _ := strings.Cut(host, ".")
	return slices.ContainsFunc(s.Domains, func(domain string) bool {
		return strings.EqualFold(domain, host) || strings.EqualFold(domain, "*."+parent)
	})
}

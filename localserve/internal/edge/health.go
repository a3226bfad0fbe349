package edge

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// Health says who decides whether a backend is healthy.
type Health uint8

// The kinds of health.
const (
	Probed Health = iota
	Up
	Down
)

// healthy weighs a forced health against the probes. The caller holds o.mu.
func (o *originState) healthy() bool {
	if o.forced != Probed || o.probes.probe == nil {
		return o.forced != Down
	}
	successes := 0
	for _, ok := range o.probes.results {
		if ok {
			successes++
		}
	}
	return successes >= o.probes.probe.Threshold
}

// SetHealth forces the health of a backend or a shield POP, or leaves it to probes again.
func (e *Edge) SetHealth(name string, health Health) error {
	v := e.current.Load()
	if v == nil {
		return errors.New("no service is loaded")
	}
	var known []string
	for i, b := range v.checked.Backends {
		switch o := v.origins[i]; {
		case b.IsShield() && namesShield(name, b):
			e.pop(b.Director.POP).down.Store(health == Down)
			return nil
		case b.Name == name:
			o.mu.Lock()
			o.forced = health
			o.mu.Unlock()
			return nil
		}
		known = append(known, displayName(b))
	}
	if near := diag.Nearest(name, slices.Values(known)); near != "" {
		return fmt.Errorf("no backend or shield is called %s; did you mean %s?", name, near)
	}
	return fmt.Errorf("no backend or shield is called %s; the service has: %s", name, strings.Join(known, ", "))
}

// namesShield takes the POP's code, or its director's name with or without TLS.
func namesShield(name string, b *check.Backend) bool {
	const tls = "ssl_"
	return strings.TrimPrefix(name, tls) == strings.TrimPrefix(b.Name, tls) || strings.EqualFold(name, b.Director.POP)
}

func displayName(b *check.Backend) string {
	if b.IsShield() {
		return b.Director.POP
	}
	return b.Name
}

// A BackendStatus describes an origin or a shield POP.
type BackendStatus struct {
	Name, Address   string
	Shield, Healthy bool
	Forced          Health
}

// Backends describes the service's origins and shields.
func (e *Edge) Backends() []BackendStatus {
	v := e.current.Load()
	if v == nil {
		return nil
	}
	var all []BackendStatus
	for i, b := range v.checked.Backends {
		switch o := v.origins[i]; {
		case b.IsShield() && slices.ContainsFunc(all, func(s BackendStatus) bool { return s.Name == displayName(b) }):
		case b.IsShield() && e.pop(b.Director.POP).down.Load():
			all = append(all, BackendStatus{Name: displayName(b), Shield: true, Forced: Down})
		case b.IsShield():
			all = append(all, BackendStatus{Name: displayName(b), Shield: true, Healthy: true})
		case b.Director == nil:
			o.mu.Lock()
			all = append(all, BackendStatus{Name: b.Name, Address: address(b), Healthy: o.healthy(), Forced: o.forced})
			o.mu.Unlock()
		}
	}
	return all
}

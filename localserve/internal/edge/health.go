package edge

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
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

// A probeWindow holds the latest results of a backend's health check.
type probeWindow struct {
	probe   *check.Probe // or nil
	address string
	results []bool // oldest first
	due     time.Time
	running bool
}

// configure starts the window afresh if the check is not the same as before.
func (w *probeWindow) configure(b *check.Backend) {
	if w.address == address(b) && reflect.DeepEqual(w.probe, b.Probe) {
		return
	}
	*w = probeWindow{probe: b.Probe, address: address(b)}
	for i := 0; b.Probe != nil && i < min(b.Probe.Initial, b.Probe.Window); i++ {
		w.record(true)
	}
}

func (w *probeWindow) record(ok bool) {
	w.results = append(w.results, ok)
	w.results = w.results[max(len(w.results)-w.probe.Window, 0):]
}

// healthy needs the lock.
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

// RunProbes sends the health checks that are due. After a jump of the clock it
// makes up for those it missed, as far as the window remembers.
func (e *Edge) RunProbes() {
	v := e.current.Load()
	if v == nil {
		return
	}
	for i, backend := range v.checked.Backends {
		o := v.origins[i]
		if probe, count := o.dueProbes(e.config.Now()); count > 0 {
			e.config.Scheduler.Go(func() {
				for left := count - 1; left >= 0; left-- {
					o.recordProbe(probe, e.sendProbe(backend, probe), left > 0)
				}
			})
		}
	}
}

func (o *originState) dueProbes(now time.Time) (*check.Probe, int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	w := &o.probes
	if w.probe == nil || w.running || now.Before(w.due) {
		return nil, 0
	}
	if w.due.IsZero() {
		w.due = now
	}
	interval := max(w.probe.Interval, time.Millisecond)
	count := now.Sub(w.due)/interval + 1
	w.due, w.running = w.due.Add(count*interval), true
	return w.probe, max(min(int(count), w.probe.Window), 1)
}

func (o *originState) recordProbe(probe *check.Probe, ok, more bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.probes.probe == probe { // or a reload has replaced it
		o.probes.record(ok)
		o.probes.running = more
	}
}

func (e *Edge) sendProbe(b *check.Backend, probe *check.Probe) bool {
	limit := probe.Timeout
	fetch := &message.Fetch{
		Request:  probeRequest(probe.Request),
		Backend:  b,
		Timeouts: check.Timeouts{Connect: limit, FirstByte: limit, BetweenBytes: limit, Fetch: limit},
		Probe:    true,
	}
	response, err := e.config.Transport.RoundTrip(fetch)
	if err != nil {
		return false
	}
	response.Body.Close()
	return response.Status == probe.ExpectedStatus
}

func probeRequest(lines []string) message.Request {
	r := message.Request{Method: "GET", URL: "/", Proto: "HTTP/1.1"}
	for i, line := range lines {
		if words := strings.Fields(line); i == 0 && len(words) >= 2 {
			r.Method, r.URL = words[0], words[1]
		} else if name, value, ok := strings.Cut(line, ":"); ok {
			r.Header.Add(message.NewName(name), strings.TrimSpace(value))
		}
	}
	return r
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
		case b.IsShield() && (b.Name == name || strings.EqualFold(b.Director.POP, name)):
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

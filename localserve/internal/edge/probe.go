package edge

import (
	"reflect"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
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

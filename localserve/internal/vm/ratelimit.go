package vm

import (
	"math"
	"time"

	"github.com/vcl/vcl/parse/builtin"
)

// Fastly's bounds on the arguments of ratelimit.*.
const (
	maxEntryBytes = 256
	maxDelta      = 100_000
)

type (
	rateCounter struct{ ledger[tally] }
	penaltyBox  struct{ ledger[void] }
)

// A tally is one entry's increments in each second of a minute.
type tally struct {
	latest  int64 // as Unix time
	seconds [60]uint32
}

func (t *tally) at(second int64) *uint32 { return &t.seconds[(second%60+60)%60] }

func (t *tally) add(now, delta int64) {
	now = max(now, t.latest) // a request may be overtaken after it has read the clock
	for second := max(t.latest+1, now-59); second <= now; second++ {
		*t.at(second) = 0
	}
	t.latest = now
	*t.at(now) = uint32(min(int64(*t.at(now))+delta, math.MaxUint32))
}

func (t *tally) since(first int64) (sum int64) {
	for second := max(first, t.latest-59); second <= t.latest; second++ {
		sum += int64(*t.at(second))
	}
	return sum
}

// bucket counts in steps of ten seconds by the clock, the present one included.
func (t *tally) bucket(now, window int64) int64 { return t.since(now - now%10 + 10 - window) }

func (t *tally) rate(now, window int64) float64 {
	return float64(t.since(now+1-window)) / float64(window)
}

// A countedEntry is the entry of which ratecounter.NAME.* speak.
type countedEntry struct {
	counter *rateCounter
	entry   string
}

// lastCounted returns the tally of the entry that this request last incremented.
func (r *rateCounter) lastCounted(c *Context) (t tally) {
	for _, counted := range c.counted {
		if counted.counter == r {
			t, _ = r.read(c, counted.entry)
		}
	}
	return t
}

func (r *rateCounter) increment(c *Context, entry string, delta int64) (after tally) {
	now := c.Host.Now().Unix()
	r.write(c, entry, time.Minute, func(t *tally) {
		t.add(now, delta)
		after = *t
	})
	for i := range c.counted {
		if c.counted[i].counter == r {
			c.counted[i].entry = entry
			return after
		}
	}
	c.counted = append(c.counted, countedEntry{r, entry})
	return after
}

func rateLimitFunctions() []function {
	return []function{
		{"ratelimit.check_rate", checkRates(1)},
		{"ratelimit.check_rates", checkRates(2)},
		{"ratelimit.penaltybox_add", call3(penalize)},
		{"ratelimit.penaltybox_has", call2(isPenalized)},
		{"ratelimit.ratecounter_increment", call3(incrementCounter)},
	}
}

// require sets EINVAL unless arguments are valid.
func (c *Context) require(valid bool) bool {
	if !valid {
		c.failWith(codeInvalid)
	}
	return valid
}

func isEntry(entry string) bool { return len(entry) <= maxEntryBytes }
func isDelta(delta int64) bool  { return 0 <= delta && delta <= maxDelta }

func incrementCounter(c *Context, r *rateCounter, entry string, delta int64) int64 {
	if !c.require(isEntry(entry) && isDelta(delta)) {
		return 0
	}
	t := r.increment(c, entry, delta)
	return t.bucket(t.latest, 60)
}

func penalize(c *Context, box *penaltyBox, entry string, ttl time.Duration) void {
	if c.require(isEntry(entry)) {
		box.write(c, entry, min(max(ttl.Round(time.Minute), time.Minute), time.Hour), func(*void) {})
	}
	return void{}
}

func isPenalized(c *Context, box *penaltyBox, entry string) bool {
	_, held := box.read(c, entry)
	return c.require(isEntry(entry)) && held
}

// A rateLimit is four of the arguments of ratelimit.check_rate.
type rateLimit struct {
	counter              expr[*rateCounter]
	delta, window, limit expr[int64]
}

// count increments the entry, and reports whether it is then over the limit.
func (l rateLimit) count(c *Context, entry string) bool {
	delta, window := l.delta(c), l.window(c)
	isWindow := window == 1 || window == 10 || window == 60
	if !c.require(isEntry(entry) && isDelta(delta) && isWindow) {
		return false
	}
	t := l.counter(c).increment(c, entry, delta)
	return t.rate(t.latest, window) > float64(l.limit(c))
}

// checkRates takes an entry, that many limits, a penalty box and a TTL.
func checkRates(counters int) binding {
	params := []builtin.Type{builtin.String}
	for range counters {
		params = append(params, builtin.RateCounter, builtin.Integer, builtin.Integer, builtin.Integer)
	}
	return bound(func(args []operand) expr[bool] {
		var limits []rateLimit
		entryOf, rest := as[string](args[0]), args[1:]
		for ; len(limits) < counters; rest = rest[4:] {
			limits = append(limits, rateLimit{
				as[*rateCounter](rest[0]), as[int64](rest[1]), as[int64](rest[2]), as[int64](rest[3]),
			})
		}
		boxOf, ttl := as[*penaltyBox](rest[0]), as[time.Duration](rest[1])
		return func(c *Context) bool {
			entry, box, over := entryOf(c), boxOf(c), false
			for _, limit := range limits {
				over = limit.count(c, entry) || over
			}
			if over {
				penalize(c, box, entry, ttl(c))
			}
			return isPenalized(c, box, entry)
		}
	}, append(params, builtin.PenaltyBox, builtin.RTime)...)
}

package vm

import (
	"strconv"
	"testing"
	"time"

	"github.com/vcl/vcl/parse/builtin"
)

const limiters = "ratecounter r {} ratecounter slow {} penaltybox box {}"

func TestCounterWindows(t *testing.T) {
	p := compileRecv(t, limiters, `log ratecounter.r.bucket.60s;
		log ratelimit.ratecounter_increment(r, "k", 30) " " ratecounter.r.bucket.10s " " ratecounter.r.bucket.20s;
		log ratecounter.r.rate.1s " " ratecounter.r.rate.10s " " ratecounter.r.rate.60s;`)
	w := newWorld()
	for _, step := range []struct {
		wait time.Duration
		want string
	}{
		{9 * time.Second, "0|30 30 30|30.000 3.000 0.500"},
		{time.Second, "0|60 30 60|30.000 6.000 1.000"}, // a new bucket, but the same window
		{55 * time.Second, "0|60 30 30|30.000 3.000 1.500"},
		{time.Hour, "0|30 30 30|30.000 3.000 0.500"},
	} {
		w.now = w.now.Add(step.wait)
		expect(t, w.now.Format(time.TimeOnly), w.recv(p), step.want)
	}
}

func TestPenalties(t *testing.T) {
	store := NewStore()
	checked := checkRecv(t, serviceOf(limiters), `ratelimit.check_rate(client.ip, r, 5, 1, 10, box, 100s)`)
	p, w := deploy(t, checked, store), newWorld()
	expect(t, "up to the limit and over it", w.recv(p)+w.recv(p)+w.recv(p), "001")

	elsewhere := w.request(new(Context))
	elsewhere.Server = &Server{POP: "IAD"}
	expect(t, "at another POP", w.run(p, elsewhere, builtin.Recv), "0")

	p, w.now = deploy(t, checked, store), w.now.Add(119*time.Second)
	expect(t, "after a deploy, within the rounded TTL", w.recv(p), "1")
	w.now = w.now.Add(time.Second)
	expect(t, "after the TTL", w.recv(p), "0")
}

func TestTwoRates(t *testing.T) {
	p, w := compileRecv(t, limiters, `ratelimit.check_rates("k", r, 1, 1, 10, slow, 60, 10, 10, box, 1m)`), newWorld()
	expect(t, "the second limit", w.recv(p)+w.recv(p), "01")
}

func TestBadRateArguments(t *testing.T) {
	for _, call := range []string{
		`ratelimit.check_rate("k", r, 100, randomint(5, 5), 10, box, 1m)`,
		`ratelimit.check_rate(randomstr(257), r, 100, 1, 10, box, 1m)`,
		`ratelimit.ratecounter_increment(r, "k", randomint(-1, -1))`,
	} {
		expect(t, call, newWorld().recv(compileRecv(t, limiters, call+` " " fastly.error`)), "0 EINVAL")
	}
}

func TestLedgerIsBounded(t *testing.T) {
	var box penaltyBox
	w := newWorld()
	c := w.request(new(Context))
	for i := range maxEntries + 1 {
		penalize(c, &box, strconv.Itoa(i), time.Minute)
	}
	expect(t, "entries", len(box.entries), maxEntries)
	expect(t, "the oldest", isPenalized(c, &box, "0"), false)
	expect(t, "the next", isPenalized(c, &box, "1"), true)
	w.now = w.now.Add(time.Minute)
	penalize(c, &box, "new", time.Minute)
	expect(t, "entries once the others have expired", len(box.entries), 1)
}

func TestOvertakenIncrementLosesNothing(t *testing.T) {
	var counts tally
	for _, second := range []int64{100, 101, 100, 101} {
		counts.add(second, 1)
	}
	expect(t, "the sum", counts.since(100), 4)
}

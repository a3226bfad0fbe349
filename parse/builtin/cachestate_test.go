package builtin_test

import (
	"testing"

	"github.com/vcl/vcl/parse/builtin"
)

func TestCacheState(t *testing.T) {
	for _, c := range []struct {
		state, text, base builtin.CacheState
		cached, synthetic bool
	}{
		{builtin.CacheHit.Refreshed().Waited().Clustered(), "HIT-REFRESH-WAIT-CLUSTER", "HIT", true, false},
		{builtin.CacheHitStale.Clustered(), "HIT-STALE-CLUSTER", "HIT-STALE", true, false},
		{builtin.CacheHitSynth.Clustered(), "HIT-SYNTH-CLUSTER", "HIT-SYNTH", false, true},
		{builtin.CacheHitPass, "HITPASS", "HITPASS", false, false},
		{builtin.CacheMiss.Waited(), "MISS-WAIT", "MISS", false, false},
		{builtin.CacheErrorLostHeader, "ERROR-LOSTHDR", "ERROR-LOSTHDR", false, true},
	} {
		if s := c.state; s != c.text || s.Base() != c.base || s.IsCached() != c.cached ||
			s.IsSynthetic() != c.synthetic {
			t.Errorf("%s: base %s, cached %t, synthetic %t; want %+v", s, s.Base(), s.IsCached(), s.IsSynthetic(), c)
		}
	}
}

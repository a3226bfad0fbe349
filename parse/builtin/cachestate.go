package builtin

import "strings"

// A CacheState is a value of fastly_info.state: one of the constants below,
// and then any of the suffixes -REFRESH, -WAIT and -CLUSTER, in that order.
type CacheState string

// The cache states, without suffixes.
const (
	CacheNone            CacheState = "NONE"
	CacheHit             CacheState = "HIT"
	CacheHitStale        CacheState = "HIT-STALE"
	CacheHitSynth        CacheState = "HIT-SYNTH" // from vcl_error, with a status below 400
	CacheHitPass         CacheState = "HITPASS"   // only until vcl_pass ends
	CacheMiss            CacheState = "MISS"
	CachePass            CacheState = "PASS"
	CacheUpgrade         CacheState = "UPGRADE"
	CacheError           CacheState = "ERROR"
	CacheErrorLostHeader CacheState = "ERROR-LOSTHDR"
	CacheBackgroundPass  CacheState = "BG-ERROR-PASS"
	CacheBackgroundError CacheState = "BG-ERROR-ERROR"
)

const (
	refreshSuffix = "-REFRESH"
	waitSuffix    = "-WAIT"
	clusterSuffix = "-CLUSTER"
)

// Refreshed returns s for an object that a 304 confirmed.
func (s CacheState) Refreshed() CacheState { return s + refreshSuffix }

// Waited returns s for a request that was on a waiting list.
func (s CacheState) Waited() CacheState { return s + waitSuffix }

// Clustered returns s for a request that went on to a fetch node.
func (s CacheState) Clustered() CacheState { return s + clusterSuffix }

// Unclustered returns s without -CLUSTER, which depends on the node that was asked.
func (s CacheState) Unclustered() CacheState { return s.without(clusterSuffix) }

// Base returns s without its suffixes.
func (s CacheState) Base() CacheState {
	return s.Unclustered().without(waitSuffix).without(refreshSuffix)
}

// IsCached reports whether the answer was a stored object, fresh or stale.
func (s CacheState) IsCached() bool { return s.Base() == CacheHit || s.Base() == CacheHitStale }

// IsSynthetic reports whether the edge made up the answer.
func (s CacheState) IsSynthetic() bool {
	base := s.Base()
	return base == CacheHitSynth || base == CacheError || base == CacheErrorLostHeader
}

func (s CacheState) without(suffix string) CacheState {
	return CacheState(strings.TrimSuffix(string(s), suffix))
}

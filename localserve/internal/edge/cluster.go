package edge

import (
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
)

// clusters reports whether a lookup that fails here goes on to a fetch node.
func (tx *transaction) clusters() bool {
	switch {
	case tx.Route.OnFetchNode, len(tx.node.pop.nodes) < 2, tx.edge.config.NoClustering:
		return false
	case tx.Req.Header.Has(hNoShield):
		return false
	}
	byDefault := tx.Req.Restarts == 0 && isGetOrHead(tx.Req.Method)
	return byDefault || tx.Req.Header.Has(hForceShield)
}

// handOff gives the key's fetch node a copy of the request, and takes back
// only the response.
func handOff(tx *transaction) state {
	target, secondary := tx.node.pop.owners(tx.key())
	standIn := target == tx.node
	if standIn {
		target = secondary
	}
	remote := tx.fork(target)
	defer remote.end()
	remote.sender, remote.standIn = tx, standIn
	tx.node.sign(&remote.Req.Header, tx.Req.XID)
	remote.Route.Visits++
	remote.Route.VisitsHere++
	remote.Route.OnFetchNode = true

	tx.record.mark(trace.HandOff)
	remote.record.arrival(target)
	remote.drive(lookup)
	tx.record.arrival(tx.node)
	tx.record.mark(trace.HandBack)

	tx.takeResponse(remote)
	if remote.resume == nil {
		return nil
	}
	return tx.resumeOnDeliveryNode(remote.resume)
}

// resumeOnDeliveryNode returns next, a state that only a delivery node with a client can run.
// A fetch node stops there and leaves it to the sender, and a background
// fetch has done its job.
func (tx *transaction) resumeOnDeliveryNode(next state) state {
	if tx.sender == nil && !tx.Req.IsBackgroundFetch {
		return next
	}
	tx.resume = next
	return nil
}

func (tx *transaction) takeResponse(remote *transaction) {
	header := tx.Obj.Header
	tx.Obj = remote.Obj
	tx.Obj.Header, tx.Obj.Synthetic = append(header[:0], remote.Obj.Header...), nil
	tx.Obj.Hits = min(tx.Obj.Hits, 1) // hits are counted by node
	tx.Resp.Stale, tx.Resp.StaleIsError = remote.Resp.Stale, remote.Resp.StaleIsError
	tx.Resp.StaleIsRevalidating = remote.Resp.StaleIsRevalidating
	tx.Resp.LocallyGenerated = remote.Resp.LocallyGenerated
	tx.Beresp.Backend, tx.Beresp.Answered = remote.Beresp.Backend, remote.Beresp.Answered
	tx.Bereq.HeaderBytes, tx.Bereq.BodyBytes = remote.Bereq.HeaderBytes, remote.Bereq.BodyBytes
	tx.Abort = remote.Abort

	tx.answer = remote.answer
	tx.answer.body = take(&remote.answer.body)
	if held := tx.answer.shareable; held.Object != nil && tx.Abort == nil {
		held.Hits, held.LastUse = tx.Obj.Hits, tx.now()
		tx.entry.store(tx.Req.Header, held)
	}
	tx.entry.release()

	tx.Route.Clustered = true
	tx.outcome.refreshed = remote.outcome.refreshed
	tx.outcome.waited = tx.outcome.waited || remote.outcome.waited
	tx.outcome.clustered = true
	tx.setCacheState(remote.outcome.result)
}

// sign adds this node to the headers of a request that it forwards.
func (n *node) sign(h *message.Header, xid uint64) {
	appendItem(h, hFastlyFF, n.hop)
	appendItem(h, hCDNLoop, "Fastly")
	appendItem(h, hVarnish, strconv.FormatUint(xid, 10))
}

// countVisits returns how many of this service's nodes a request has passed,
// and how many of those are in the POP. A client's forgeries do not count.
func countVisits(h message.Header, popCode string) (all, there int) {
	hops, ok := h.Joined(hFastlyFF)
	if !ok {
		return 0, 0
	}
	prefix := serviceHash() + "!"
	for hop := range strings.SplitSeq(hops, ",") {
		if rest, ours := strings.CutPrefix(strings.TrimSpace(hop), prefix); ours {
			all++
			if code, _, _ := strings.Cut(rest, "!"); code == popCode {
				there++
			}
		}
	}
	return all, there
}

// hasLooped reports whether the request has been through this POP before.
// It must not wait on the claims that it left there.
func hasLooped(route *vm.Route) bool {
	if route.OnFetchNode {
		return route.VisitsHere > 1
	}
	return route.VisitsHere > 0
}

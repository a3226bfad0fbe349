package edge

import (
	"net/http"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// upgrade hands a WebSocket to the backend. No more VCL runs, not even vcl_log.
func upgrade(tx *transaction) state {
	tx.setCacheState(builtin.CacheUpgrade)
	tx.passing = true
	tx.prepareBereq()
	if protocol, ok := tx.Req.Header.Lookup(hUpgrade); ok {
		tx.Bereq.Header.Add(hConnection, "Upgrade")
		tx.Bereq.Header.Add(hUpgrade, protocol)
	}
	response, err := tx.roundTrip()
	if err != nil {
		tx.refuse(http.StatusServiceUnavailable, string(message.FailureOf(err)), err.Error())
		return nil
	}
	tx.Resp.Status, tx.Resp.Reason = response.Status, response.Reason
	copyHeader(&tx.Resp.Header, response.Header)
	if response.Tunnel == nil {
		hopByHop.dropFrom(&tx.Resp.Header)
	}
	tx.response.Tunnel = response.Tunnel
	tx.send(response.Body)
	return nil
}

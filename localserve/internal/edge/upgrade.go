package edge

import (
	"net/http"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

// upgrade hands a WebSocket to the backend. No more VCL runs, not even vcl_log.
func upgrade(tx *transaction) state {
	tx.setCacheState(builtin.CacheUpgrade)
	tx.fetcher = tx.newFetcher()
	tx.fetcher.prepareUpgrade()
	response, err := tx.fetcher.roundTrip()
	if err != nil {
		tx.refuse(http.StatusServiceUnavailable, string(message.FailureOf(err)), err.Error())
		return nil
	}
	tx.delivery.relay(response)
	return nil
}

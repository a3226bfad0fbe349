package edge

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
)

// purgeMethod is how VCL sees a PURGE request.
const purgeMethod = "FASTLYPURGE"

// purge removes the request's key from every node of every POP.
func purge(tx *transaction) state {
	status, body := http.StatusUnauthorized, `{"msg":"Provided credentials are missing or invalid"}`
	inbound := &tx.delivery.inbound
	if inbound.authorised || mayPurge(tx.Req.Header, tx.edge.config.PurgeToken) {
		soft := tx.Req.Header.Has(hSoftPurge)
		tx.edge.memory.PurgeDigest(tx.Req.Digest, cache.Purge{Soft: soft, Now: tx.now()})
		inbound.purgeID = tx.edge.nextPurgeID()
		status, body = http.StatusOK, `{"status":"ok","id":"`+inbound.purgeID+`"}`
		tx.record.note("purges the key everywhere")
	}
	tx.newErrorObject(status, "")
	tx.Obj.Header.Unset(hRetryAfter)
	tx.Obj.Header.Add(hContentType, "application/json")
	tx.answer.body = message.Body{Bytes: []byte(body)}
	tx.Resp.LocallyGenerated = true
	return deliver
}

// mayPurge reports whether a request has the key, if VCL demands one.
// With no token, any key will do.
func mayPurge(h message.Header, token string) bool {
	if !h.Has(hPurgeRequiresAuth) {
		return true
	}
	key := h.Get(hFastlyKey)
	if key == "" {
		return false
	}
	return token == "" || subtle.ConstantTimeCompare([]byte(key), []byte(token)) == 1
}

func (e *Edge) nextPurgeID() string {
	return fmt.Sprintf("1001-%d-%d", e.config.Now().Unix(), e.purges.Add(1))
}

// PurgeURL sends an authorised PURGE through the service, since only its VCL
// knows the key.
func (e *Edge) PurgeURL(host, url string, secure, soft bool) (id string, err error) {
	if e.current.Load() == nil {
		return "", errors.New("no service is loaded")
	}
	request := &message.Request{
		Method: "PURGE", URL: url, Proto: "HTTP/1.1", Header: message.Header{{Name: hHost, Value: host}},
	}
	if soft {
		request.Header.Add(hSoftPurge, "1")
	}
	client := vm.Client{Addr: loopback(), Local: loopback(), Requests: 1, IsTLS: secure}
	inbound := &inboundRequest{request: request, client: client, authorised: true}
	var captured captureResponder
	_, id = e.serveOwn(e.anyNode(e.home), inbound, &captured)
	captured.response.Body.Close()
	if id == "" {
		return "", fmt.Errorf("the service did not let the purge through: it answered %d %s",
			captured.response.Status, captured.response.Reason)
	}
	return id, nil
}

// PurgeKey purges every object that carries a surrogate key.
func (e *Edge) PurgeKey(key string, soft bool) (id string) {
	e.memory.PurgeSurrogateKey(key, cache.Purge{Soft: soft, Now: e.config.Now()})
	return e.nextPurgeID()
}

// PurgeAll changes req.vcl.generation. As on Fastly it removes nothing, so a
// key that leaves the generation out survives.
func (e *Edge) PurgeAll() { e.generation.Add(1) }

// Generation returns req.vcl.generation.
func (e *Edge) Generation() int64 { return e.generation.Load() }

package edge

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
)

var errBlocksDiffer = errors.New("the object changed between its blocks")

// segmented answers from blocks, each of which an inner request looks up and
// delivers. This outer request only joins them, with the first one's headers.
func segmented(tx *transaction) state {
	s := &tx.Segment
	if s.BlockSize <= 0 {
		s.BlockSize = vm.DefaultBlockSize
	}
	s.BlockSize = min(s.BlockSize, builtin.MaxObject)
	s.Active, s.Low, s.High = true, 0, -1
	ranges := tx.Req.Header.Get(hRange)
	if strings.HasPrefix(ranges, "bytes=-") || strings.Contains(ranges, ",") {
		s.Outer, s.Error = true, "segmented caching serves neither a suffix range nor several ranges"
		tx.setCacheState(builtin.CacheError)
		tx.refuse(http.StatusNotImplemented, "Unsupported client range", s.Error)
		return log
	}
	if wanted, ok := parseRange(ranges); ok && wanted.first <= wanted.last {
		s.IsRange, s.IsOpenEnded, s.Low = true, wanted.last == openEnded, wanted.first
		if !s.IsOpenEnded {
			s.High = wanted.last
		}
	}
	blocks := &blockReader{tx: tx, restarts: tx.Req.Restarts}
	first := blocks.fetch(s.Low / s.BlockSize)
	tx.Resp.Status, tx.Resp.Reason, tx.Resp.FirstByte = first.Status, first.Reason, tx.now()
	copyHeader(&tx.Resp.Header, first.Header)

	var body message.Body
	if length, ok := completeLength(&first); ok {
		s.CompleteLength, s.Blocks = length, (length+s.BlockSize-1)/s.BlockSize
		body = blocks.join(first)
	} else {
		tx.record.note("gives up segmented caching, since the answer is no 206")
		s.Cancelled = true
		body = tx.delivery.ranger().cutRange(first.Body)
	}
	if inbound := &tx.delivery.inbound; inbound.relayed || inbound.outermost != nil {
		body = inMemory(body) // a captureResponder's owner reads it after this transaction has ended
	}
	tx.delivery.send(tx.delivery.compressByHint(body))
	s.Outer, s.Completed = true, !s.Cancelled && s.Error == "" && tx.Resp.Sent.Complete
	return log
}

// blockRange returns the Range header that asks for a block, counted from 1.
// Block 0 is the whole object, and has none.
func blockRange(block, size int64) string {
	if block == 0 {
		return ""
	}
	return fmt.Sprintf("bytes=%d-%d", (block-1)*size, block*size-1)
}

// completeLength returns the length of the object that a 206 is a part of.
func completeLength(r *message.Response) (int64, bool) {
	_, text, _ := strings.Cut(r.Header.Get(hContentRange), "/")
	length, err := strconv.ParseInt(text, 10, 64)
	return length, r.Status == http.StatusPartialContent && err == nil && length > 0
}

// A blockReader reads a range of an object, one inner request at a time.
type blockReader struct {
	tx      *transaction
	left    byteRange
	etag    string
	fetched int
	// restarts is the count that each inner request starts with.
	restarts int
	// first is the block that told the object's length, until it is used.
	first       *message.Response
	firstNumber int64
	current     io.ReadCloser
}

// fetch runs an inner request for the block with that number, from 0.
func (b *blockReader) fetch(number int64) message.Response {
	tx := b.tx
	var captured captureResponder
	inner := tx.fork(tx.node)
	defer inner.end()
	inner.block = number + 1
	outer := &tx.delivery.inbound
	inner.deliverTo(&inboundRequest{request: outer.request, client: outer.client, relayed: outer.relayed}, &captured)
	inner.Req.Restarts = b.restarts
	inner.Segment.Inner, inner.Segment.Block = true, number
	inner.drive(lookup)
	if b.fetched++; b.fetched == 1 {
		b.firstNumber = number
		tx.outcome, tx.Route.CacheState, tx.Req.Restarts = inner.outcome, inner.Route.CacheState, inner.Req.Restarts
	}
	return captured.response
}

// join makes resp describe what the client asked for, and returns that.
func (b *blockReader) join(first message.Response) message.Body {
	tx, s := b.tx, &b.tx.Segment
	b.first, b.etag = &first, first.Header.Get(hETag)
	b.left = byteRange{0, s.CompleteLength - 1}
	tx.Resp.Status, tx.Resp.Reason = http.StatusOK, http.StatusText(http.StatusOK)
	tx.Resp.Header.Unset(hContentRange)
	tx.Resp.Header.Set(hContentLength, strconv.FormatInt(s.CompleteLength, 10))
	tx.delivery.answerConditional()
	needed := tx.Resp.Status == http.StatusOK
	if wanted, ok := tx.delivery.ranger().wantedRange(); ok && needed {
		b.left, needed = tx.delivery.ranger().answerRange(wanted, s.CompleteLength)
	}
	if !needed {
		b.Close()
		return message.Body{}
	}
	s.RoundedLow = b.left.first / s.BlockSize * s.BlockSize
	s.RoundedHigh = (b.left.last/s.BlockSize+1)*s.BlockSize - 1
	return message.Body{Stream: b, Length: b.left.length()}
}

func (b *blockReader) Read(p []byte) (int, error) {
	for b.left.length() > 0 {
		if b.current == nil {
			if err := b.advance(); err != nil {
				b.tx.Segment.Error = err.Error()
				return 0, err
			}
		}
		n, err := b.current.Read(p)
		b.left.first += int64(n)
		if err == io.EOF {
			b.current.Close()
			b.current, err = nil, nil
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.EOF
}

// advance opens the block that holds the next byte.
func (b *blockReader) advance() error {
	tx, s := b.tx, &b.tx.Segment
	number := b.left.first / s.BlockSize
	start := number * s.BlockSize
	var block message.Response
	if b.first != nil && number == b.firstNumber {
		block, b.first = *b.first, nil
	} else {
		block = b.fetch(number)
	}
	length, isPart := completeLength(&block)
	aligned := strings.HasPrefix(block.Header.Get(hContentRange), fmt.Sprintf("bytes %d-", start))
	switch {
	case !isPart || !aligned:
		block.Body.Close()
		return fmt.Errorf("block %d came as %d %s", number, block.Status, block.Reason)
	case length != s.CompleteLength || block.Header.Get(hETag) != b.etag:
		block.Body.Close()
		tx.edge.memory.PurgeDigest(tx.Req.Digest, cache.Purge{})
		s.Autopurged = true
		return errBlocksDiffer
	}
	last := min(b.left.last, start+s.BlockSize-1)
	b.current = &window{asStream(block.Body), b.left.first - start, last - b.left.first + 1}
	return nil
}

func (b *blockReader) Close() error {
	if b.first != nil {
		take(&b.first.Body).Close()
	}
	if b.current != nil {
		return b.current.Close()
	}
	return nil
}

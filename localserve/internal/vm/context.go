// Package vm compiles a checked program to Go closures, and runs them.
//
// Names are resolved once, when a program is compiled: nothing is looked up or
// boxed for a request. The state machine fills a [Context], runs a state on it,
// and reads back what VCL decided.
package vm

import (
	"crypto/sha256"
	"crypto/tls"
	"math"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// ServiceID is req.service_id.
const ServiceID = "LocalService0000000000"

// DefaultBlockSize is segmented_caching.block_size until VCL sets it.
const DefaultBlockSize = 1 << 20

// noCap is the value of a cap on staleness that VCL has not lowered.
const noCap time.Duration = math.MaxInt64

// A Host is what VCL can ask of the machine that it runs on.
type Host interface {
	Now() time.Time
	Rand() *rand.Rand
	// Healthy reports on a backend, a director or a shield.
	Healthy(*check.Backend) bool
	// Connections returns how many fetches are under way to a backend.
	Connections(*check.Backend) int
	// CanShield reports whether a backend is a healthy shield POP
	// that the request has not visited.
	CanShield(*check.Backend) bool
	// StaleExists reports whether this node has a stale object that it may serve.
	StaleExists() bool
	// Log takes the line of a log statement.
	Log(line string)
	// EarlyHints sends a 103 response with these headers, if the client can take one.
	EarlyHints(message.Header)
}

// A Context is all that VCL can see of one request on one node.
type Context struct {
	Host  Host
	Trace *trace.Trace // or nil

	Client Client
	Server *Server
	Route  Route
	Req    Request
	Bereq  BackendRequest
	Beresp BackendResponse
	Obj    Object
	Resp   Response
	// Segment is set in segmented caching.
	Segment Segment

	// Raised is what the last error statement asked for. Response is empty
	// when it named none.
	Raised struct {
		Status   int
		Response string
	}
	// Abort says why a state was cut short, or is nil. The request must then
	// end with a 503, without vcl_error.
	Abort error

	memory
	machine
}

// Client is the far end of the request's connection.
type Client struct {
	Addr     netip.AddrPort
	Local    netip.AddrPort
	Requests int
	// IsTLS may be true without TLS, for a request that was only marked so.
	IsTLS bool
	TLS   *tls.ConnectionState
	// POP is set if the client is one of our own nodes, and says where that is.
	POP string
	// Country, if set, is where the request's first client is taken to be.
	Country string
	// Identity is client.identity once VCL has set it.
	Identity string
}

// Server is the node.
type Server struct {
	POP      string // such as "LHR"
	Hostname string // such as "cache-lhr1001"
	Identity string // such as "cache-lhr1001-LHR"
}

// Route is the request's way through the network so far.
type Route struct {
	// Visits counts the earlier nodes of this service, and VisitsHere those of
	// them in this POP.
	Visits, VisitsHere int
	// OnFetchNode holds between a hand-off and the way back; Clustered holds
	// on the delivery node after it.
	OnFetchNode, Clustered bool
	// CacheState is fastly_info.state.
	CacheState builtin.CacheState
}

// Request is req.*.
type Request struct {
	Method, URL, Proto string
	Header             message.Header
	// Body is the whole body, or empty if it is too long for VCL to read.
	Body []byte
	// HostHeader is Host as the client sent it.
	HostHeader             string
	HeaderBytes, BodyBytes int64

	XID        uint64
	Start      time.Time
	Restarts   int
	Generation int64
	Backend    *check.Backend

	// Hash gathers the cache key. Each part that VCL adds is followed by "#".
	Hash   []byte
	Digest [sha256.Size]byte

	AlwaysMiss, IgnoreBusy                   bool
	MaxStaleIfError, MaxStaleWhileRevalidate time.Duration
	RangeOnPass, Segmented                   bool
	ESI, ESIInsideCDATA                      bool
	ESILevel                                 int
	TopURL                                   string
	IsPurge, IsBackgroundFetch               bool
}

// BackendRequest is bereq.*.
type BackendRequest struct {
	Method, URL            string
	Header                 message.Header
	Timeouts               check.Timeouts
	MaxReuseIdle           time.Duration
	HeaderBytes, BodyBytes int64
}

// Lifetime is how long an object is fresh from now on, and how long after
// that it may be served stale.
type Lifetime struct {
	TTL, StaleIfError, StaleWhileRevalidate time.Duration
}

// BackendResponse is beresp.*.
type BackendResponse struct {
	Status int
	Reason string
	Header message.Header
	Lifetime
	// Backend is the origin or shield that was asked, never a choosing director.
	// It is nil until one has been.
	Backend *check.Backend
	// Answered says that it gave a response.
	Answered                  bool
	Cacheable                 bool
	Stream, ESI, Gzip, Brotli bool
	PCI, HIPAA                bool
	SaintMode                 time.Duration
}

// Object is obj.*: the cached object in vcl_hit, the new one in vcl_error,
// and after those what was delivered.
type Object struct {
	Status int
	Reason string
	Header message.Header
	Lifetime
	Hits                  int64
	Age, Entered, LastUse time.Duration
	Cacheable             bool
	PCI, HIPAA            bool
	// Synthetic is the body that vcl_error made.
	Synthetic []byte
}

// Response is resp.*.
type Response struct {
	Status int
	Reason string
	Header message.Header

	Stale, StaleIsError, StaleIsRevalidating bool
	LocallyGenerated                         bool
	// FirstByte is when vcl_deliver began. End and Sent are set for vcl_log.
	FirstByte, End time.Time
	Sent           message.Sent
	// Tarpit, if it has an Interval, makes the body trickle out.
	Tarpit struct {
		Interval time.Duration
		Chunk    int
	}
}

// Segment is segmented_caching.*. A BlockSize below 1 means [DefaultBlockSize].
type Segment struct {
	// Active says that the request is served in blocks.
	Active                   bool
	BlockSize, Block, Blocks int64
	CompleteLength           int64
	Inner, Outer             bool
	IsRange, IsOpenEnded     bool
	Low, High                int64 // what the client asked for
	RoundedLow, RoundedHigh  int64
	Cancelled, Completed     bool
	Autopurged               bool
	Error                    string
}

package localserve

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/internal/edge"
	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/internal/wire"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// An EvalRequest is the request that [Eval] shows to VCL.
// The zero value is GET http://example.com/ from 192.0.2.1.
type EvalRequest struct {
	Method string
	// URL is a path, or a whole http or https URL.
	URL      string
	Header   message.Header
	ClientIP netip.Addr
}

// An Evaluation is what came of [Eval].
type Evaluation struct {
	// Log holds the line of each log statement.
	Log []string
	// Remarks are what the log does not show: how vcl_recv was left, a code in
	// fastly.error, a limit that was passed, a function that has no effect here.
	Remarks []string
	// Stopped says what cut the run short, such as a full workspace, or is nil.
	Stopped error
}

// Eval runs a program's vcl_recv once, with no cache and no origin. It is meant
// for one made by [check.Snippet], which must have no errors.
func Eval(program *check.Program, request EvalRequest) (Evaluation, error) {
	console, err := NewConsole(request)
	if err != nil {
		return Evaluation{}, err
	}
	return console.Run(program, builtin.Recv)
}

func (r EvalRequest) context(node vm.Host) (*vm.Context, error) {
	scheme, host, path := wire.HTTP, "example.com", cmp.Or(r.URL, "/")
	if !strings.HasPrefix(path, "/") {
		scheme, host = wire.CutScheme(path)
		host, path = wire.CutHost(host)
	}
	if scheme == wire.NoScheme || host == "" {
		return nil, fmt.Errorf("%q is not a URL: give a path such as /a?b=1, or start it with http:// or https://",
			r.URL)
	}
	request := &message.Request{Method: cmp.Or(r.Method, http.MethodGet), URL: path, Proto: "HTTP/1.1"}
	if name := message.NewName("Host"); !r.Header.Has(name) {
		request.Header.Add(name, host)
	}
	request.Header = append(request.Header, r.Header...)
	client := vm.Client{
		Addr:     netip.AddrPortFrom(cmp.Or(r.ClientIP, netip.AddrFrom4([4]byte{192, 0, 2, 1})), 49152),
		Local:    netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), 80),
		Requests: 1, IsTLS: scheme == wire.HTTPS,
	}
	c := edge.BareContext(node, client, request)
	c.Trace = &trace.Trace{Detail: trace.Statements}
	return c, nil
}

// A bareHost is a node with nothing cached, whose backends are all well.
type bareHost struct{}

func (bareHost) Now() time.Time                 { return time.Now() }
func (bareHost) Rand() *rand.Rand               { return rand.New(sharedSource{}) }
func (bareHost) Healthy(*check.Backend) bool    { return true }
func (bareHost) Connections(*check.Backend) int { return 0 }
func (bareHost) CanShield(*check.Backend) bool  { return false }
func (bareHost) StaleExists() bool              { return false }
func (bareHost) Log(string)                     {} // the trace has it
func (bareHost) EarlyHints(message.Header)      {}

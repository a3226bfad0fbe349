package script

import (
	"cmp"
	"fmt"
	"net/http"
	"net/netip"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/sim"
	"github.com/vcl/vcl/testrunner/internal/wire"
	"github.com/vcl/vcl/testrunner/report"
)

// maxParallel bounds -parallel: each answer wakes all who wait, so a queue
// costs the square of its length.
const maxParallel = 10_000

// A request is what a command asks clients to send.
type request struct {
	message.Request
	node, pop  string
	ip         netip.Addr
	parallel   int
	compressed bool
}

// A step is the requests that one command made.
type step struct {
	command   *archive.Command
	exchanges []*exchange
}

// An exchange is a client's request and what came of it.
type exchange struct {
	response *wire.Response
	// trace is empty if the request was refused before it reached a node.
	trace *trace.Trace
}

func newRequest(method string) *request {
	return &request{Request: message.Request{Method: method}, ip: netip.AddrFrom4([4]byte{192, 0, 2, 1}), parallel: 1}
}

func (r *request) flags(s *session, c call) flags {
	known := s.messageFlags(c, &r.Header, &r.Body.Bytes)
	known["-node"] = into(&r.node, oneOf("node", "1", "2", "3", "primary", "secondary"))
	known["-pop"] = into(&r.pop, parseToken)
	known["-parallel"] = into(&r.parallel, between(1, maxParallel))
	known["-compressed"] = option{on: &r.compressed}
	known["-ip"] = into(&r.ip, func(text string) (netip.Addr, error) {
		addr, err := netip.ParseAddr(text)
		if err != nil {
			return addr, fmt.Errorf("%s is not an IP address", show(text))
		}
		return addr, nil
	})
	return known
}

// addDefault adds a header unless the script gave its own.
func (r *request) addDefault(name, value string) {
	if key := message.NewName(name); !r.Header.Has(key) {
		r.Header.Add(key, value)
	}
}

// address completes the request for a URL, whose path it takes byte for byte.
func (r *request) address(url string) error {
	host, path := "example.com", url
	scheme, rest, absolute := strings.Cut(url, "://")
	switch {
	case strings.ContainsAny(url, "\r\n"):
		return report.Failf("the URL %s holds a line end", show(url))
	case strings.HasPrefix(url, "/") || url == "*":
	case absolute && (scheme == "http" || scheme == "https"):
		end := strings.IndexAny(rest+"/", "/?")
		host, path = rest[:end], "/"+strings.TrimPrefix(rest[end:], "/")
	default:
		return report.Failf("%s is not a URL", show(url)).Helpf("start it with /, http:// or https://")
	}
	r.URL = path
	if name := message.NewName("Host"); !r.Header.Has(name) {
		r.Header = append(message.Header{{Name: name, Value: host}}, r.Header...)
	}
	if r.compressed {
		r.addDefault("Accept-Encoding", "gzip, br")
	}
	takesBody := r.Method == http.MethodPost || r.Method == http.MethodPut || r.Method == http.MethodPatch
	if (takesBody || r.Body.Bytes != nil) && !r.Header.Has(message.NewName("Transfer-Encoding")) {
		r.addDefault("Content-Length", strconv.Itoa(len(r.Body.Bytes)))
	}
	if scheme == "https" {
		r.addDefault("Vcl-Tls", "1")
	}
	if r.pop != "" {
		r.addDefault("Vcl-Pop", r.pop)
	}
	r.addDefault("Vcl-Client-Ip", r.ip.String())
	return nil
}

// unfinished returns an error if the request promises more body than it has.
func (r *request) unfinished() error {
	promised, err := strconv.Atoi(r.Header.Get(message.NewName("Content-Length")))
	if sent := len(r.Body.Bytes); err == nil && promised > sent {
		return asFailure(sim.Stuck{fmt.Sprintf("the rest of its body, having sent %d of %d bytes", sent, promised)}).
			Helpf("leave Content-Length out, and it is worked out for you")
	}
	return nil
}

func (s *session) cmdRequest(c call) error {
	req := newRequest(strings.ToUpper(c.name))
	operands, err := req.flags(s, c).parse(c.args)
	if err != nil {
		return err
	}
	if c.name == "request" && len(operands) == 2 {
		if req.Method, err = parseToken(operands[0]); err != nil {
			return err
		}
	} else if c.name == "request" || len(operands) != 1 {
		return errUsage
	}
	return s.send(c, req, operands[len(operands)-1])
}

// send makes a command's requests, and leaves the body as its standard output.
func (s *session) send(c call, req *request, url string) error {
	if err := cmp.Or(req.address(url), s.needService()); err != nil {
		return err
	}
	// What one request draws must not change what the next one gets,
	// or two placements could not be compared.
	s.random.Seed(s.placement.seed, uint64(len(s.steps)))
	s.origins.Peak = 0

	exchanges, conns, clients := make([]*exchange, req.parallel), make([]wire.Conn, req.parallel), []func(){}
	for i := range exchanges {
		one := *req
		one.Header = req.Header.Clone()
		one.addDefault("Vcl-Node", s.placement.node(req.node, len(s.steps), i))
		conns[i].Send(&one.Request)
		clients = append(clients, func() {
			s.edge.ServeConn(&conns[i])
			exchanges[i] = &exchange{trace: s.takeTrace(req.Request)}
		})
	}
	if err := s.settle(clients...); err != nil {
		return err
	}
	for i, x := range exchanges {
		var err error
		if x.response, err = conns[i].Receive(req.Method); err == nil && req.compressed {
			err = x.response.Decompress()
		}
		if err != nil {
			f := asFailure(cmp.Or(req.unfinished(), err))
			describe(f, x.trace)
			return f
		}
	}
	s.steps = append(s.steps, step{s.at.Load(), exchanges})

	// An archive's files end in a newline, so cmp can match only what does too.
	body := string(exchanges[0].response.Body)
	if body != "" && !strings.HasSuffix(body, "\n") {
		body += "\n"
	}
	fmt.Fprint(c.ts.Stdout(), body)
	return s.probe()
}

// takeTrace returns the trace of the request that the current task has served.
func (s *session) takeTrace(sent message.Request) *trace.Trace {
	task := s.world.Current()
	defer delete(s.served, task)
	return cmp.Or(s.served[task], &trace.Trace{Request: sent})
}

// last returns the requests of the latest command that made any.
func (s *session) last() []*exchange {
	if len(s.steps) == 0 {
		return nil
	}
	return s.steps[len(s.steps)-1].exchanges
}

// offspring returns the requests that t caused, such as its ESI includes and
// theirs, in the order in which they finished.
func (s *session) offspring(t *trace.Trace) []*trace.Trace {
	var found []*trace.Trace
	for _, other := range s.traces {
		if other.Cause != trace.Client && other.Parent == t.ID {
			found = append(append(found, s.offspring(other)...), other)
		}
	}
	return found
}

package rig

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/sim"
	"github.com/vcl/vcl/testrunner/report"
)

// A Request is what a client is asked to send.
type Request struct {
	Method string
	URL    URL
	Header message.Header
	Body   []byte

	// Node and POP deliver it. Empty ones are the edge's defaults.
	Node, POP string
	// IP is the client's address, and 192.0.2.1 if it is zero.
	IP netip.Addr
	// Compressed accepts gzip and Brotli, and decodes the body.
	Compressed bool
	// Jar, if set, adds its cookies, and is given those of the response.
	Jar *Jar
}

// An Exchange is a client's request and what came of it.
type Exchange struct {
	URL      URL
	Response *memconn.Response
	// Trace has no events if the request was refused before it reached a node.
	Trace *trace.Trace
	// Redirects are the exchanges that led here, in order.
	Redirects []*Exchange
}

// A URL is where a request goes. Its path, which holds the query, is sent byte
// for byte: a test must be able to send what [url.URL] would tidy or refuse.
type URL struct {
	TLS        bool
	Host, Path string
}

// ParseURL reads a whole URL, or a path on http://example.com.
func ParseURL(text string) (URL, error) {
	scheme, rest, absolute := strings.Cut(text, "://")
	switch {
	case strings.ContainsAny(text, "\r\n"):
		return URL{}, report.Failf("the URL %s holds a line end", explain.Show(text))
	case strings.HasPrefix(text, "/") || text == "*":
		return URL{Host: "example.com", Path: text}, nil
	case absolute && (scheme == "http" || scheme == "https"):
		end := strings.IndexAny(rest+"/", "/?")
		return URL{scheme == "https", rest[:end], "/" + strings.TrimPrefix(rest[end:], "/")}, nil
	}
	return URL{}, report.Failf("%s is not a URL", explain.Show(text)).Helpf("start it with /, http:// or https://")
}

func (u URL) String() string { return u.scheme() + "://" + u.Host + u.Path }

func (u URL) scheme() string {
	if u.TLS {
		return "https"
	}
	return "http"
}

// parsed returns as much of the URL as a browser would understand.
func (u URL) parsed() *url.URL {
	if parsed, err := url.Parse(u.String()); err == nil {
		return parsed
	}
	path, query, _ := strings.Cut(u.Path, "?")
	return &url.URL{Scheme: u.scheme(), Host: u.Host, Path: path, RawQuery: query}
}

// target returns the URL as the service sees it: a Host header outranks its host.
func (r *Request) target() URL {
	u := r.URL
	if host, given := r.Header.Lookup(message.NewName("Host")); given {
		u.Host = host
	}
	return u
}

// AddDefault adds a header unless the request has one of that name.
func (r *Request) AddDefault(name, value string) {
	if key := message.NewName(name); !r.Header.Has(key) {
		r.Header.Add(key, value)
	}
}

// message returns the request with the headers that a client adds by itself,
// and those that steer it to its node.
func (r Request) message() *message.Request {
	r.Header = r.Header.Clone()
	if name := message.NewName("Host"); !r.Header.Has(name) {
		r.Header = append(message.Header{{Name: name, Value: r.URL.Host}}, r.Header...)
	}
	r.Jar.addTo(&r.Header, r.target())
	if r.Compressed {
		r.AddDefault("Accept-Encoding", "gzip, br")
	}
	takesBody := r.Method == http.MethodPost || r.Method == http.MethodPut || r.Method == http.MethodPatch
	chunked := r.Header.Has(message.NewName("Transfer-Encoding"))
	if (takesBody || r.Body != nil) && !chunked {
		r.AddDefault("Content-Length", strconv.Itoa(len(r.Body)))
	}
	if r.URL.TLS {
		r.AddDefault("Vcl-Tls", "1")
	}
	if r.POP != "" {
		r.AddDefault("Vcl-Pop", r.POP)
	}
	r.AddDefault("Vcl-Client-Ip", cmp.Or(r.IP, netip.AddrFrom4([4]byte{192, 0, 2, 1})).String())
	r.AddDefault("Vcl-Node", cmp.Or(r.Node, "1"))
	return &message.Request{Method: r.Method, URL: r.URL.Path, Header: r.Header, Body: message.Body{Bytes: r.Body}}
}

// Send makes requests all at once, and returns when the edge is done with them.
func (r *Rig) Send(ctx context.Context, requests ...Request) ([]*Exchange, error) {
	exchanges, conns := make([]*Exchange, len(requests)), make([]memconn.Conn, len(requests))
	var clients []func()
	for i, req := range requests {
		sent := req.message()
		conns[i].Send(sent)
		clients = append(clients, func() {
			r.Edge.ServeConn(&conns[i])
			task := r.World.Current()
			exchanges[i] = &Exchange{URL: req.target(), Trace: cmp.Or(r.served[task], &trace.Trace{Request: *sent})}
			delete(r.served, task)
		})
	}
	if err := r.Settle(ctx, clients...); err != nil {
		return nil, err
	}
	for i, x := range exchanges {
		req := &requests[i]
		var err error
		if x.Response, err = conns[i].Receive(req.Method); err == nil && req.Compressed {
			err = x.Response.Decompress()
		}
		if err != nil {
			return nil, explain.Request(req.unanswered(err), x.Trace, explain.Blame{})
		}
		req.Jar.store(x.Response.Header, x.URL)
	}
	return exchanges, r.Probe(ctx)
}

// unanswered says why there is no response, which may be that the request
// promised more body than it had.
func (r *Request) unanswered(err error) *report.Failure {
	promised, errLength := strconv.Atoi(r.Header.Get(message.NewName("Content-Length")))
	if errLength != nil || promised <= len(r.Body) {
		return report.Failf("%v", err)
	}
	stuck := sim.Stuck{fmt.Sprintf("the rest of its body, having sent %d of %d bytes", len(r.Body), promised)}
	return report.Failf("%v", stuck).Helpf("leave Content-Length out, and it is worked out for you")
}

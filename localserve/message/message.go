// Package message holds the engine's own HTTP requests and responses.
//
// VCL must see a URL exactly as it was sent, and clients must get the reason
// phrase that VCL chose, so no HTTP library's types will do. Libraries stay in
// one adapter on each side: a [Responder] towards clients and a [Transport]
// towards origins.
package message

import (
	"crypto/tls"
	"io"
	"net/netip"
)

// UnknownLength is the length of a stream that does not say how long it is.
const UnknownLength = -1

// A Body is bytes in memory, or a stream that can be read once.
// The zero Body is empty.
type Body struct {
	// Bytes is the body when there is no Stream. It is shared: never modify it.
	Bytes []byte
	// Stream ends with io.EOF only if the body is whole.
	// Whoever is handed a body closes it.
	Stream io.ReadCloser
	// Length is a Stream's length, or UnknownLength.
	Length int64
}

// Len returns the body's length, or [UnknownLength].
func (b Body) Len() int64 {
	if b.Stream != nil {
		return b.Length
	}
	return int64(len(b.Bytes))
}

// Close gives up on whatever is left of a stream.
func (b Body) Close() {
	if b.Stream != nil {
		_ = b.Stream.Close() // nothing more is wanted from it
	}
}

// A Request is an HTTP request.
type Request struct {
	Method string
	URL    string // the request target, byte for byte
	Proto  string // such as "HTTP/1.1"
	Header Header
	Body   Body
}

// A Response is an HTTP response.
type Response struct {
	Status int
	Reason string
	// Header may hold Content-Length, for VCL to read. On the wire the body
	// decides the framing, unless the response has none, as for HEAD.
	Header Header
	Body   Body
	// Tunnel is the origin's connection after a 101 Switching Protocols.
	Tunnel io.ReadWriteCloser
}

// A Conn describes the connection on which a client's request came.
type Conn struct {
	Remote, Local netip.AddrPort
	// TLS is nil for plain HTTP.
	TLS *tls.ConnectionState
	// Requests counts the requests on the connection, this one included.
	Requests int
}

// Sent says how much of a response reached the client.
type Sent struct {
	HeaderBytes, BodyBytes int64
	Complete               bool
}

// A Responder is the client's side of one request. If it also has a method
// EarlyHints(Header), that is called for each 103 response that VCL sends.
type Responder interface {
	// Respond writes the response and closes its body and tunnel. It is called
	// once, and keeps nothing of the response after it returns.
	Respond(*Response) Sent
}

// A Handler answers clients' requests.
type Handler interface {
	// Serve answers one request. It may keep the request's strings, but not
	// the request, its header list or its body stream.
	Serve(*Conn, *Request, Responder)
}

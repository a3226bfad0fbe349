package localserve_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

type noClient struct{}

func (noClient) Respond(r *message.Response) message.Sent {
	r.Body.Close()
	return message.Sent{}
}

// tracedEdge returns an edge that runs vcl, and a function that requests a URL of it.
func tracedEdge(t *testing.T, vcl string) (*localserve.Edge, func(url string) *trace.Trace) {
	program, found := check.Service(project.FromFile(source.New("main.vcl", vcl)))
	if len(found) > 0 {
		t.Fatal(found)
	}
	var last *trace.Trace
	edge := localserve.New(localserve.Options{Detail: trace.Writes, Observe: func(t *trace.Trace) { last = t }})
	if err := edge.Deploy(program); err != nil {
		t.Fatal(err)
	}
	return edge, func(url string) *trace.Trace {
		header := message.Header{{Name: message.NewName("Host"), Value: "example.com"}}
		edge.Serve(&message.Conn{},
			&message.Request{Method: "GET", URL: url, Proto: "HTTP/1.1", Header: header}, noClient{})
		return last
	}
}

func TestConditionsAreTracedWithTheirOperands(t *testing.T) {
	_, get := tracedEdge(t, `sub vcl_recv {
		#FASTLY recv
		if (req.url.ext == "css" && req.http.Cookie) { error 601; }
		if (!req.http.Cookie && std.prefixof(req.url, "/a")) {
			switch (req.url.basename) { case "b": break; case ~ "^a": error 602; break; }
		}
	}`)
	var got []string
	for _, e := range get("/a.png").Events {
		if e.Kind != trace.Condition {
			continue
		}
		line := fmt.Sprintf("line %d arm %d:", e.Span.Line(), e.Arm)
		for test := range e.Term.Tests() {
			for _, operand := range test.Operands() {
				line += fmt.Sprintf(" %s=%q,%t", operand.Node.Span().Text(), operand.Value, !operand.NotSet)
			}
		}
		got = append(got, line)
	}
	want := []string{
		`line 3 arm 1: req.url.ext="png",true`,
		`line 4 arm 0: req.http.Cookie="",false req.url="/a.png",true`,
		`line 5 arm 1: req.url.basename="a.png",true`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestFixedDrawsAndReset(t *testing.T) {
	edge, get := tracedEdge(t, `table t { "k": "declared" }
	sub vcl_recv {
		#FASTLY recv
		error 600 randomint(0, 99) " " randombool(1, 2) " " randomint(1, 6) " " table.lookup(t, "k");
	}`)
	edge.FixDraws(0.29, 1)
	if err := edge.SetItem("t", "k", "edited"); err != nil {
		t.Fatal(err)
	}
	if got, want := get("/").Response.Reason, "29 0 6 edited"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	edge.Reset()
	edge.FixDraws(0)
	if got, want := get("/").Response.Reason, "0 1 1 declared"; got != want {
		t.Errorf("after a reset: got %q, want %q", got, want)
	}
}

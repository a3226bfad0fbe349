package trace_test

import (
	"fmt"
	"log"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// discard is a client that wants nothing of its response.
type discard struct{}

func (discard) Respond(response *message.Response) message.Sent {
	response.Body.Close()
	return message.Sent{Complete: true}
}

// An observer is told the way that each request took, and what VCL wrote on it.
func Example() {
	program, _ := check.Service(project.FromFile(source.New("main.vcl", `
sub vcl_recv {
  set req.http.Section = req.url.dirname;
  error 601;
}`)))
	edge := localserve.New(localserve.Options{
		Detail: trace.Writes,
		Observe: func(t *trace.Trace) {
			fmt.Println(t.Flow())
			for _, event := range t.Events {
				if event.Kind == trace.Write && !event.Span.File.Builtin {
					fmt.Println(event.Span, event.Name, "=", event.Value)
				}
			}
		},
	})
	if err := edge.Deploy(program); err != nil {
		log.Fatal(err)
	}
	edge.Serve(&message.Conn{}, &message.Request{Method: "GET", URL: "/news/today", Proto: "HTTP/1.1"}, discard{})
	// Output:
	// recv hash error deliver log
	// main.vcl:3:3 req.http.Section = /news
}

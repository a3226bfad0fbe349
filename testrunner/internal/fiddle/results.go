package fiddle

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/jsdata"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// The result data that Fiddle shows to assertions is made of these.

func text(s string) *jsdata.Value { return &jsdata.Value{Kind: jsdata.String, Text: s} }
func number(n int64) *jsdata.Value {
	return &jsdata.Value{Kind: jsdata.Number, Text: strconv.FormatInt(n, 10)}
}
func truth(b bool) *jsdata.Value {
	return &jsdata.Value{Kind: jsdata.Bool, Text: strconv.FormatBool(b)}
}
func array(items []*jsdata.Value) *jsdata.Value {
	return &jsdata.Value{Kind: jsdata.Array, Items: items}
}

func object(fields ...jsdata.Field) *jsdata.Value {
	return &jsdata.Value{Kind: jsdata.Object, Fields: fields}
}

func field(key string, v *jsdata.Value) jsdata.Field { return jsdata.Field{Key: key, Value: v} }

// results returns as much of Fiddle's data about a request as is known here.
// Traces holds the request's own, and those of all that it led to.
func results(req request, x *rig.Exchange, traces explain.History) *jsdata.Value {
	var fetches, events, logs []*jsdata.Value
	for _, t := range traces {
		logged := len(logs)
		for i := range t.Events {
			switch e := &t.Events[i]; e.Kind {
			case trace.Origin:
				fetches = append(fetches, originFetch(e.Exchange))
			case trace.Log:
				logs = append(logs, text(e.Value))
			case trace.Leave:
				events, logged = append(events, event(t, e, slices.Clip(logs[logged:]))), len(logs)
			}
		}
	}
	return object(
		field("clientFetch", clientFetch(req, x)), field("originFetches", array(fetches)),
		field("events", array(events)), field("logs", array(logs)),
	)
}

func clientFetch(req request, x *rig.Exchange) *jsdata.Value {
	sent, got := x.Trace.Request, x.Response
	proto, status := "HTTP/1.1", fmt.Sprint(got.Status, " ", got.Reason)
	if req.http2 {
		proto, status = "HTTP/2", strconv.Itoa(got.Status)
	}
	mediaType, _, _ := strings.Cut(got.Header.Get(message.NewName("Content-Type")), ";")
	sentHead := head(sent.Method+" "+sent.URL+" "+proto, sent.Header, req.http2)
	return object(
		field("req", text(sentHead+"\n\n"+string(sent.Body.Bytes))),
		field("resp", text(head(proto+" "+status, got.Header, req.http2))),
		field("status", number(int64(got.Status))),
		field("respType", text(strings.TrimSpace(mediaType))),
		field("bodyPreview", text(string(got.Body))),
		field("bodyBytesReceived", number(int64(len(got.Body)))),
		field("complete", truth(got.Complete)),
	)
}

func originFetch(x *trace.Exchange) *jsdata.Value {
	sent, got := x.Request, x.Response
	fetch := object(field("req", text(head(sent.Method+" "+sent.URL+" HTTP/1.1", sent.Header, true))))
	if x.Err == nil {
		fetch.Fields = append(fetch.Fields, field("status", number(int64(got.Status))),
			field("resp", text(head(fmt.Sprint("HTTP/1.1 ", got.Status, " ", got.Reason), got.Header, true))))
	}
	return fetch
}

func head(firstLine string, h message.Header, lowerCase bool) string {
	lines := []string{firstLine}
	for _, f := range h {
		name := f.Name.String()
		if lowerCase {
			name = strings.ToLower(name)
		}
		lines = append(lines, name+": "+f.Value)
	}
	return strings.Join(lines, "\n")
}

// event returns the run of a subroutine, whose attributes can be had directly too.
func event(t *trace.Trace, leave *trace.Event, logs []*jsdata.Value) *jsdata.Value {
	attributes := []jsdata.Field{field("isESI", truth(t.Cause == trace.Include))}
	if leave.Action != builtin.NoAction {
		attributes = append(attributes, field("return", text(leave.Action.String())))
	}
	read := func(key string, as func(string) *jsdata.Value, variables ...string) {
		for _, variable := range variables {
			if value, set, err := leave.Variables.Read(variable); err == nil && set {
				attributes = append(attributes, field(key, as(value)))
				return
			}
		}
	}
	scaled := func(by float64) func(string) *jsdata.Value {
		return func(value string) *jsdata.Value {
			n, _ := strconv.ParseFloat(value, 64) // the variables are numbers
			return number(int64(math.Round(n * by)))
		}
	}
	if leave.Variables != nil {
		read("url", text, "req.url")
		read("method", text, "req.method")
		read("status", scaled(1), "resp.status", "beresp.status", "obj.status")
		read("ttl", scaled(1e6), "beresp.ttl") // in microseconds
	}
	return object(append([]jsdata.Field{
		field("type", text("vcl-sub")), field("fnName", text(leave.State.String())), field("logs", array(logs)),
		field("server", object(field("pop", text(leave.POP)))), field("attribs", object(attributes...)),
	}, attributes...)...)
}

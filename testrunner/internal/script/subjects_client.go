package script

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/jsonpath"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// clientSubject returns a subject that tells of the last request and its
// response, or the zero subject.
func clientSubject(r *rig.Rig, ref reference) (subject, error) {
	read, values := fromClient(ref.whole)
	isCookie := ref.hasPart && strings.EqualFold(ref.whole, "resp.http.Set-Cookie")
	takesPart := isCookie || ref.whole == "resp.body"
	if strayPart := ref.hasPart && !takesPart; read == nil || ref.indexed || strayPart {
		return subject{}, nil
	}
	if isCookie {
		read = func(x *rig.Exchange) value { return setCookie(x.Response.Header, ref.part) }
	}
	sub := subject{domain: values}
	sub.read = func(x *rig.Exchange) (value, error) {
		if x == nil {
			return value{}, noRequest()
		}
		return read(x), nil
	}
	sub.blame = func(q explain.Inquiry, x *rig.Exchange) explain.Blame {
		if ref.hasPart {
			q.Want.Value = "" // it is not the whole of what a statement would write
		}
		if ref.whole == "resp.url" && len(x.Redirects) > 0 {
			return r.History.BlameResponse(x.Redirects[len(x.Redirects)-1].Trace, "resp.http.Location")
		}
		return q.Response(x.Trace, ref.whole)
	}
	if ref.hasPart && !isCookie {
		return sub.intoJSON(ref)
	}
	return sub, nil
}

func fromClient(name string) (func(*rig.Exchange) value, domain) {
	switch name {
	case "resp.status":
		return func(x *rig.Exchange) value { return number(x.Response.Status) }, domain{kind: statuses}
	case "resp.response":
		return func(x *rig.Exchange) value { return text(x.Response.Reason) }, domain{kind: texts}
	case "resp.body":
		return func(x *rig.Exchange) value { return text(string(x.Response.Body)) }, domain{kind: texts}
	case "resp.completed":
		return func(x *rig.Exchange) value { return text(lineage.Bit(x.Response.Complete)) }, domain{kind: bits}
	case "resp.url":
		return func(x *rig.Exchange) value { return text(x.URL.String()) }, domain{kind: texts}
	case "redirects":
		return func(x *rig.Exchange) value { return number(len(x.Redirects)) }, domain{kind: counts}
	case "flow":
		return func(x *rig.Exchange) value { return text(x.Trace.Flow()) }, domain{kind: flows}
	case "fastly_info.state":
		return func(x *rig.Exchange) value { return text(x.Trace.CacheState) }, domain{kind: cacheStates}
	case "req.restarts":
		return func(x *rig.Exchange) value { return number(x.Trace.Restarts) }, domain{kind: counts}
	}
	if field, ok := headerName(name, "resp.http."); ok {
		return func(x *rig.Exchange) value { return header(x.Response.Header, field) }, domain{}
	}
	return nil, domain{}
}

// setCookie returns what a response last sets for NAME or NAME:ATTRIBUTE.
func setCookie(response message.Header, part string) (v value) {
	name, attribute, hasAttribute := strings.Cut(part, ":")
	for _, c := range memconn.SetCookies(response) {
		if c.Name == name && hasAttribute {
			v.text, v.set = c.Attribute(attribute)
		} else if c.Name == name {
			v = text(c.Value)
		}
	}
	return v
}

// A logLine is what one log statement wrote.
type logLine struct {
	event *trace.Event
	// text leaves out the prefix that names the endpoint.
	endpoint, text string
}

// logSubject returns log.ENDPOINT[N]:PATH, of which each part is optional.
func logSubject(r *rig.Rig, ref reference) (sub subject, err error) {
	endpoint, byEndpoint := strings.CutPrefix(ref.whole, "log.")
	if !byEndpoint {
		endpoint = ""
	}
	var path jsonpath.Path
	if ref.hasPart {
		if path, err = parseJSONPath(ref.part); err != nil {
			return sub, err
		}
	}
	lines := func(x *rig.Exchange) (lines []logLine) {
		for _, e := range r.History.Logs(x.Trace) {
			if to, text := trace.SplitLog(e.Value); !byEndpoint || to == endpoint {
				lines = append(lines, logLine{e, to, text})
			}
		}
		return pickLines(lines, ref)
	}
	sub.read = func(x *rig.Exchange) (value, error) {
		if x == nil {
			return value{}, noRequest()
		}
		var texts []string
		for _, line := range lines(x) {
			switch {
			case path != nil:
				return inJSON(path, "the log line", line.text)
			case byEndpoint:
				texts = append(texts, line.text)
			default:
				texts = append(texts, line.event.Value)
			}
		}
		return value{strings.Join(texts, "\n"), len(texts) > 0, path == nil}, nil
	}
	sub.blame = func(q explain.Inquiry, x *rig.Exchange) explain.Blame {
		if found := lines(x); len(found) == 1 {
			return explain.At(found[0].event.Span, "logged here")
		} else if len(found) > 1 {
			return explain.Blame{}
		}
		return q.Silence(x.Trace, endpoint)
	}
	if sub.domain.kind = logs; path != nil {
		sub.domain.kind = anything
	}
	sub.domain.endpoint = endpoint
	return sub, nil
}

// pickLines returns the line that an index names. A path alone means the last
// line that opens as JSON does, or failing that the last.
func pickLines(lines []logLine, ref reference) []logLine {
	if !ref.indexed && !ref.hasPart {
		return lines
	}
	isProse := func(line logLine) bool { return !strings.HasPrefix(strings.TrimSpace(line.text), "{") }
	if objects := slices.DeleteFunc(slices.Clone(lines), isProse); !ref.indexed && len(objects) > 0 {
		lines = objects
	}
	if at, exists := ref.pick(len(lines)); exists {
		return lines[at : at+1]
	}
	return nil
}

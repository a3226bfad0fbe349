package fiddle

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// A guess is one way to fill in what is not known of an origin's answer. The
// two differ in all of it.
type guess struct {
	status       int
	cacheControl string
	text         string
}

func guesses() [2]guess {
	return [2]guess{{http.StatusOK, "max-age=60", "…"}, {http.StatusNotFound, "private, no-store", "……"}}
}

// A standIn answers for a fiddle's origins, none of which is ever dialled.
type standIn struct {
	guess guess
	// hosts holds the host of each backend.
	hosts map[string]string
	// unknown holds the URLs of whose answer even the headers were guessed.
	unknown []string
}

func (s *standIn) answer(req *mock.Request) *mock.Rule {
	host := cmp.Or(s.hosts[req.Backend], req.Backend)
	target, err := url.ParseRequestURI(req.URL)
	if err != nil {
		target = &url.URL{}
	}
	if target.Scheme, target.Host = "https", host; err == nil && strings.HasSuffix("."+host, ".httpbin.org") {
		if rule := s.httpbin(req, target); rule != nil {
			return rule
		}
	}
	if name := host + req.URL; !slices.Contains(s.unknown, name) {
		s.unknown = append(s.unknown, name)
	}
	rule := &mock.Rule{Status: s.guess.status, Body: []byte(s.guess.text)}
	rule.Header.Add(message.NewName("Cache-Control"), s.guess.cacheControl)
	// Fastly's own test origin takes its status from the path.
	if _, after, asks := strings.Cut(target.Path, "/status="); asks && strings.HasPrefix(host, "http-me.") {
		digits, _, _ := strings.Cut(after, "/")
		rule.Status = cmp.Or(statusOf(digits), rule.Status)
	}
	return rule
}

// statusOf returns a final status, or 0.
func statusOf(digits string) int {
	if status, err := strconv.Atoi(digits); err == nil && http.StatusOK <= status && status <= 999 {
		return status
	}
	return 0
}

// httpbinPages are the first segments of all the paths that httpbin serves.
const httpbinPages = "absolute-redirect anything base64 basic-auth bearer brotli bytes cache cookies deflate delay " +
	"delete deny digest-auth drip encoding etag flasgger_static forms get gzip headers hidden-basic-auth html image " +
	"ip json legacy links patch post put range redirect redirect-to relative-redirect response-headers robots.txt " +
	"spec.json static status stream stream-bytes user-agent uuid xml"

// httpbin answers as that service does, or returns nil for a page that is not modelled.
func (s *standIn) httpbin(req *mock.Request, target *url.URL) *mock.Rule {
	page, argument, _ := strings.Cut(strings.TrimPrefix(target.Path, "/"), "/")
	number, errNumber := strconv.Atoi(argument)
	rule := &mock.Rule{Status: http.StatusOK, Body: []byte(s.guess.text)}
	set := func(name, value string) { rule.Header.Set(message.NewName(name), value) }
	set("Content-Type", "text/html; charset=utf-8")
	set("Access-Control-Allow-Origin", "*")
	set("Access-Control-Allow-Credentials", "true")
	echo := func() {
		set("Content-Type", "application/json")
		rule.Body = s.echo(req, target)
	}
	reads := req.Method == http.MethodGet || req.Method == http.MethodHead
	switch status := statusOf(argument); {
	case page != "" && !slices.Contains(strings.Fields(httpbinPages), page):
		rule.Status = http.StatusNotFound
	case page == "status" && status != 0 && status/100 != 3:
		rule.Status = status
	case page == "anything", argument == "" && page == strings.ToLower(req.Method):
		echo()
	case !reads:
		return nil
	case page == "cache" && errNumber == nil:
		echo()
		set("Cache-Control", "public, max-age="+argument)
	case page == "delay" && errNumber == nil:
		echo()
		rule.Delay = time.Duration(min(number, 10)) * time.Second
	case argument != "":
		return nil
	case page == "get" || page == "headers":
		echo()
	case page == "response-headers":
		set("Content-Type", "application/json")
		addQuery(&rule.Header, target.RawQuery)
	case page == "json":
		set("Content-Type", "application/json")
	case page == "robots.txt":
		set("Content-Type", "text/plain")
	case page != "" && page != "html":
		return nil
	}
	return rule
}

func addQuery(h *message.Header, query string) {
	for pair := range strings.SplitSeq(query, "&") {
		values, _ := url.ParseQuery(pair) // httpbin too drops what it cannot read
		for name := range values {
			h.Add(message.NewName(name), values.Get(name))
		}
	}
}

// echo returns the request as httpbin shows it. The guess stands for the rest.
func (s *standIn) echo(req *mock.Request, target *url.URL) []byte {
	page := struct {
		Args    map[string]string `json:"args,omitempty"`
		Data    string            `json:"data,omitempty"`
		Headers map[string]string `json:"headers"`
		Method  string            `json:"method,omitempty"`
		Origin  string            `json:"origin"`
		URL     string            `json:"url,omitempty"`
	}{Args: map[string]string{}, Headers: map[string]string{}, Origin: s.guess.text}
	for _, f := range req.Header {
		page.Headers[http.CanonicalHeaderKey(f.Name.String())], _ = req.Header.Joined(f.Name)
	}
	if target.Path != "/headers" {
		page.Data, page.URL = string(req.Body), target.String()
		for name := range target.Query() {
			page.Args[name] = target.Query().Get(name)
		}
	}
	if strings.HasPrefix(target.Path, "/anything") {
		page.Method = req.Method
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(page) // it holds only strings
	return []byte(text.String())
}

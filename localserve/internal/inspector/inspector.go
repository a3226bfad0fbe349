// Package inspector is the page on the admin port that shows requests and caches.
//
// The page is a few embedded files that poll JSON routes. It puts what it
// gets into the document only as text, and its policy forbids inline code.
package inspector

import (
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"net/http"
	"strconv"
	"time"

	"github.com/vcl/vcl/localserve/internal/edge"
	"github.com/vcl/vcl/localserve/trace"
)

//go:embed page
var files embed.FS

const maxCommand = 64 << 10

var errForgotten = errors.New("that request is no longer in the history")

// An Inspector serves the page.
type Inspector struct {
	Edge    *edge.Edge
	History History
	Now     func() time.Time
	Advance func(time.Duration)
	// Watched is called whenever an open page asks for news.
	Watched func()
	// WriteTest, if set, turns one request of a history into a script.
	WriteTest func(chosen *trace.Trace, history []*trace.Trace) (string, error)
}

// Register adds the page and its routes to mux.
func (in *Inspector) Register(mux *http.ServeMux) {
	page, _ := fs.Sub(files, "page") // it is embedded
	static := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
		http.FileServerFS(page).ServeHTTP(w, r)
	})
	for _, path := range []string{"/{$}", "/inspector.js", "/elements.js", "/story.js", "/inspector.css"} {
		mux.Handle("GET "+path, static)
	}
	mux.Handle("GET /inspector/news", reply(in.news))
	mux.Handle("GET /inspector/requests/{id}", reply(in.request))
	mux.Handle("POST /inspector/requests/{id}/test", reply(in.test))
	mux.Handle("POST /inspector/requests/{id}/replay", reply(in.replay))
	mux.Handle("GET /inspector/cache", reply(in.cache))
	mux.Handle("POST /inspector/purge", command(in.purge))
	mux.Handle("POST /inspector/advance", command(in.advance))
	mux.Handle("POST /inspector/health", command(in.health))
}

func reply[T any](answer func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		value, err := answer(r)
		switch {
		case errors.Is(err, errForgotten):
			http.Error(w, err.Error(), http.StatusNotFound)
		case err != nil:
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(value) // the page has gone
		}
	}
}

// command returns a route that takes a T, and answers with what it did.
func command[T any](do func(T) (string, error)) http.Handler {
	return http.MaxBytesHandler(reply(func(r *http.Request) (string, error) {
		var arguments T
		if err := json.NewDecoder(r.Body).Decode(&arguments); err != nil {
			return "", err
		}
		return do(arguments)
	}), maxCommand)
}

type news struct {
	Now      time.Time `json:"now"`
	Requests []summary `json:"requests"`
	// Latest is what to ask after next time, and Kept how many requests to show.
	Latest   uint64    `json:"latest"`
	Kept     int       `json:"kept"`
	Backends []backend `json:"backends"`
}

func (in *Inspector) news(r *http.Request) (news, error) {
	in.Watched()
	after, _ := strconv.ParseUint(r.FormValue("after"), 10, 64) // from the start, without one
	traces, latest, kept := in.History.since(after)
	n := news{Now: in.Now(), Requests: []summary{}, Latest: latest, Kept: kept, Backends: in.backends()}
	for _, t := range traces {
		n.Requests = append(n.Requests, summarize(t))
	}
	return n, nil
}

func (in *Inspector) find(r *http.Request) (chosen *trace.Trace, history []*trace.Trace, err error) {
	history, _, _ = in.History.since(0)
	for _, t := range history {
		if strconv.FormatUint(t.ID, 10) == r.PathValue("id") {
			return t, history, nil
		}
	}
	return nil, nil, errForgotten
}

func (in *Inspector) request(r *http.Request) (story, error) {
	t, _, err := in.find(r)
	if err != nil {
		return story{}, err
	}
	return tell(t), nil
}

func (in *Inspector) test(r *http.Request) (string, error) {
	t, history, err := in.find(r)
	switch {
	case err != nil:
		return "", err
	case in.WriteTest == nil:
		return "", errors.New("this server cannot write tests")
	}
	return in.WriteTest(t, history)
}

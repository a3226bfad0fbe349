// Package admin is the control port: the part of Fastly's API that an
// application calls at run time, to purge and to edit dictionaries and ACLs.
//
// One service is running, so any service ID and any version will do, and
// the ID of a dictionary or an ACL is its name. [Register] adds the routes to
// a mux that others may share, and a [Guard] stands in front of them all.
package admin

import (
	"net/http"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/internal/vm"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

// An Edge is what the API acts on.
type Edge interface {
	message.Handler
	Program() *check.Program
	PurgeKey(key string, soft bool) (id string)
	PurgeAll()
}

type api struct {
	edge    Edge
	store   *vm.Store
	now     func() time.Time
	started time.Time

	// mu makes each call whole. It guards what the API says of items and
	// entries beyond what the store knows.
	mu        sync.Mutex
	itemTimes map[itemName]times
	entries   map[string][]entry // by ACL
	lastID    int
}

// An endpoint returns what to send as JSON.
type endpoint func(*http.Request) (reply any, err error)

// Register adds the API to mux, under /service/. It returns a handler that
// puts URL purges before the mux, which would tidy the URLs that they name.
func Register(mux *http.ServeMux, edge Edge, store *vm.Store, now func() time.Time) http.Handler {
	a := &api{
		edge: edge, store: store, now: now, started: now(),
		itemTimes: map[itemName]times{}, entries: map[string][]entry{},
	}
	for _, route := range a.routes() {
		mux.Handle(route.method+" /service/{service}"+route.path, a.authorized(route.serve))
	}
	mux.Handle("/service/", a.authorized(unsupported))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isURLPurge(r) {
			reply, err := a.purgeURL(r)
			respond(w, reply, err)
		} else {
			mux.ServeHTTP(w, r)
		}
	})
}

type route struct {
	method, path string
	serve        endpoint
}

func (a *api) routes() []route {
	return []route{
		{"POST", "/purge/{key...}", a.purgeKey},
		{"POST", "/purge", a.purgeKeys},
		{"POST", "/purge_all", a.purgeAll},

		{"GET", "", a.service},
		{"GET", "/details", a.serviceDetails},
		{"GET", "/version", a.versions},
		{"GET", "/version/{version}", a.version},
		{"GET", "/version/{version}/dictionary", a.listDictionaries},
		{"GET", "/version/{version}/dictionary/{name}", a.findDictionary},
		{"GET", "/version/{version}/dictionary/{name}/info", a.dictionaryInfo},
		{"GET", "/version/{version}/acl", a.listACLs},
		{"GET", "/version/{version}/acl/{name}", a.findACL},

		{"POST", "/dictionary/{name}/item", a.writeItem(create)},
		{"GET", "/dictionary/{name}/item/{key...}", a.getItem},
		{"PUT", "/dictionary/{name}/item/{key...}", a.writeItem(upsert)},
		{"PATCH", "/dictionary/{name}/item/{key...}", a.writeItem(update)},
		{"DELETE", "/dictionary/{name}/item/{key...}", a.deleteItem},
		{"GET", "/dictionary/{name}/items", a.listItems},
		{"PATCH", "/dictionary/{name}/items", a.batchItems},

		{"POST", "/acl/{name}/entry", a.writeEntry(create)},
		{"GET", "/acl/{name}/entry/{id}", a.getEntry},
		{"PATCH", "/acl/{name}/entry/{id}", a.writeEntry(update)},
		{"DELETE", "/acl/{name}/entry/{id}", a.deleteEntry},
		{"GET", "/acl/{name}/entries", a.listEntries},
		{"PATCH", "/acl/{name}/entries", a.batchEntries},
	}
}

// authorized demands some key, as Fastly does, so that code which forgets to
// send one fails here too. Whether it is the right key is the guard's business.
func (a *api) authorized(serve endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(keyHeader) == "" {
			respond(w, nil, errCredentials)
			return
		}
		if err := holdBody(w, r); err != nil {
			respond(w, nil, err)
			return
		}
		reply, err := a.alone(serve, r)
		respond(w, reply, err)
	}
}

func (a *api) alone(serve endpoint, r *http.Request) (any, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return serve(r)
}

func unsupported(r *http.Request) (any, error) {
	return nil, notFound("%s %s is not served here: only purges, dictionary items and ACL entries are",
		r.Method, r.URL.Path)
}

// An operation is what a write does.
type operation string

const (
	create operation = "create"
	update operation = "update"
	upsert operation = "upsert"
	remove operation = "delete"
)

// maxBatch is the most operations that one call may hold.
const maxBatch = 1000

type times struct {
	Created timestamp `json:"created_at"`
	Updated timestamp `json:"updated_at"`
	Deleted *string   `json:"deleted_at"` // what is deleted is never shown
	// serial orders the items that were created within one second. It is 0 for the service's own.
	serial int
}

// A timestamp is in RFC 3339 and UTC, so that it sorts as text.
type timestamp string

func stamp(t time.Time) timestamp { return timestamp(t.UTC().Format(time.RFC3339)) }

func timesAt(t time.Time) times { return times{Created: stamp(t), Updated: stamp(t)} }

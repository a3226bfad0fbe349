package admin

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/internal/vm"
)

// A problem is an error in the shape that Fastly's clients read.
type problem struct {
	status int
	Msg    string `json:"msg"`
	Detail string `json:"detail,omitempty"`
}

func (p *problem) Error() string { return p.Msg + ": " + p.Detail }

var errCredentials = &problem{status: http.StatusUnauthorized, Msg: "Provided credentials are missing or invalid"}

func notFound(format string, args ...any) *problem {
	return &problem{http.StatusNotFound, "Record not found", fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) *problem {
	return &problem{http.StatusBadRequest, "Bad request", fmt.Sprintf(format, args...)}
}

func duplicate(format string, args ...any) *problem {
	return &problem{http.StatusConflict, "Duplicate record", fmt.Sprintf(format, args...)}
}

func forbidden(format string, args ...any) *problem {
	return &problem{http.StatusForbidden, "Forbidden", fmt.Sprintf(format, args...)}
}

// problemOf gives the store's errors a status.
func problemOf(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if errors.Is(err, vm.ErrNotFound) {
		return notFound("%v", err)
	}
	return badRequest("%v", err)
}

type success struct {
	Status string `json:"status"`
	ID     string `json:"id,omitempty"`
}

var done = success{Status: "ok"}

func respond(w http.ResponseWriter, reply any, err error) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	if p, ok := reply.(page); ok {
		w.Header()["Link"], reply = p.links, p.records
	}
	if err != nil {
		p := problemOf(err)
		w.WriteHeader(p.status)
		reply = p
	}
	_ = json.NewEncoder(w).Encode(reply) // the client has gone
}

// maxBody admits a full batch of the largest items.
const maxBody = 64 << 20

// holdBody reads a body ahead, so that a slow client cannot hold the API's lock.
func holdBody(w http.ResponseWriter, r *http.Request) error {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	r.Body = io.NopCloser(bytes.NewReader(body))
	return err
}

// A field is a parameter. Clients send the same one as a string, a number or
// a boolean, in a form or in JSON.
type field struct {
	text  string
	given bool
}

func (f *field) UnmarshalJSON(data []byte) error {
	f.given = true
	switch data[0] {
	case '{', '[':
		return errors.New("a value must be a string, a number or a boolean")
	case '"', 'n':
		return json.Unmarshal(data, &f.text)
	}
	f.text = string(data)
	return nil
}

// fields are the parameters of one write.
type fields map[string]field

func readFields(r *http.Request) (fields, error) {
	f := fields{}
	if strings.Contains(r.Header.Get("Content-Type"), "json") {
		return f, readJSON(r, &f)
	}
	if err := r.ParseMultipartForm(maxBody); err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return nil, err
	}
	for name := range r.Form {
		f[name] = field{r.Form.Get(name), true}
	}
	return f, nil
}

func readJSON(r *http.Request, into any) error {
	if err := json.NewDecoder(r.Body).Decode(into); err != nil {
		return badRequest("the body is not the JSON that this call takes: %v", err)
	}
	return nil
}

// readBatch reads the operations that a JSON object lists under name.
func readBatch(r *http.Request, name string) ([]fields, error) {
	var body map[string]json.RawMessage
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	var batch []fields
	if json.Unmarshal(body[name], &batch) != nil {
		return nil, badRequest("%q must be a list of operations", name)
	}
	if len(batch) > maxBatch {
		return nil, badRequest("a batch holds at most %d operations", maxBatch)
	}
	return batch, nil
}

// A page is part of a list, with the links to its neighbours.
type page struct {
	records any
	links   []string
}

func paginate[T any](r *http.Request, records []T) (page, error) {
	query := r.URL.Query()
	number, err1 := positive(query, "page", 1)
	size, err2 := positive(query, "per_page", 100)
	if err := errors.Join(err1, err2); err != nil {
		return page{}, err
	}
	if query.Get("direction") == "descend" {
		slices.Reverse(records)
	}
	last := (len(records)-1)/size + 1
	if number > last || len(records) == 0 {
		return page{records: []T{}}, nil
	}
	link := func(number int, rel string) string {
		query.Set("page", strconv.Itoa(number))
		return fmt.Sprintf("<http://%s%s?%s>; rel=%q", r.Host, r.URL.EscapedPath(), query.Encode(), rel)
	}
	records = records[(number-1)*size:]
	p := page{records: records[:min(size, len(records))]}
	if number < last {
		p.links = []string{link(number+1, "next") + ", " + link(last, "last")}
	}
	return p, nil
}

func positive(query url.Values, name string, otherwise int) (int, error) {
	if !query.Has(name) {
		return otherwise, nil
	}
	n, err := strconv.Atoi(query.Get(name))
	if err != nil || n < 1 {
		return 0, badRequest("%s must be a number from 1", name)
	}
	return n, nil
}

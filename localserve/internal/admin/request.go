package admin

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
)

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

package traffic

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/memconn"
)

type harEntry struct {
	Request struct {
		Method, URL string
		Headers     []harHeader
		PostData    struct{ Text string }
	}
	Response struct {
		Status  int
		Headers []harHeader
	}
}

type harHeader struct{ Name, Value string }

// openHAR reads up to the first entry, so that the entries can be decoded one at a time.
func (r *Reader) openHAR() error {
	r.har = json.NewDecoder(r.input)
	for range len([]string{"{", "log", "{"}) {
		if _, err := r.har.Token(); err != nil {
			return r.broken(err)
		}
	}
	for r.har.More() {
		key, err := r.har.Token()
		if err == nil && key == "entries" {
			if open, err := r.har.Token(); err != nil || open != json.Delim('[') {
				break
			}
			return nil
		} else if err == nil {
			err = r.har.Decode(new(json.RawMessage))
		}
		if err != nil {
			return r.broken(err)
		}
	}
	return fmt.Errorf("%s looks like a HAR file, but has no list of entries", r.Name)
}

func (r *Reader) broken(err error) error {
	return fmt.Errorf("%s is not a whole HAR file: after entry %d, at byte %d: %s; save it again",
		r.Name, r.entry, r.har.InputOffset(), err.Error())
}

func (r *Reader) nextOfHAR() (cases.Round, error) {
	if !r.har.More() {
		if _, err := r.har.Token(); err != nil {
			return cases.Round{}, r.broken(err)
		}
		return cases.Round{}, io.EOF
	}
	var entry harEntry
	if err := r.har.Decode(&entry); err != nil {
		return cases.Round{}, r.broken(err)
	}
	r.entry++
	round, err := r.round(entry.Request.Method, entry.Request.URL)
	round.Header = kept(entry.Request.Headers, func(name string) bool {
		return !slices.Contains([]string{"host", "content-length", "connection", "transfer-encoding", "upgrade"}, name)
	})
	if text := entry.Request.PostData.Text; text != "" {
		round.Body = []byte(text)
	}
	answered(&round, entry.Response.Status)
	// The rest may be the edge's own work.
	round.Answers[0].Header = kept(entry.Response.Headers, func(name string) bool {
		return name == "content-type" || name == "cache-control"
	})
	return round, err
}

// kept returns the wanted headers, less HTTP/2's own such as :path.
func kept(headers []harHeader, wanted func(lowerName string) bool) (h message.Header) {
	for _, header := range headers {
		if memconn.IsToken(header.Name) && wanted(strings.ToLower(header.Name)) &&
			!strings.ContainsAny(header.Value, "\r\n") {
			h.Add(message.NewName(header.Name), strings.TrimSpace(header.Value))
		}
	}
	return h
}

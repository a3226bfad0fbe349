// Package traffic reads recorded requests, one at a time, as rounds of cases.
//
// It takes a HAR file, or lines that are each a URL, an entry of an access log
// in the common or the combined format, or a JSON object.
package traffic

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// maxLine is far more than a request within Fastly's limits takes.
const maxLine = 1 << 20

// A Reader yields the requests of a file.
type Reader struct {
	Name string
	// Site is where the requests go that name only a path.
	Site rig.URL

	input *bufio.Reader
	// har is set while the entries of a HAR file are being read.
	har *json.Decoder
	// entry counts the lines, or the entries, so far.
	entry   int
	logLine *regexp.Regexp
}

// An EntryError says that one entry is no request. Reading can go on after it.
type EntryError struct{ text string }

func (e *EntryError) Error() string { return e.text }

// NewReader returns a reader of a file, which may be UTF-16 or compressed by gzip.
func NewReader(name string, file io.Reader) (*Reader, error) {
	raw := bufio.NewReader(file)
	if file = raw; startsWith(raw, "\x1f\x8b") {
		unzipped, err := gzip.NewReader(raw)
		if err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", name, err)
		}
		file = unzipped
	}
	r := &Reader{
		Name: name, Site: rig.URL{TLS: true, Host: cases.Host},
		input:   bufio.NewReaderSize(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxLine),
		logLine: regexp.MustCompile(logLinePattern),
	}
	start, _ := r.input.Peek(256) // a shorter file gives what it has
	if regexp.MustCompile(`^\s*\{\s*"log"\s*:\s*\{`).Match(start) {
		return r, r.openHAR()
	}
	return r, nil
}

func startsWith(r *bufio.Reader, prefix string) bool {
	start, _ := r.Peek(len(prefix)) // a shorter file does not
	return string(start) == prefix
}

// Next returns the next request. Its error is io.EOF at the end, and an
// [*EntryError] for an entry that is no request.
func (r *Reader) Next() (cases.Round, error) {
	if r.har != nil {
		return r.nextOfHAR()
	}
	for {
		line, err := r.input.ReadSlice('\n')
		if r.entry++; errors.Is(err, bufio.ErrBufferFull) {
			for errors.Is(err, bufio.ErrBufferFull) {
				_, err = r.input.ReadSlice('\n')
			}
			return cases.Round{}, r.refuse("the line is longer than 1 MiB")
		}
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' {
			return r.parseLine(string(line))
		} else if errors.Is(err, io.EOF) {
			return cases.Round{}, io.EOF
		} else if err != nil {
			return cases.Round{}, fmt.Errorf("cannot read %s: %w", r.Name, err)
		}
	}
}

func (r *Reader) refuse(why string) error {
	if r.har != nil {
		return &EntryError{fmt.Sprintf("%s, entry %d: %s", r.Name, r.entry, why)}
	}
	return &EntryError{fmt.Sprintf("%s:%d: %s", r.Name, r.entry, why)}
}

// round returns the round of a request, which origins answer plainly.
func (r *Reader) round(method, url string) (cases.Round, error) {
	round := *cases.Plain().Last()
	url, _, _ = strings.Cut(url, "#")
	target, err := rig.ParseURL(strings.ReplaceAll(url, " ", "%20"))
	if err != nil {
		return round, r.refuse(explain.Show(url) + " is neither a URL nor a path")
	} else if !memconn.IsToken(method) {
		return round, r.refuse(explain.Show(method) + " is no method")
	}
	if strings.HasPrefix(url, "/") {
		target.TLS, target.Host = r.Site.TLS, r.Site.Host
	}
	round.Method, round.URL = strings.ToUpper(method), target
	return round, nil
}

// answered has origins give the status that the client got, unless that is one
// which the edge makes from a 200, or may have made without any origin.
func answered(round *cases.Round, status int) {
	if status == http.StatusNotFound || status == http.StatusGone || status/100 == 5 {
		round.Answers[0].Status = status
	}
}

package cases

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// A Script says how to write a case down.
type Script struct {
	// Services are the versions that the script must run on. A line that names
	// what only some of them have gets a condition.
	Services []*Service
	// After holds lines to put after each round's request, such as expectations.
	After map[int][]string
	// NoOrigins leaves out the rules, for a case that never fetches.
	NoOrigins bool
}

// Text returns the case as script commands, and whether a script can say it all.
func (c *Case) Text() (text string, sayable bool) {
	w := writer{sayable: true}
	w.write(c)
	return w.text.String(), w.sayable
}

// Of returns a case as script commands.
func (s Script) Of(c *Case) string {
	w := writer{Script: s}
	w.write(c)
	return w.text.String()
}

type writer struct {
	Script
	text    strings.Builder
	sayable bool
}

func (w *writer) write(c *Case) {
	if c.Shielded {
		w.line("serve", "-shield", "*")
	}
	for _, backend := range c.Healthy {
		w.lineAbout(Backend, backend, func(own string) []string { return []string{"health", own, "up"} })
	}
	for _, item := range c.Items {
		w.lineAbout(Table, item.Table, func(own string) []string {
			if item.Deleted {
				return []string{"table", own, item.Key}
			}
			return []string{"table", own, item.Key, item.Value}
		})
	}
	for _, entry := range c.Entries {
		w.lineAbout(ACL, entry.ACL, func(own string) []string {
			return []string{"acl", own, "add", entry.Addr.String()}
		})
	}
	for _, o := range c.Overrides {
		w.line("override", o.Variable, o.Value)
	}
	if len(c.Draws) > 0 {
		words := []string{"random"}
		for _, fraction := range c.Draws {
			words = append(words, strconv.FormatFloat(100*fraction, 'f', -1, 32)+"%")
		}
		w.line(words...)
	}
	for i := range c.Rounds {
		w.round(c, i)
		for _, line := range w.After[i] {
			w.text.WriteString(line + "\n")
		}
	}
}

func (w *writer) round(c *Case, i int) {
	s := &c.Rounds[i]
	if s.Advance > 0 {
		w.line("advance", Duration(s.Advance))
	}
	for _, backend := range s.Down {
		w.lineAbout(Backend, backend, func(own string) []string { return []string{"health", own, "down"} })
	}
	for _, o := range s.Overrides {
		w.line("override", o.Variable, o.Value)
	}
	if s.PurgeKey != "" {
		w.line(append([]string{"purge", "key", s.PurgeKey}, optional(s.SoftPurge, "-soft")...)...)
	}
	if s.PurgeAll {
		w.line("purge", "all")
	}
	usedUp := slices.ContainsFunc(s.Answers, func(r mock.Rule) bool { return r.Times > 0 })
	needsRules := i == 0 || usedUp || !reflect.DeepEqual(s.Answers, c.Rounds[i-1].Answers)
	if needsRules && !w.NoOrigins {
		for _, rule := range s.Answers {
			w.origin(rule)
		}
	}
	w.request(s)
}

func optional(given bool, words ...string) []string {
	if given {
		return words
	}
	return nil
}

func (w *writer) origin(r mock.Rule) {
	words := slices.Concat(
		optional(r.Times > 0, "-times", strconv.Itoa(r.Times)),
		optional(r.Method != "", "-method", r.Method),
		optional(r.Status != http.StatusOK, "-status", strconv.Itoa(r.Status)),
		optional(r.Reason != "", "-reason", r.Reason),
		optional(r.Fail != "", "-fail", string(r.Fail)),
		optional(r.Delay > 0, "-delay", Duration(r.Delay)),
		w.headerFlags(r.Header),
		optional(r.Body != nil, "-body", string(r.Body)))
	if r.Backend == "" {
		w.line(append([]string{"origin", r.Path}, words...)...)
		return
	}
	w.lineAbout(Backend, r.Backend, func(own string) []string {
		return append([]string{"origin", r.Path, "-backend", own}, words...)
	})
}

func (w *writer) request(s *Round) {
	header, words := s.Header, []string{"request", s.Method}
	key, _ := Header(header, "Fastly-Key")
	switch s.Method {
	case http.MethodGet, http.MethodHead, http.MethodPost:
		words = []string{strings.ToLower(s.Method)}
	case "PURGE":
		if key == PurgeToken { // which the command sends by itself
			header, words = header.Clone(), []string{"purge", "url"}
			UnsetHeader(&header, "Fastly-Key")
		}
	}
	if !memconn.IsToken(s.Method) || strings.ContainsAny(s.URL.Host, "/? ") || !strings.HasPrefix(s.URL.Path, "/") {
		w.sayable = false
	}
	w.line(slices.Concat(words, []string{s.Target()}, w.headerFlags(header),
		optional(s.Body != nil, "-body", string(s.Body)),
		optional(s.IP.IsValid(), "-ip", s.IP.String()),
		optional(s.Node != "", "-node", s.Node),
		optional(s.POP != "", "-pop", s.POP),
		optional(s.Parallel > 1, "-parallel", strconv.Itoa(s.Parallel)))...)
}

// Target returns the URL as short as a script can spell it.
func (s *Round) Target() string {
	if s.URL.TLS || s.URL.Host != Host {
		return s.URL.String()
	}
	return s.URL.Path
}

func (w *writer) headerFlags(h message.Header) (words []string) {
	for _, f := range h {
		w.sayable = w.sayable && memconn.IsToken(f.Name.String()) && f.Value == strings.TrimSpace(f.Value)
		words = append(words, "-H", strings.TrimSpace(f.Name.String()+": "+f.Value))
	}
	return words
}

// lineAbout writes a line about a declaration, once for each name that the services have for it.
func (w *writer) lineAbout(kind Kind, name string, words func(own string) []string) {
	var names []string
	count := 0
	for _, service := range w.Services {
		if own, has := service.Own(kind, name); has {
			names, count = append(names, own), count+1
		}
	}
	if names = slices.Compact(names); len(w.Services) == 0 {
		names = []string{name}
	}
	for _, own := range names {
		if len(names) > 1 || count < len(w.Services) {
			fmt.Fprintf(&w.text, "[%s:%s] ", kind, own)
		}
		w.line(words(own)...)
	}
}

func (w *writer) line(words ...string) {
	for i, word := range words {
		if w.sayable = w.sayable && fitsInWord(word); i > 0 {
			w.text.WriteByte(' ')
		}
		w.text.WriteString(archive.Quote(word))
	}
	w.text.WriteByte('\n')
}

func fitsInWord(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == 0x7f })
}

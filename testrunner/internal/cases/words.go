package cases

import (
	"cmp"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// Name returns a round's request in a few words, such as "POST /login".
func (s *Round) Name() string { return s.Method + " " + explain.Clip(s.Target()) }

// Details returns what else is special about a round's request, such as " with Cookie: id=1".
func (s *Round) Details() string {
	var words string
	if len(s.Header) > 0 {
		words += " with " + headerWords(s.Header)
	}
	if s.IP.IsValid() {
		words += " from " + s.IP.String()
	}
	var fixed []string
	for _, o := range s.Overrides {
		fixed = append(fixed, o.Variable+" is "+explain.Show(o.Value))
	}
	if fixed != nil {
		words += " where " + strings.Join(fixed, " and ")
	}
	if s.POP != "" {
		words += " at " + s.POP
	}
	if s.Node != "" {
		words += " on node " + s.Node
	}
	return words
}

func headerWords(h message.Header) string {
	var fields []string
	for _, f := range h {
		if f.Value == "" {
			fields = append(fields, "an empty "+f.Name.String())
		} else {
			fields = append(fields, f.Name.String()+": "+explain.Clip(f.Value))
		}
	}
	return Enumerate(fields)
}

// Enumerate joins items as a sentence does.
func Enumerate(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// Circumstances returns what is special about the world that a case's last
// request meets, such as ", when the origin answers 404", or "".
func (c *Case) Circumstances() string {
	var all []string
	for _, item := range c.Items {
		if item.Deleted {
			all = append(all, item.Table+" lacks "+item.Key)
		} else {
			all = append(all, item.Table+" maps "+explain.Clip(item.Key)+" to "+explain.Show(item.Value))
		}
	}
	for _, entry := range c.Entries {
		all = append(all, entry.ACL+" admits "+entry.Addr.String())
	}
	for _, o := range c.Overrides {
		all = append(all, o.Variable+" is "+explain.Show(o.Value))
	}
	if len(c.Draws) > 0 {
		all = append(all, "chance falls at "+strconv.FormatFloat(100*c.Draws[len(c.Draws)-1], 'g', 4, 64)+"%")
	}
	if c.Shielded {
		all = append(all, "there is a shield")
	}
	for i := range c.Rounds {
		all = append(all, c.before(i)...)
	}
	if len(all) == 0 {
		return ""
	}
	return ", when " + Enumerate(all)
}

// before returns what happens just before a round's request, and the request itself unless it is the last.
func (c *Case) before(i int) (events []string) {
	s, last := &c.Rounds[i], c.Last()
	if s.Advance > 0 {
		events = append(events, Duration(s.Advance)+" has passed")
	}
	for _, backend := range s.Down {
		events = append(events, backend+" is sick")
	}
	if s.PurgeKey != "" {
		events = append(events, "the key "+s.PurgeKey+" was purged")
	}
	if s.PurgeAll {
		events = append(events, "all was purged")
	}
	if s == last {
		for _, rule := range s.Answers {
			if words := answerWords(rule); words != "" {
				events = append(events, words)
			}
		}
		return events
	}
	switch {
	case s.Parallel > 1:
		return append(events, strconv.Itoa(s.Parallel)+" came before it")
	case s.Method == "PURGE":
		return append(events, "it was purged")
	case s.Method == last.Method && s.URL == last.URL && reflect.DeepEqual(s.Header, last.Header):
		return append(events, "it was fetched before")
	}
	return append(events, s.Name()+s.Details()+" came first")
}

func answerWords(r mock.Rule) string {
	who := cmp.Or(r.Backend, "the origin")
	var does string
	switch {
	case r.Fail != "":
		does = " is down"
	case r.Status != http.StatusOK && len(r.Header) > 0:
		does = " answers " + strconv.Itoa(r.Status) + " with " + headerWords(r.Header)
	case r.Status != http.StatusOK:
		does = " answers " + strconv.Itoa(r.Status)
	case strings.Contains(string(r.Body), "<esi:"):
		does = " sends an ESI include"
	case len(r.Header) > 0:
		does = " sends " + headerWords(r.Header)
	default:
		return ""
	}
	if r.Path != PlainAnswer().Path {
		does += " for " + explain.Clip(r.Path)
	}
	if r.Times > 0 {
		does += " at first"
	}
	return who + does
}

// Story returns a case's last request with all that is special about it.
func (c *Case) Story() string { return c.Last().Name() + c.Last().Details() + c.Circumstances() }

// Shown returns a fact's value for a reader.
func (f Fact) Shown() string {
	if !f.Set {
		return "not set"
	}
	return explain.Show(f.Value)
}

// Comment returns a text as one comment line of a script.
func Comment(text string) string {
	return "# " + strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7f {
			return ' '
		}
		return r
	}, text) + "\n"
}

// FileName returns the first words of a text as the stem of a file's name.
func FileName(text string) string {
	const longest = 60
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		isLetter, isDigit := 'a' <= r && r <= 'z', '0' <= r && r <= '9'
		return !isLetter && !isDigit
	})
	name := ""
	for _, word := range words {
		if name != "" && len(name)+len(word) >= longest {
			break
		}
		name += "-" + word[:min(len(word), longest)]
	}
	return strings.TrimPrefix(name, "-")
}

// Duration returns a time as a script would spell it, such as 90s, 1h or 30d.
func Duration(d time.Duration) string {
	for _, unit := range []struct {
		name string
		size time.Duration
	}{{"d", 24 * time.Hour}, {"h", time.Hour}, {"m", time.Minute}} {
		if d != 0 && d%unit.size == 0 {
			return strconv.FormatInt(int64(d/unit.size), 10) + unit.name
		}
	}
	return strconv.FormatFloat(d.Seconds(), 'f', -1, 64) + "s"
}

package search

import (
	"encoding/base64"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// arguments returns a term for each argument of a call, and empty ones for a few more.
func arguments(t *trace.Term) []*trace.Term {
	const most = 10
	call := t.Node.(*check.FuncCall)
	args := make([]*trace.Term, max(len(call.Args), most))
	for i := range args {
		if i < len(call.Args) {
			args[i] = lineage.Part(t, call.Args[i])
		}
		if args[i] == nil {
			args[i] = &trace.Term{Node: &check.StringLit{}, NotSet: true}
		}
	}
	return args
}

// fallbackOf returns what a look-up gives when it finds nothing.
func fallbackOf(t *trace.Term) string {
	switch name := t.Node.(*check.FuncCall).Func.Name; {
	case strings.HasPrefix(name, "table."):
		return arguments(t)[2].Value
	case strings.HasPrefix(name, "accept."):
		return arguments(t)[1].Value
	}
	return ""
}

// invert returns edits that make a function return a value.
func (s *solver) invert(t *trace.Term, call *check.FuncCall, w want) []cases.Edit {
	args, holds := arguments(t), w.holds()
	subject := args[0]
	family, _, _ := strings.Cut(call.Func.Name, ".")
	switch name := call.Func.Name; {
	case family == "table":
		return s.lookUp(t, call, w)
	case family == "accept":
		header := len(call.Args) - 1
		if name == "accept.language_filter_basic" {
			header-- // a count follows it
		}
		return s.give(args[header], w)
	case family == "time" || name == "std.time" || name == "std.integer2time" || name == "strftime":
		return s.invertTime(name, args, w)
	case strings.HasPrefix(name, "random") && !strings.HasSuffix(name, "seeded"):
		return s.draw(t, args, w)
	case strings.HasPrefix(name, "ratelimit.check_rate") && holds:
		return s.exceedRateLimit(args)
	case name == "subfield":
		list := cases.Directives
		if !args[2].NotSet {
			list = cases.ListWith(args[2].Value)
		}
		return s.give(subject, withPair(list, subject.Value, args[1].Value, w))
	case name == "querystring.get":
		path, query := cases.SplitURL(subject.Value)
		return s.giveAny(subject, cases.JoinURL(path, withPair(cases.Query, query, args[1].Value, w).text))
	case name == "header.get":
		return s.assign(lineage.Ref(subject.Value+".http."+args[1].Value), t.Event, w)
	case name == "setcookie.get_value_by_name":
		return s.assign(lineage.Ref(subject.Value+".http.Set-Cookie"), t.Event, want{
			args[1].Value + "=" + w.text, w.unset,
		})
	case name == "http_status_matches":
		listed, negated := strings.CutPrefix(args[1].Value, "!")
		if holds == negated {
			return s.giveAny(subject, "200", "404", "503", "302")
		}
		return s.giveAny(subject, cases.Directives.Split(listed)...)
	case strings.HasPrefix(name, "digest.base64") && strings.HasSuffix(name, "decode"):
		encoding := either(strings.Contains(name, "url"), base64.RawURLEncoding, base64.StdEncoding)
		return s.give(subject, want{encoding.EncodeToString([]byte(w.text)), w.unset})
	case strings.HasPrefix(name, "digest.base64"):
		decoded, _ := base64.RawStdEncoding.DecodeString(strings.TrimRight(w.text, "=")) // as much as there is
		return s.give(subject, want{string(decoded), w.unset})
	case name == "digest.secure_is_equal" || name == "std.strcasecmp":
		return s.compare(subject, parse.Equal, args[1], holds)
	case strings.HasPrefix(name, "uuid.is_"):
		version := strings.TrimPrefix(strings.TrimPrefix(name, "uuid.is_version"), "uuid.is_valid")
		return s.giveAny(subject, either(holds, "00000000-0000-"+max(version, "1")+"000-8000-000000000000", ""))
	case family == "addr" && call.Type() == builtin.Bool:
		return s.giveAny(subject, "2001:db8::9", "203.0.113.9")
	case family == "digest" || family == "crypto" || name == "fastly.hash" || strings.HasSuffix(name, "seeded"):
		return s.tryOtherInputs(t)
	}
	return s.invertText(t, call.Func.Name, args, w)
}

// invertText handles the functions whose result is a part of their first argument, or much like it.
func (s *solver) invertText(t *trace.Term, name string, args []*trace.Term, w want) []cases.Edit {
	subject, holds := args[0], w.holds()
	now, other := subject.Value, args[1].Value
	number, _ := quantity(w.text)
	switch name {
	case "std.prefixof", "std.suffixof":
		if !holds {
			return s.differ(subject)
		}
		values := []string{other, other + now, other + "a"}
		if name == "std.suffixof" {
			values = []string{other, now + other, now + "a" + other}
		}
		return interleave(s.giveAny(subject, values...), s.giveAny(args[1], now))
	case "std.strstr":
		if w.unset {
			return s.differ(subject)
		}
		return interleave(s.giveAny(subject, embeddings(subject, other)...), s.giveAny(args[1], now))
	case "std.strlen":
		size := min(max(int(number), 0), builtin.MaxWorkspace/16)
		return s.giveAny(subject, (now + strings.Repeat("a", size))[:size])
	case "std.atoi", "std.strtol", "std.atof", "std.strtof":
		base, _ := strconv.Atoi(other)
		if name == "std.strtol" && base >= 2 && base <= 36 {
			return s.giveAny(subject, strconv.FormatInt(int64(number), base))
		}
		return s.giveAny(subject, strconv.FormatFloat(number, 'f', -1, 64))
	case "substr":
		offset, _ := strconv.Atoi(other)
		if size := len(now); offset < 0 {
			return s.giveAny(subject, now[:max(size+offset, 0)]+w.text, now+w.text)
		}
		return s.giveAny(subject, (now + strings.Repeat("a", min(offset, 256)))[:min(offset, 256)]+w.text)
	case "urlencode":
		if decoded, err := url.PathUnescape(w.text); err == nil {
			w.text = decoded
		}
	case "regsub", "regsuball":
		return s.substitute(t, args, w)
	}
	if i := slices.IndexFunc(args, func(arg *trace.Term) bool { return !isConstant(arg) }); i >= 0 {
		return s.passThrough(t, args[i], w)
	}
	return nil
}

func isConstant(t *trace.Term) bool {
	_, is := lineage.Constant(t.Node)
	return is
}

// passThrough supposes that a function passes on its argument, or the part of it that it returned last time.
func (s *solver) passThrough(result, argument *trace.Term, w want) []cases.Edit {
	if w.unset {
		return s.give(argument, w)
	}
	values := []string{w.text}
	if result.Value != "" && strings.Contains(argument.Value, result.Value) {
		values = slices.Insert(values, 0, strings.Replace(argument.Value, result.Value, w.text, 1))
	}
	return s.giveAny(argument, values...)
}

// substitute inverts regsub: where the replacement has a group, that takes the text.
func (s *solver) substitute(t *trace.Term, args []*trace.Term, w want) []cases.Edit {
	subject, pattern := args[0], patternOf(args[1])
	var subjects []string
	if before, rest, found := strings.Cut(args[2].Value, `\`); found && rest != "" && '0' <= rest[0] && rest[0] <= '9' {
		text := strings.TrimSuffix(strings.TrimPrefix(w.text, before), rest[1:])
		subjects = s.withGroup(subject, pattern, int(rest[0]-'0'), text)
	}
	return interleave(s.giveAny(subject, subjects...), s.passThrough(t, subject, w))
}

func (s *solver) invertTime(name string, args []*trace.Term, w want) []cases.Edit {
	seconds := func(t *trace.Term) time.Duration {
		n, _ := quantity(t.Value)
		return time.Duration(n * float64(time.Second))
	}
	epoch := converted(w, builtin.Integer)
	switch name {
	case "time.is_after":
		by := either(w.holds(), time.Second, -time.Second)
		return interleave(s.give(args[0], shifted(args[1].Value, by)), s.give(args[1], shifted(args[0].Value, -by)))
	case "time.add":
		return s.give(args[0], shifted(w.text, -seconds(args[1])))
	case "time.sub":
		return s.give(args[0], shifted(w.text, seconds(args[1])))
	case "std.integer2time":
		return s.give(args[0], epoch)
	case "std.time":
		return s.giveAny(args[0], epoch.text, w.text)
	case "time.hex_to_time":
		n, _ := strconv.ParseInt(epoch.text, 10, 64)
		return s.giveAny(args[1], strconv.FormatInt(n, 16))
	case "strftime":
		var edits [][]cases.Edit
		for _, later := range []time.Duration{12 * time.Hour, 50 * time.Hour, 4000 * time.Hour} {
			edits = append(edits, s.give(args[1], shifted(args[1].Value, later)))
		}
		return interleave(edits...)
	}
	return nil
}

// tryOtherInputs tries other inputs, for a function that cannot be inverted and may still give a fitting value by luck.
func (s *solver) tryOtherInputs(t *trace.Term) []cases.Edit {
	var lists [][]cases.Edit
	for _, part := range t.Parts {
		values := []string{part.Value + "1", part.Value + "2", part.Value + "3"}
		if !isNoAddress(part.Value) {
			values = []string{"192.0.2.3", "192.0.2.4", "192.0.2.5", "192.0.2.6"}
		}
		lists = append(lists, s.giveAny(part, values...))
	}
	return interleave(lists...)
}

// draw fixes a random draw so that it gives a value.
func (s *solver) draw(t *trace.Term, args []*trace.Term, w want) []cases.Edit {
	a, _ := quantity(args[0].Value)
	b, _ := quantity(args[1].Value)
	wanted, _ := quantity(w.text)
	var fractions []float64
	var edits []cases.Edit
	switch name := t.Node.(*check.FuncCall).Func.Name; {
	case name == "randomint" && b >= a:
		fractions = []float64{(wanted - a + 0.5) / (b - a + 1)}
	case name != "randombool":
		return nil
	case wanted == 1 && min(a, b) <= 0: // no draw could be true
		return together(s.giveAny(args[0], "50"), []cases.Edit{func(c *cases.Case) { c.Draws = []float64{0} }})
	case wanted == 0 && a >= b:
		return interleave(s.giveAny(args[0], "0"), s.giveAny(args[1], strconv.Itoa(int(2*a))))
	default:
		// Close to the boundary, an earlier draw is more likely to stay as it was.
		fractions = []float64{1 - wanted, (a + 0.5 - wanted) / b}
	}
	earlier := s.drawsBefore(t)
	for _, fraction := range fractions {
		const precision = 1e6
		fraction = float64(int(min(max(fraction, 0), 1)*precision)) / precision
		edits = append(edits, func(c *cases.Case) { c.Draws = []float64{fraction} })
		if earlier > 0 && len(s.c.Draws) > 0 {
			edits = append(edits, func(c *cases.Case) {
				c.Draws = append(append(c.Draws, slices.Repeat(c.Draws[len(c.Draws)-1:], earlier)...)[:earlier],
					fraction)
			})
		}
	}
	return edits
}

// drawsBefore counts the request's draws of numbers that came before one.
func (s *solver) drawsBefore(draw *trace.Term) (count int) {
	for i := range s.events[:min(draw.Event, len(s.events))] {
		if e := &s.events[i]; e.Kind == trace.Statement && e.Term != nil && e.Term.Event < draw.Event {
			count += lineage.CountDraws(e.Term)
		}
	}
	return count
}

// exceedRateLimit sends enough requests to pass a rate limit, if that is not too many.
func (s *solver) exceedRateLimit(args []*trace.Term) []cases.Edit {
	const maxFlood = 1200
	delta, _ := quantity(args[2].Value)
	window, _ := quantity(args[3].Value)
	limit, _ := quantity(args[4].Value)
	count := int(limit*window/max(delta, 1)) + 1
	if count > maxFlood || len(s.c.Rounds) > 1 {
		return nil
	}
	return []cases.Edit{func(c *cases.Case) { c.Last().Parallel = count; c.Repeat() }}
}

// giveEffect returns edits under which a look-up finds something or a rewrite has
// an effect, or else under which it does not.
func (s *solver) giveEffect(t *trace.Term, call *check.FuncCall, effective bool) []cases.Edit {
	args, name := arguments(t), call.Func.Name
	subject := args[0]
	switch {
	case name == "regsub" || name == "regsuball":
		return s.match(subject, patternOf(args[1]), effective)
	case mayMiss(call) && !effective:
		return s.give(t, want{unset: true})
	case strings.HasPrefix(name, "accept."):
		return s.giveAny(t, strings.Split(subject.Value, ":")...)
	case mayMiss(call):
		return s.giveAny(t, "1", "a%2Cb")
	case !effective:
		return nil
	case strings.HasPrefix(name, "querystring.") || name == "boltsort.sort":
		path, query := cases.SplitURL(subject.Value)
		var urls []string
		for _, key := range s.parameterNames(args[1]) {
			urls = append(urls, cases.JoinURL(path, cases.Query.Merged(query, key+"=1&b=1")))
		}
		for _, other := range []string{"b=1&a=2", "b=&c=%2C"} {
			urls = append(urls, cases.JoinURL(path, cases.Query.Merged(query, other)))
		}
		return s.giveAny(subject, urls...)
	case strings.HasPrefix(name, "std.replace"):
		return s.giveAny(subject, subject.Value+args[1].Value, args[1].Value+subject.Value)
	}
	return s.giveAny(subject, subject.Value+"Ab", subject.Value+"a%2Cb", subject.Value+`<"&`, subject.Value+"/../a")
}

// parameterNames returns the query parameters that a filter's argument names.
func (s *solver) parameterNames(filter *trace.Term) []string {
	if literal, ok := filter.Node.(*check.RegexLit); ok {
		return s.examplesOf(literal.Pattern)
	}
	if filter.NotSet {
		return nil
	}
	return strings.Split(strings.NewReplacer("*", "a", "?", "a").Replace(filter.Value), "\xff")
}

// lookUp picks a key that gives the wanted value, or adds one to a dictionary.
func (s *solver) lookUp(t *trace.Term, call *check.FuncCall, w want) []cases.Edit {
	table, key := call.Args[0].(*check.TableRef).Table, arguments(t)[1]
	contains := call.Func.Name == "table.contains"
	mayEdit := s.options.EditTables || s.isDictionary(table)
	editable := mayEdit && table.Type == builtin.String
	item := func(key, value string, deleted bool) []cases.Edit {
		if !editable {
			return nil
		}
		return []cases.Edit{func(c *cases.Case) {
			c.SetItem(cases.Item{Table: table.Name, Key: key, Value: value, Deleted: deleted})
		}}
	}
	if mustLack := contains && w.text == "0"; w.unset || mustLack {
		return append(s.differ(key), item(key.Value, "", true)...)
	}
	var focused, exact, others []string
	for _, entry := range table.Entries {
		switch value, _ := lineage.Constant(entry.Value); {
		case s.nearMisses && slices.Contains(s.options.FocusOn, entry.Key):
			focused = append(focused, entry.Key)
		case contains || value == w.text:
			exact = append(exact, entry.Key)
		default:
			others = append(others, entry.Key)
		}
	}
	if !s.nearMisses {
		exact, others = exact[:min(len(exact), 3)], others[:min(len(others), 3)]
	}
	added := item(key.Value, w.text, false)
	if key.NotSet || key.Value == "" {
		added = together(s.give(key, want{text: "1"}), item("1", w.text, false))
	}
	edits := slices.Concat(s.giveAny(key, append(focused, exact...)...), s.giveAny(key, others...), added)
	if fallback := arguments(t)[2]; fallback.Value == w.text && !fallback.NotSet {
		edits = append(s.differ(key), edits...)
	}
	return edits
}

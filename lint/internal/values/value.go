package values

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Value is the set of all that something can hold. It never changes.
type Value struct {
	// texts is for a STRING that is set. Ranges is for an INTEGER, an RTIME or
	// a BOOL, which is 0 or 1; they are in order and do not touch.
	texts  []text
	ranges []interval
	// Write is a statement that gave the value, if one did on every path.
	Write *flow.Step

	// from is a wider value that this one was cut from: by the answer to asked,
	// or else by several tests whose paths have met. CutBy is one such test, and
	// depth counts the values on the chain.
	from  *Value
	cutBy *flow.Step
	asked *question
	depth int32
	held  bool

	// MayBeNotSet is only ever true of a STRING.
	MayBeNotSet bool
	// Removed says that the last write on every path is an unset.
	Removed bool
	// OneWrite says that Write is the last write on every path.
	OneWrite bool
	lacks    characters
}

// A text is a constant or, if it is open, all that starts with it.
type text struct {
	start string
	open  bool
}

// An interval includes both ends.
type interval struct{ least, most int64 }

// characters is a set of classes of bytes.
type characters uint8

const (
	upperCase characters = 1 << iota
	lowerCase
	questionMark
	allCharacters = upperCase | lowerCase | questionMark
)

// A longer list of texts or ranges gives way to one that covers them all, and
// answers further back than maxAnswers are not consulted. So each operation on
// a value has a constant cost.
const (
	maxOptions  = 32
	maxAnswers  = 64
	maxRefusals = 8
	maxText     = 256
)

var (
	anyTexts  = []text{{open: true}}
	anyString = &Value{MayBeNotSet: true, texts: anyTexts}
	anyText   = &Value{texts: anyTexts}
	notSet    = &Value{MayBeNotSet: true, lacks: allCharacters}
	anyNumber = &Value{ranges: []interval{{math.MinInt64, math.MaxInt64}}}
	anyBool   = &Value{ranges: []interval{{0, 1}}}
)

func constant(s string) *Value {
	if len(s) > maxText {
		return anyText
	}
	return &Value{texts: []text{{start: s}}, lacks: allCharacters &^ charactersOf(s)}
}

func between(least, most int64) *Value { return &Value{ranges: []interval{{least, most}}} }

func charactersOf(s string) (found characters) {
	for i := range len(s) {
		switch c := s[i]; {
		case 'A' <= c && c <= 'Z':
			found |= upperCase
		case 'a' <= c && c <= 'z':
			found |= lowerCase
		case c == '?':
			found |= questionMark
		}
	}
	return found
}

// covers reports whether all of other is in t.
func (t text) covers(other text) bool {
	return t == other || t.open && strings.HasPrefix(other.start, t.start)
}

func covered(t text, by []text) bool {
	return slices.ContainsFunc(by, func(wider text) bool { return wider.covers(t) })
}

// NeverSet reports whether a STRING is sure to be not set.
func (v *Value) NeverSet() bool { return v.MayBeNotSet && len(v.texts) == 0 }

// Unassigned reports whether the value is what a bare declaration left, on every path. A nil one is not.
func (v *Value) Unassigned() bool {
	if v == nil || !v.OneWrite {
		return false
	}
	declare, ok := v.Write.Node.(*check.Declare)
	return ok && declare.Value == nil
}

// LacksQuery reports whether a STRING is sure to have no question mark.
func (v *Value) LacksQuery() bool { return v.lacks&questionMark != 0 }

// Unlisted reports whether a description of the value would say nothing.
func (v *Value) Unlisted() bool {
	return v.MayBeNotSet && v.lacks == 0 && slices.Equal(v.texts, anyTexts)
}

// Lists reports whether s is one of the constants that a STRING is known to be made of.
func (v *Value) Lists(s string) bool { return slices.Contains(v.texts, text{start: s}) }

// Constant reports whether there is only one thing that the value can be.
func (v *Value) Constant() bool {
	_, isText := v.onlyText()
	return isText || len(v.ranges) == 1 && v.ranges[0].least == v.ranges[0].most
}

func (v *Value) onlyText() (string, bool) {
	if v.MayBeNotSet || len(v.texts) != 1 || v.texts[0].open {
		return "", false
	}
	return v.texts[0].start, true
}

// MayBe reports whether a number can be n.
func (v *Value) MayBe(n int64) bool {
	return slices.ContainsFunc(v.ranges, func(r interval) bool { return r.least <= n && n <= r.most })
}

// Overlaps reports whether two numbers can be equal.
func (v *Value) Overlaps(w *Value) bool { return len(intersect(v.ranges, w.ranges)) > 0 }

// Describe puts a value of a type in words, as in `not set, "a" or "/b..."`.
func (v *Value) Describe(of builtin.Type) string {
	var options []string
	if v.MayBeNotSet {
		options = append(options, "not set")
	}
	for _, t := range v.texts {
		options = append(options, t.describe(v.lacks))
	}
	for _, r := range v.ranges {
		options = append(options, r.describe(of))
	}
	const most = 6
	if len(options) > most {
		options = append(options[:most-1], strconv.Itoa(len(options)-most+1)+" others")
	}
	if last := len(options) - 1; last > 0 {
		return strings.Join(options[:last], ", ") + " or " + options[last]
	}
	return strings.Join(options, "")
}

func (t text) describe(lacks characters) string {
	switch {
	case !t.open:
		return strconv.Quote(t.start)
	case t.start != "":
		return strconv.Quote(t.start + "...")
	case lacks&upperCase != 0:
		return "in lower case"
	case lacks&lowerCase != 0:
		return "in upper case"
	case lacks&questionMark != 0:
		return "without a query"
	}
	return "set"
}

func (r interval) describe(of builtin.Type) string {
	least, most := strconv.FormatInt(r.least, 10), strconv.FormatInt(r.most, 10)
	switch of {
	case builtin.Bool:
		least, most = strconv.FormatBool(r.least != 0), strconv.FormatBool(r.most != 0)
	case builtin.RTime:
		least, most = time.Duration(r.least).String(), time.Duration(r.most).String()
	}
	switch {
	case r.least == r.most:
		return least
	case r.least == math.MinInt64:
		return "at most " + most
	case r.most == math.MaxInt64:
		return "at least " + least
	}
	return least + " to " + most
}

// orEmpty returns v where what is not set becomes "".
func (v *Value) orEmpty() *Value {
	if !v.MayBeNotSet {
		return v
	}
	return &Value{texts: joinTexts(v.texts, []text{{}}), lacks: v.lacks}
}

// join returns a value that holds all that v and w do.
func (v *Value) join(w *Value) *Value {
	if v == w {
		return v
	}
	joined := Value{
		texts:       joinTexts(v.texts, w.texts),
		ranges:      joinRanges(v.ranges, w.ranges),
		MayBeNotSet: v.MayBeNotSet || w.MayBeNotSet,
		Removed:     v.Removed && w.Removed,
		OneWrite:    v.OneWrite && w.OneWrite && v.Write == w.Write,
		lacks:       v.lacks & w.lacks,
		from:        commonOrigin(v, w),
	}
	if v.Write != nil && w.Write != nil {
		joined.Write = v.Write
	}
	if from := joined.from; from != nil {
		// The two halves of a test make the whole again.
		if from.MayBeNotSet == joined.MayBeNotSet && slices.Equal(from.texts, joined.texts) &&
			slices.Equal(from.ranges, joined.ranges) {
			return from
		}
		joined.depth, joined.cutBy = from.depth+1, cmp.Or(w.cutBy, v.cutBy)
		return new(joined)
	}
	// Most joins add nothing. Keeping the old value lets the trees above it stay shared too.
	var whole *Value
	switch {
	case v.isSameWhole(&joined):
		whole = v
	case w.isSameWhole(&joined):
		whole = w
	default:
		whole = new(joined)
	}
	return whole.withRefusals(v, w).withRefusals(w, v)
}

// isSameWhole reports whether v was cut from nothing, and says all that w does and no more.
func (v *Value) isSameWhole(w *Value) bool {
	return v.from == nil && v.cutBy == nil && v.asked == nil && v.Write == w.Write && v.OneWrite == w.OneWrite &&
		v.MayBeNotSet == w.MayBeNotSet && v.Removed == w.Removed && v.lacks == w.lacks &&
		slices.Equal(v.texts, w.texts) && slices.Equal(v.ranges, w.ranges)
}

// withRefusals adds to a join the questions to which one side has said no, and
// a value that was written on the other side would too. So after
//
//	if (req.url ~ "^/old") { set req.url = "/new"; }
//
// the URL is known not to start with "/old".
func (v *Value) withRefusals(tested, written *Value) *Value {
	saysNothing := slices.Equal(written.texts, anyTexts) && written.from == nil
	if written.Write == nil || written.ranges != nil || saysNothing {
		return v
	}
	for i := 0; tested != nil && i < maxRefusals; i, tested = i+1, tested.from {
		if tested.asked != nil && !tested.held && written.refuses(tested.asked) {
			refused := *v
			refused.from, refused.depth, refused.cutBy, refused.asked = v, v.depth+1, tested.cutBy, tested.asked
			v = &refused
		}
	}
	return v
}

// refuses reports whether a STRING is sure to answer a question with no.
func (v *Value) refuses(q *question) bool {
	return !slices.ContainsFunc(v.texts, func(t text) bool {
		if t.open {
			return len(v.overlap(t, q)) > 0
		}
		return q.answer(t.start) != Fails
	})
}

// commonOrigin returns the narrowest value that both were cut from, or nil.
func commonOrigin(v, w *Value) *Value {
	for range 2 * maxAnswers {
		switch {
		case v == w || v == nil || w == nil:
			if v != w {
				return nil
			}
			return v
		case v.depth > w.depth:
			v = v.from
		default:
			w = w.from
		}
	}
	return nil
}

func joinTexts(a, b []text) []text {
	coversAll := func(wide, narrow []text) bool {
		return !slices.ContainsFunc(narrow, func(t text) bool { return !covered(t, wide) })
	}
	switch {
	case len(a) == 0:
		return b
	case coversAll(a, b):
		return a
	case coversAll(b, a):
		return b
	}
	joined := slices.DeleteFunc(slices.Clone(a), func(t text) bool { return covered(t, b) })
	for _, t := range b {
		if !covered(t, joined) {
			joined = append(joined, t)
		}
	}
	if len(joined) > maxOptions {
		return anyTexts
	}
	return joined
}

func joinRanges(a, b []interval) []interval {
	if slices.Equal(a, b) {
		return a
	}
	all := slices.Concat(a, b)
	slices.SortFunc(all, func(x, y interval) int { return cmp.Compare(x.least, y.least) })
	joined := all[:1]
	for _, r := range all[1:] {
		if last := &joined[len(joined)-1]; r.least <= last.most || r.least-1 == last.most {
			last.most = max(last.most, r.most)
		} else {
			joined = append(joined, r)
		}
	}
	return bounded(joined)
}

// bounded closes the gaps of a list that is too long.
func bounded(ranges []interval) []interval {
	if len(ranges) > maxOptions {
		return []interval{{ranges[0].least, ranges[len(ranges)-1].most}}
	}
	return ranges
}

func intersect(a, b []interval) (both []interval) {
	for _, x := range a {
		for _, y := range b {
			if r := (interval{max(x.least, y.least), min(x.most, y.most)}); r.least <= r.most {
				both = append(both, r)
			}
		}
	}
	return bounded(both)
}

func complement(ranges []interval) (rest []interval) {
	next := int64(math.MinInt64)
	for _, r := range ranges {
		if r.least > next {
			rest = append(rest, interval{next, r.least - 1})
		}
		if r.most == math.MaxInt64 {
			return rest
		}
		next = r.most + 1
	}
	return append(rest, interval{next, math.MaxInt64})
}

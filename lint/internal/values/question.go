package values

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
)

// A question is a test in one form: is the subject among these texts or numbers?
// What is not set never is. "x != 1" is the question "x == 1", negated.
type question struct {
	step    *flow.Step
	subject check.Expr
	// at is where the subject is kept, if it is tracked.
	at      location
	tracked bool
	negated bool
	// texts holds all that the answer can be yes for. If the question is exact,
	// it is yes for all of them. Otherwise the pattern decides.
	texts   []text
	exact   bool
	pattern *check.RegexLit
	// needs holds the classes of which every such text has a byte.
	needs  characters
	ranges []interval
}

// questionOf returns what a test asks, or nil.
func (ev *evaluator) questionOf(s *flow.Step) *question {
	q := question{step: s, exact: true}
	switch n := s.Node.(type) {
	case *check.Convert:
		q.subject, q.texts = n.X, anyTexts
	case *check.Compare:
		q.subject, q.negated = n.X, n.Op == parse.NotEqual
		if lit, ok := n.Y.(*check.StringLit); ok && !ev.isPlaceholder(lit) {
			q.texts, q.needs = []text{{start: lit.Value}}, charactersOf(lit.Value)
		} else if bound, ok := number(n.Y); ok {
			q.ranges = satisfying(n.Op, bound)
		}
	case *check.Match:
		if lit, ok := n.Against.(*check.RegexLit); ok && !ev.isPlaceholder(lit) {
			q.subject, q.negated, q.pattern = n.X, n.Negated, lit
			q.texts, q.exact, q.needs = outline(lit.Pattern.String(), isOneLine(n.X))
		}
	case *check.FuncCall:
		ev.readCall(&q, n)
	case check.Expr:
		q.subject, q.ranges = n, anyTrue
	}
	understood := q.texts != nil || q.ranges != nil
	if !understood || anyOf(q.subject.Type()) == nil || casesNotSet(&q) {
		return nil
	}
	q.at, q.tracked = ev.slots.locate(s, q.subject)
	return ev.questions.New(q)
}

var anyTrue = []interval{{1, 1}}

// casesNotSet reports whether q is a case that may be taken for a subject that
// is not set, which a switch reads as "".
func casesNotSet(q *question) bool {
	_, isCase := q.step.Condition.Stmt.(*check.Switch)
	return isCase && covered(text{}, q.texts)
}

// isOneLine reports whether an expression cannot end in a line feed, before which $ also matches.
func isOneLine(expr check.Expr) bool {
	switch expr.(type) {
	case *check.Header, *check.Variable:
		return true
	}
	return false
}

func (ev *evaluator) readCall(q *question, call *check.FuncCall) {
	if len(call.Args) != 2 {
		return
	}
	lit, ok := call.Args[1].(*check.StringLit)
	if !ok || lit.Value == "" || ev.isPlaceholder(lit) {
		return
	}
	switch q.subject = call.Args[0]; call.Func.Name {
	case "std.prefixof":
		q.texts, q.needs = []text{{lit.Value, true}}, charactersOf(lit.Value)
	case "http_status_matches":
		list, negated := strings.CutPrefix(lit.Value, "!")
		items := strings.Split(list, ",")
		if len(items) > maxOptions {
			return
		}
		var ranges []interval
		for _, item := range items {
			status, err := strconv.ParseInt(strings.TrimSpace(item), 10, 64)
			if err != nil {
				return
			}
			ranges = joinRanges(ranges, []interval{{status, status}})
		}
		q.ranges, q.negated = ranges, negated
	}
}

// number returns the value of a literal whose type is kept in ranges.
func number(expr check.Expr) (int64, bool) {
	switch n := expr.(type) {
	case *check.IntegerLit:
		return n.Value, true
	case *check.RTimeLit:
		return int64(n.Value), true
	case *check.BoolLit:
		if n.Value {
			return 1, true
		}
		return 0, true
	}
	return 0, false
}

func satisfying(op parse.Op, bound int64) []interval {
	switch op {
	case parse.Less:
		return complement([]interval{{bound, math.MaxInt64}})
	case parse.LessEqual:
		return []interval{{math.MinInt64, bound}}
	case parse.Greater:
		return complement([]interval{{math.MinInt64, bound}})
	case parse.GreaterEqual:
		return []interval{{bound, math.MaxInt64}}
	}
	return []interval{{bound, bound}}
}

// answer returns what the question can come to for a constant.
func (q *question) answer(s string) Outcomes {
	switch {
	case !covered(text{start: s}, q.texts):
		return Fails
	case q.exact:
		return Holds
	}
	switch matches, known := flow.Matches(q.pattern, s); {
	case !known:
		return Either
	case matches:
		return Holds
	}
	return Fails
}

// split returns the parts of v for which the answer is yes and no. One that is empty is nil.
func (ev *evaluator) split(v *Value, q *question) (yes, no *Value) {
	y := Value{ranges: intersect(v.ranges, q.ranges)}
	n := Value{MayBeNotSet: v.MayBeNotSet}
	if q.ranges != nil {
		n.ranges = intersect(v.ranges, complement(q.ranges))
	}
	for i, t := range v.texts {
		only := v.texts[i : i+1 : i+1]
		if !t.open {
			answer := q.answer(t.start)
			if answer&Holds != 0 {
				y.texts = joinTexts(y.texts, only)
			}
			if answer&Fails != 0 {
				n.texts = joinTexts(n.texts, only)
			}
			continue
		}
		repeated := v.repeats(q)
		if (repeated == nil || repeated.held) && v.lacks&q.needs == 0 {
			y.texts = joinTexts(y.texts, v.overlap(t, q))
		}
		if (repeated == nil || !repeated.held) && (!q.exact || !covered(t, q.texts)) {
			n.texts = joinTexts(n.texts, only)
		}
	}
	switch {
	case len(y.texts)+len(y.ranges) == 0:
		return nil, v
	case len(n.texts)+len(n.ranges) == 0 && !n.MayBeNotSet:
		return v, nil
	}
	half := func(h *Value, held bool) *Value {
		h.Write, h.OneWrite, h.Removed, h.lacks = v.Write, v.OneWrite, v.Removed, v.lacks
		h.from, h.depth, h.cutBy, h.asked, h.held = v, v.depth+1, q.step, q, held
		return ev.values.New(*h)
	}
	return half(&y, true), half(&n, false)
}

// overlap returns what an open text of v has in common with those of the question.
func (v *Value) overlap(t text, q *question) (common []text) {
	for i, wanted := range q.texts {
		switch {
		case t.covers(wanted):
			if v.lacks&charactersOf(wanted.start) == 0 && v.rulesOut(wanted) == nil {
				common = joinTexts(common, q.texts[i:i+1:i+1])
			}
		case wanted.covers(t):
			common = joinTexts(common, []text{t})
		}
	}
	return common
}

// findAnswer returns the nearest value on v's chain whose answer is wanted, or nil.
func (v *Value) findAnswer(wanted func(*Value) bool) *Value {
	for i := 0; v != nil && i < maxAnswers; i, v = i+1, v.from {
		if v.asked != nil && wanted(v) {
			return v
		}
	}
	return nil
}

// repeats returns the answer that the question's pattern has had before, or nil.
func (v *Value) repeats(q *question) *Value {
	if q.exact {
		return nil
	}
	return v.findAnswer(func(earlier *Value) bool {
		return earlier.asked.pattern != nil && earlier.asked.pattern.Pattern.String() == q.pattern.Pattern.String()
	})
}

// rulesOut returns an earlier answer by which v cannot be t, or nil.
func (v *Value) rulesOut(t text) *Value {
	return v.findAnswer(func(earlier *Value) bool {
		q := earlier.asked
		switch {
		case t.open:
			return !earlier.held && q.exact && covered(t, q.texts)
		case earlier.held:
			return q.answer(t.start) == Fails
		}
		return q.answer(t.start) == Holds
	})
}

// settler returns the earlier test that leaves the question one answer, or nil.
func (ev *evaluator) settler(v *Value, q *question) *flow.Step {
	settles := func(w *Value) bool {
		yes, no := ev.split(w, q)
		return yes == nil || no == nil
	}
	if v == nil || !settles(v) {
		return nil
	}
	for i := 0; v.from != nil && i < maxAnswers; i, v = i+1, v.from {
		if !settles(v.from) {
			return v.cutBy
		}
	}
	return nil
}

// ask returns the values after a test, on the edge where it holds and on the other.
func (ev *evaluator) ask(q *question, e env) (holds, fails env) {
	if q == nil {
		return e, e
	}
	var v *Value
	if q.tracked {
		v = ev.slots.load(e, q.at)
	}
	if v == nil {
		v = ev.compute(q.step, q.subject, e)
	}
	yes, no := ev.split(v, q)
	if yes != nil && no != nil {
		switch outcomes, _ := ev.askTwin(q, e); outcomes {
		case Holds:
			no = nil
		case Fails:
			yes = nil
		}
	}
	after := func(half *Value) env {
		switch {
		case half == nil:
			return env{}
		case half == v || !q.tracked:
			return e
		}
		return ev.narrow(e, q.at, half)
	}
	if q.negated {
		return after(no), after(yes)
	}
	return after(yes), after(no)
}

// askTwin puts a question about req.url to req.url.path, or the other way
// round, as the two start alike. It returns the earlier test that settles it.
func (ev *evaluator) askTwin(q *question, e env) (Outcomes, *flow.Step) {
	at := q.at
	if !q.tracked || at.local || ev.slots.all[at.index].lvalue.Name != "req.url" {
		return Either, nil
	}
	switch at.part {
	case "":
		at.part = "path"
	case "path":
		at.part = ""
	default:
		return Either, nil
	}
	twin := ev.slots.load(e, at)
	if twin == nil || twin.from == nil {
		return Either, nil
	}
	starts := ev.questions.New(question{step: q.step, exact: true})
	for _, t := range q.texts {
		path, _, _ := strings.Cut(t.start, "?")
		starts.texts = append(starts.texts, text{path, true})
	}
	switch yes, no := ev.split(twin, starts); {
	case yes == nil:
		return Fails, ev.settler(twin, starts)
	case no == nil && q.exact && slices.Equal(starts.texts, q.texts):
		return Holds, ev.settler(twin, starts)
	}
	return Either, nil
}

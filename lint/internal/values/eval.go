package values

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

var (
	anyPath  = &Value{texts: anyTexts, lacks: questionMark}
	anyCount = &Value{ranges: []interval{{0, math.MaxInt64}}}
)

// An evaluator says what one expression comes to, and what one statement
// (write.go) or test (question.go) makes of an env. It knows nothing of paths.
type evaluator struct {
	envMaker
	service *project.Service
	// results holds what each call of a typed subroutine gives.
	results        map[*check.SubCall]*Value
	deletesCookies bool

	values    flow.Slab[Value]
	questions flow.Slab[question]
}

// eval returns what an expression of a step can come to. It is nil for a type that is not tracked.
func (ev *evaluator) eval(s *flow.Step, expr check.Expr, e env) *Value {
	if at, ok := ev.slots.locate(s, expr); ok {
		if v := ev.slots.load(e, at); v != nil {
			return v
		}
	}
	return ev.compute(s, expr, e)
}

// compute is [evaluator.eval] for what the env does not hold.
func (ev *evaluator) compute(s *flow.Step, expr check.Expr, e env) *Value {
	if n, ok := number(expr); ok {
		return between(n, n)
	}
	switch n := expr.(type) {
	case *check.StringLit:
		if ev.isPlaceholder(n) {
			return anyText
		}
		return constant(n.Value)
	case *check.Variable:
		return byNature(n)
	case *check.Concat:
		return ev.concat(s, n, e)
	case *check.Choose:
		return ev.eval(s, n.Then, e).join(ev.eval(s, n.Else, e))
	case *check.Convert:
		if from := n.X.Type(); n.To == builtin.String && (from == builtin.Integer || from == builtin.Bool) {
			return digits(ev.eval(s, n.X, e))
		}
	case *check.FuncCall:
		return ev.call(s, n, e)
	case *check.SubCall:
		if v := ev.results[n]; v != nil {
			return v
		}
	}
	return anyOf(expr.Type())
}

// byNature returns what a variable can be whatever the service does.
func byNature(v *check.Variable) *Value {
	switch v.Def.Name {
	case "req.url", "bereq.url", "req.method", "req.request", "bereq.method", "bereq.request":
		return anyText
	case "req.url.path", "bereq.url.path":
		return anyPath
	case "obj.hits", "req.esi_level", "req.restarts", flow.Visits:
		return anyCount
	}
	return anyOf(v.Type())
}

// digits returns the string form of a number.
func digits(v *Value) *Value {
	var texts []text
	for _, r := range v.ranges {
		if r.least != r.most && r != anyBool.ranges[0] {
			return anyText
		}
		texts = joinTexts(texts, []text{{start: strconv.FormatInt(r.least, 10)}})
		texts = joinTexts(texts, []text{{start: strconv.FormatInt(r.most, 10)}})
	}
	return &Value{texts: texts}
}

// concat keeps the constant start of a concatenation. What a part that is not
// set adds depends on where the result goes, so that ends it.
func (ev *evaluator) concat(s *flow.Step, n *check.Concat, e env) *Value {
	start := ""
	mayHaveQuery := func(part check.Expr) bool {
		v := ev.eval(s, part, e)
		return v == nil || !v.LacksQuery()
	}
	for i, part := range n.Parts {
		v := ev.eval(s, part, e)
		if v == nil {
			return anyString
		}
		if more, ok := v.onlyText(); ok && len(start) < maxText {
			start += more
			continue
		}
		if len(v.texts) == 1 && !v.MayBeNotSet {
			start += v.texts[0].start
		}
		_, endsInLiteral := n.Parts[len(n.Parts)-1].(*check.StringLit)
		joined := &Value{texts: []text{{start, true}}, MayBeNotSet: i == 0 && v.MayBeNotSet && !endsInLiteral}
		if !slices.ContainsFunc(n.Parts, mayHaveQuery) {
			joined.lacks = questionMark
		}
		return joined
	}
	return constant(start)
}

// call returns what one of Fastly's functions can give.
func (ev *evaluator) call(s *flow.Step, call *check.FuncCall, e env) *Value {
	argument := func(i int) *Value {
		if i >= len(call.Args) || call.Args[i].Type() != builtin.String {
			return anyString
		}
		return ev.eval(s, call.Args[i], e)
	}
	switch call.Func.Name {
	case "std.strlen":
		return anyCount
	case "std.tolower":
		return ev.values.New(Value{texts: anyTexts, MayBeNotSet: argument(0).MayBeNotSet, lacks: upperCase})
	case "std.toupper":
		return ev.values.New(Value{texts: anyTexts, MayBeNotSet: argument(0).MayBeNotSet, lacks: lowerCase})
	case "table.lookup":
		if !argument(2).MayBeNotSet {
			return anyText
		}
	case "querystring.remove":
		if url := argument(0); !url.MayBeNotSet {
			return pathOf(url)
		}
	case "regsub":
		if len(call.Args) != 3 {
			break
		}
		if !argument(0).MayBeNotSet && isOneLine(call.Args[0]) && cutsQuery(call) {
			return anyPath
		}
		if start, ok := ev.replacedStart(call, ev.withPath(s, call.Args[0], argument(0), e)); ok {
			return &Value{texts: []text{{start, true}}}
		}
	}
	return anyOf(call.Type())
}

// replacedStart returns how the result of a regsub starts, if that is sure to
// replace the start of its subject.
func (ev *evaluator) replacedStart(call *check.FuncCall, subject *Value) (string, bool) {
	if subject.MayBeNotSet {
		return "", false
	}
	pattern, _ := call.Args[1].(*check.RegexLit)
	replacement, _ := call.Args[2].(*check.StringLit)
	if pattern == nil || replacement == nil || ev.isPlaceholder(pattern) || ev.isPlaceholder(replacement) {
		return "", false
	}
	// A group that takes the rest, as in "^/old/(.*)", matches whatever that is.
	start, _ := strings.CutSuffix(pattern.Pattern.String(), "(.*)")
	texts, exact, _ := outline(start, false)
	if !exact || slices.ContainsFunc(subject.texts, func(t text) bool { return !covered(t, texts) }) {
		return "", false
	}
	start, _, _ = strings.Cut(replacement.Value, `\`)
	return start, true
}

// cutsQuery reports whether a call of regsub is the usual way to remove a query.
func cutsQuery(call *check.FuncCall) bool {
	pattern, _ := call.Args[1].(*check.RegexLit)
	replacement, _ := call.Args[2].(*check.StringLit)
	return pattern != nil && replacement != nil && replacement.Value == "" &&
		strings.TrimSuffix(pattern.Pattern.String(), "$") == `\?.*`
}

// withPath returns the value of an expression or, for a URL whose path is better known, how that makes it start.
func (ev *evaluator) withPath(s *flow.Step, expr check.Expr, v *Value, e env) *Value {
	at, ok := ev.slots.locate(s, expr)
	if !ok || flow.VariableName(expr) != "req.url" || !slices.Equal(v.texts, anyTexts) {
		return v
	}
	at.part = "path"
	path := ev.slots.load(e, at)
	if path == nil {
		return v
	}
	url := &Value{}
	for _, t := range path.texts {
		url.texts = append(url.texts, text{t.start, true})
	}
	return url
}

func pathOf(url *Value) *Value {
	path := &Value{lacks: url.lacks | questionMark, Write: url.Write, OneWrite: url.OneWrite}
	for _, t := range url.texts {
		start, _, hasQuery := strings.Cut(t.start, "?")
		path.texts = joinTexts(path.texts, []text{{start, t.open && !hasQuery}})
	}
	return path
}

// urlPart returns what a URL says of one of its parts, such as "path", or nil.
func urlPart(url *Value, part string) *Value {
	switch {
	case url.Write == nil:
		// What tests have shown is left to askTwin, which can name the test.
	case part == "path":
		return pathOf(url)
	case part == "qs" && url.LacksQuery():
		return &Value{MayBeNotSet: true, texts: []text{{}}, Write: url.Write, OneWrite: url.OneWrite}
	}
	return nil
}

package vm

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// Whatever the checker accepts must compile, and run without a panic. These
// tests write such programs from the catalogue, with awkward values throughout.

func TestAcceptedCallsRun(t *testing.T) {
	for fn := range builtin.Functions() {
		g := newAuthor(fn.Name, fn.Scope)
		var statements []string
		for len(statements) < 40 {
			if call, ok := g.call(fn, len(statements)%2); !ok {
				g.moveWithin(fn.Scope)
			} else {
				statements = append(statements, g.use(call, fn.Result))
			}
		}
		g.mustRun(t, statements)
	}
}

func TestAcceptedVariablesRun(t *testing.T) {
	for state := range builtin.Everywhere.States() {
		g := newAuthor(state.String(), state.Scope())
		var statements []string
		for v := range builtin.Variables() {
			name := memberOf(v)
			if v.Read.Has(state) {
				statements = append(statements, g.use(name, v.Type))
			}
			for i := 0; i < 4 && v.Write.Has(state); i++ {
				statements = append(statements,
					"set "+name+" = "+g.value(v.Type, 1)+"; log "+g.variable(builtin.String)+";")
			}
			if v.Unsettable && v.Read.Has(state) {
				statements = append(statements, "unset "+name+";")
			}
		}
		g.mustRun(t, statements)
	}
}

// Here the checker decides what is well typed, so that its rules and the
// engine's cannot drift apart.
func TestAcceptedOperatorsRun(t *testing.T) {
	g := newAuthor("operators", builtin.Fetch.Scope())
	for op := parse.Equal; op <= parse.OrAssign; op++ {
		var statements []string
		for _, left := range declarableTypes {
			for _, right := range declarableTypes {
				for _, x := range append(g.writable(left), "var."+left.String()) {
					for _, y := range []string{"var.other_" + right.String(), g.value(right, 0), g.value(right, 1)} {
						setUp := fmt.Sprintf("set var.%s = %s; set var.other_%s = %s; ",
							left, g.value(left, 0), right, g.value(right, 0))
						if op < parse.Assign {
							statements = append(statements, fmt.Sprintf("%sif (%s %s %s) {}", setUp, x, op, y))
						} else {
							statements = append(statements,
								fmt.Sprintf("%sset %s %s %s; %s", setUp, x, op, y, g.use("var."+left.String(), left)))
						}
					}
				}
			}
		}
		if accepted := g.accepted(statements); len(accepted) > 0 {
			g.mustRun(t, accepted)
		} else {
			t.Errorf("nothing takes %s", op)
		}
	}
}

func TestAcceptedStatementsRun(t *testing.T) {
	for state := range builtin.Everywhere.States() {
		g := newAuthor("nested "+state.String(), state.Scope())
		statements := make([]string, 30)
		for i := range statements {
			statements[i] = g.statement(3) + g.statement(3)
		}
		g.mustRun(t, statements)
	}
}

var declarableTypes = []builtin.Type{
	builtin.String, builtin.Integer, builtin.Float, builtin.Bool, builtin.RTime,
	builtin.Time, builtin.IP, builtin.Backend, builtin.ACL, builtin.Regex,
}

var awkwardLiterals = map[builtin.Type][]string{
	builtin.String: {
		`""`, `" "`, `"a"`, `"0"`, `"-1"`, `"0x"`, `"1e999"`, `"99999999999999999999"`,
		`"%25"`, `"%25E"`, `"\"`, `"\9\{19}\{"`,
		`"é😀"`, "{\"\xff\xc3\"}", `"a%0D%0Ab"`, `{"""}`, `"=,;="`, `"/?&=&a&a=%25zz#"`,
		`"*"`, `"::1"`, `"ms"`, `"!200,"`,
		`"en-;q=,*/*;q=9"`, `"a:b"`, `"Cookie"`, `"YQ"`, `"000102030405060708090a0b0c0d0e0f"`,
		`"Thu, 01 Jan 1970 00:00:00 GMT"`,
		`"6ba7b810-9dad-11d1-80b4-00c04fd430c8"`,
	},
	builtin.Integer: {
		"0", "1", "-1", "2", "10", "16", "37", "60", "64", "-65", "1000", "4294967296", "9223372036854775807",
		"-9223372036854775808",
	},
	builtin.Float:   {"0.0", "-0.5", "1.5", "1e308", "-1e308", "4e-324"},
	builtin.Bool:    {"true", "false"},
	builtin.RTime:   {"0s", "1ms", "-1s", "2m", "999y", "-999y"},
	builtin.IP:      {`"192.0.2.1"`, `"::"`, `"::ffff:192.0.2.1"`},
	builtin.Backend: {"app", "pool", "empty", "shield"},
	builtin.ACL:     {"office"},
	builtin.Regex:   {`""`, `"(a)|(b)"`, `"\b"`, `"(?<=.)\K"`, `"^(.*)(.*)$"`},
}

// awkwardValues are those that no literal can spell.
var awkwardValues = map[builtin.Type][]string{
	builtin.String: {"req.http.Missing", "req.http.Cookie:a", "re.group.1", `std.strrep("a=b&", 300)`},
	builtin.Float:  {"math.NAN", "math.POS_INFINITY", "math.NEG_INFINITY"},
	builtin.Time: {
		"now", "std.integer2time(-1)", "std.integer2time(math.INTEGER_MAX)", "std.integer2time(math.INTEGER_MIN)",
	},
}

// An author writes code for one state.
type author struct {
	*rand.Rand
	state builtin.State
	names int
}

func newAuthor(seed string, scope builtin.Scope) *author {
	var key [32]byte
	copy(key[:], seed)
	g := &author{Rand: rand.New(rand.NewChaCha8(key))}
	g.moveWithin(scope)
	return g
}

func oneOf[T any](g *author, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *author) moveWithin(scope builtin.Scope) {
	g.state = oneOf(g, slices.Collect(scope.States())...)
}

func (g *author) freshName() string {
	g.names++
	return "n" + strconv.Itoa(g.names)
}

func memberOf(v *builtin.Variable) string {
	family, _, _ := strings.Cut(v.Name, ".")
	member := map[string]string{"backend": "app", "director": "pool", "ratecounter": "hits"}[family]
	if member == "" {
		member = "Cookie"
	}
	return strings.NewReplacer("{NAME}", member, "{N}", "19").Replace(v.Name)
}

func (g *author) variable(t builtin.Type) string {
	var candidates []*builtin.Variable
	for v := range builtin.Variables() {
		if v.Type == t && v.Read.Has(g.state) {
			candidates = append(candidates, v)
		}
	}
	if len(candidates) == 0 {
		return "var." + t.String()
	}
	return memberOf(oneOf(g, candidates...))
}

// writable returns a target of each kind, other than a local.
func (g *author) writable(t builtin.Type) []string {
	return map[builtin.Type][]string{
		builtin.String: {"req.url", "beresp.http.A", "req.http.Cookie:a"}, builtin.Integer: {"beresp.status"},
		builtin.RTime: {"beresp.ttl"}, builtin.Bool: {"beresp.cacheable"}, builtin.Backend: {"req.backend"},
	}[t]
}

// value returns an operand whose calls nest no deeper than depth.
func (g *author) value(t builtin.Type, depth int) string {
	switch roll := g.IntN(8); {
	case depth == 0 || roll < 2:
		return oneOf(g, slices.Concat(awkwardLiterals[t], awkwardValues[t], []string{"var." + t.String()})...)
	case roll == 2:
		return g.variable(t)
	case roll == 3:
		return "same_" + t.String() + "(" + g.value(t, depth-1) + ")"
	case roll == 4 && t == builtin.String:
		return "if(" + g.condition(depth-1) + ", " + g.value(t, depth-1) + " + " +
			g.variable(oneOf(g, declarableTypes[:8]...)) + ", var.STRING)"
	}
	var candidates []*builtin.Function
	for fn := range builtin.Functions() {
		if fn.Result == t && fn.Scope.Has(g.state) {
			candidates = append(candidates, fn)
		}
	}
	if call, ok := g.call(oneOf(g, candidates...), depth-1); ok {
		return call
	}
	return g.value(t, 0)
}

// call fails if the state has no message that the function can work on.
func (g *author) call(fn *builtin.Function, depth int) (text string, ok bool) {
	var args []string
	for _, p := range fn.Params {
		if p.Optional && g.IntN(2) == 0 {
			break
		}
		for again := true; again; again = p.Repeats && g.IntN(2) == 0 {
			args = append(args, g.argument(fn, p, depth))
		}
	}
	return fn.Name + "(" + strings.Join(args, ", ") + ")", !slices.Contains(args, "")
}

func (g *author) argument(fn *builtin.Function, p builtin.Param, depth int) string {
	switch {
	case p.Type == builtin.Word:
		words := slices.DeleteFunc(slices.Clone(p.Choices), func(word string) bool {
			headers, _ := builtin.LookupVariable(strings.TrimSuffix(word, ".headers") + ".headers")
			return headers != nil && !headers.Read.Has(g.state)
		})
		if len(words) == 0 {
			return ""
		}
		return oneOf(g, words...)
	case p.Type == builtin.Table:
		return "of_" + max(p.Holds, builtin.String).String()
	case p.Type > builtin.Table:
		return map[builtin.Type]string{builtin.RateCounter: "hits", builtin.PenaltyBox: "banned",
			builtin.Header: "req.http.Cookie"}[p.Type]
	case p.Constant && fn.Name == "addr.extract_bits":
		return oneOf(g, "0", "1", "32")
	case p.Constant && fn.Name == "subfield":
		return oneOf(g, `"="`, `" "`, `"&"`)
	case p.Constant:
		return oneOf(g, awkwardLiterals[p.Type]...)
	}
	return g.value(p.Type, depth)
}

// use returns a statement that takes a value, and prints it if it can.
func (g *author) use(value string, t builtin.Type) string {
	switch t {
	case builtin.Void:
		return value + ";"
	case builtin.ACL:
		return "if (var.IP ~ " + value + ") {}"
	}
	return "log " + value + ";"
}

func (g *author) condition(depth int) string {
	switch roll := g.IntN(5); {
	case depth > 0 && roll < 2:
		return "!(" + g.condition(depth-1) + oneOf(g, " && ", " || ") + g.condition(depth-1) + ")"
	case roll == 2:
		return "var.STRING ~ " + g.value(builtin.Regex, depth)
	case roll == 3:
		t := oneOf(g, declarableTypes[:8]...)
		return "var." + t.String() + " != " + g.value(t, depth)
	}
	return g.value(builtin.Bool, depth)
}

func (g *author) statement(depth int) string {
	t := oneOf(g, declarableTypes...)
	if depth > 0 {
		first, second, name := g.statement(depth-1), g.statement(depth-1), g.freshName()
		return oneOf(g,
			fmt.Sprintf("if (%s) { %s } else if (%s) { %s }", g.condition(2), first, g.condition(1), second),
			fmt.Sprintf(`switch (%s) { case ~ "(a)": %s fallthrough; default: %s break; case "": break; }`,
				g.value(builtin.String, 1), first, second),
			fmt.Sprintf("if (%s) { goto %s; } %s %[2]s: %[4]s", g.condition(1), name, first, second),
			fmt.Sprintf("goto %s; if (%s) { %s %[1]s: } else { %[4]s }", name, g.condition(0), first, second),
			fmt.Sprintf(`goto %s; switch (req.url) { case "a": %[1]s: %s fallthrough; default: %s break; }`,
				name, first, second),
			fmt.Sprintf("{ declare block var.%s %s = %s; %s set var.%[2]s = var.%[1]s; } %[5]s",
				name, t, g.value(t, 2), first, second),
		)
	}
	text := g.value(builtin.String, 2) + " " + g.variable(builtin.String)
	choices := []string{
		"set var." + t.String() + " = " + g.value(t, 2) + ";", "set var.STRING += " + text + ";",
		"call keep(" + text + ");",
		"add req.http.Cookie = " + text + ";", "set req.http.Cookie:a = " + text + ";",
		"unset req.http.Coo*;", "log " + text + ";",
		"if (var.BOOL) { return(" + oneOf(g, g.state.Actions()...).String() + "); }",
	}
	if g.state.Allows(builtin.ReturnError) {
		choices = append(choices, "if (var.BOOL) { error "+g.value(builtin.Integer, 1)+" "+text+"; }")
	} else if g.state == builtin.Error {
		choices = append(choices, "synthetic "+text+";", "synthetic.base64 "+text+";")
	}
	return oneOf(g, choices...)
}

// service puts each statement on a line of its own, from the second on.
// The header Pick chooses the one that runs.
func (g *author) service(statements []string) string {
	var b strings.Builder
	b.WriteString("sub " + g.state.Sub() + " {")
	for _, t := range declarableTypes {
		fmt.Fprintf(&b, " declare local var.%s %[1]s; declare local var.other_%[1]s %[1]s;", t)
	}
	b.WriteString(" switch (req.http.Pick) {")
	for i, statement := range statements {
		fmt.Fprintf(&b, "\ncase \"%d\": %s break;", i, statement)
	}
	b.WriteString(`
}}
backend app { .host = "192.0.2.9"; }
director pool random { { .backend = app; .weight = 0; } }
director empty fallback {}
director shield shield { .shield = "iad-va-us"; }
acl office { "0.0.0.0"/0; !"::"/0; }
ratecounter hits {}
penaltybox banned {}
sub keep(STRING var.s) { if (!var.s) { return; } set req.http.Kept = var.s; }
`)
	for _, t := range declarableTypes {
		fmt.Fprintf(&b, "sub same_%s(%[1]s var.x) %[1]s { return var.x; }\n", t)
		if literals := awkwardLiterals[t]; literals != nil {
			fmt.Fprintf(&b, "table of_%s %[1]s { \"a\": %s }\n", t, literals[0])
		}
	}
	return b.String()
}

func (g *author) accepted(statements []string) []string {
	kept := maps.Collect(slices.All(statements))
	_, problems := check.Service(serviceOf(g.service(statements)))
	for _, d := range problems {
		delete(kept, d.Span.Line()-2)
	}
	return slices.Sorted(maps.Values(kept))
}

func (g *author) mustRun(t *testing.T, statements []string) {
	t.Helper()
	checked, problems := check.Service(serviceOf(g.service(statements)))
	if problems.Worst() == diag.Error {
		t.Fatalf("%v, in:\n%s", problems, problems[0].Span.File.Line(problems[0].Span.Line()).Text())
	}
	p, w, c := deploy(t, checked, NewStore()), newWorld(), new(Context)
	for i, statement := range statements {
		for _, traced := range []*trace.Trace{nil, {Detail: trace.Writes}} {
			w.request(c).Trace = traced
			c.Req.Header.Add(pickName, strconv.Itoa(i))
			if stack := panicOf(func() { w.run(p, c, g.state) }); stack != "" {
				t.Errorf("in %s: %s\n%s", g.state.Sub(), statement, stack)
				return
			}
		}
	}
}

var pickName = message.NewName("Pick")

func panicOf(run func()) (stack string) {
	defer func() {
		if problem := recover(); problem != nil {
			stack = fmt.Sprintf("%v\n%s", problem, debug.Stack())
		}
	}()
	run()
	return ""
}

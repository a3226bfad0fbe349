package vm

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// Whatever the checker accepts must run without a panic.

const everything = `backend b { .host = "192.0.2.9"; } acl a { "::"/0; } ratecounter r {} penaltybox p {}
table STRINGs {} table INTEGERs INTEGER {} table FLOATs FLOAT {} table BOOLs BOOL {} table RTIMEs RTIME {}
table IPs IP {} table BACKENDs BACKEND {} table ACLs ACL {} table REGEXs REGEX {}
`

// awkward returns values of a type that are likely to break something.
func awkward(t builtin.Type) []string {
	return append(map[builtin.Type][]string{
		builtin.String:  {`""`, `"a"`, `"0"`, `"%25"`, `"/?&=a%25f"`, `"é"`, `"-9223372036854775808"`, `req.http.None req.url`, `urldecode("%25ff")`},
		builtin.Integer: {"0", "1", "-1", "10", "math.INTEGER_MAX", "math.INTEGER_MIN"},
		builtin.Float:   {"-0.5", "math.NAN", "math.NEG_INFINITY", "math.FLOAT_MAX"},
		builtin.Bool:    {"true", `(req.url == "/")`},
		builtin.RTime:   {"-1ms", "290y"},
		builtin.Time:    {"now", "now + 290y", "std.integer2time(math.INTEGER_MIN)"},
		builtin.IP:      {`"::1"`, "client.ip"},
		builtin.Backend: {"b"},
		builtin.ACL:     {"a"},
		builtin.Regex:   {`"(a)?|"`},
	}[t], "var."+t.String())
}

// runAccepted runs each statement that the checker accepts, and returns how many those were.
func runAccepted(t *testing.T, statements []string) (accepted int) {
	var locals strings.Builder
	for typ := builtin.String; typ <= builtin.Regex; typ++ {
		fmt.Fprintf(&locals, "declare local var.%s %[1]s; ", typ)
	}
	var subs strings.Builder
	for i, s := range statements {
		fmt.Fprintf(&subs, "sub s%d { %s %s }\n", i, &locals, s)
	}
	checked, problems := check.Service(serviceOf(everything + subs.String()))
	refused := map[int]bool{}
	for _, d := range problems {
		if d.Rule == "syntax" {
			t.Fatal(d)
		}
		refused[d.Span.Line()] = refused[d.Span.Line()] || d.Severity == diag.Error
	}
	cc := deploy(t, checked, NewStore()).compiler(&overrides{}, true)
	for _, sub := range checked.Subs {
		if line := sub.Span.Line(); !refused[line] {
			accepted++
			func() {
				defer func() {
					if problem := recover(); problem != nil {
						t.Errorf("%s panics: %v", statements[line-strings.Count(everything, "\n")-1], problem)
					}
				}()
				c := newWorld().request(new(Context))
				c.Trace = &trace.Trace{Detail: trace.Writes}
				c.runState(cc.routine(sub))
			}()
		}
	}
	return accepted
}

func TestEveryOperatorRuns(t *testing.T) {
	targets := []string{"req.http.A", "req.http.A:k", "req.url", "req.hash", "beresp.ttl", "beresp.status", "req.backend"}
	var operands []string
	for typ := builtin.String; typ <= builtin.Regex; typ++ {
		targets = append(targets, "var."+typ.String())
		values := awkward(typ)
		operands = append(operands, values[0], values[len(values)-2], values[len(values)-1])
	}
	accepted := 0
	for _, target := range targets {
		var statements []string
		for _, x := range append(operands, "req.http.A:k") {
			for op := parse.Assign; op <= parse.OrAssign; op++ {
				statements = append(statements, fmt.Sprintf("set %s %s %s;", target, op, x))
			}
			for op := parse.Equal; op <= parse.NotMatch; op++ {
				statements = append(statements, fmt.Sprintf("if (%s %s %s) {}", target, op, x))
			}
		}
		statements = append(statements, "log "+target+";", "switch ("+target+") { default: break; }")
		accepted += runAccepted(t, statements)
	}
	if accepted < 500 {
		t.Errorf("only %d statements were accepted", accepted)
	}
}

func TestEveryFunctionRuns(t *testing.T) {
	chance := rand.New(rand.NewPCG(3, 4))
	for f := range builtin.Functions() {
		var calls []string
		for range 1 + 20*len(f.Params) {
			var args []string
			for _, p := range f.Params {
				if choices := arguments(p); !p.Optional || chance.IntN(2) == 0 {
					args = append(args, choices[chance.IntN(len(choices))])
				}
			}
			call := f.Name + "(" + strings.Join(args, ", ") + ");"
			if f.Result != builtin.Void {
				call = "set var." + f.Result.String() + " = " + call
			}
			calls = append(calls, call)
		}
		if runAccepted(t, calls) == 0 {
			t.Errorf("no call of %s was accepted", f.Name)
		}
	}
}

func arguments(p builtin.Param) []string {
	switch p.Type {
	case builtin.Word:
		return p.Choices
	case builtin.Table:
		return []string{max(p.Holds, builtin.String).String() + "s"}
	case builtin.RateCounter:
		return []string{"r"}
	case builtin.PenaltyBox:
		return []string{"p"}
	case builtin.Header:
		return []string{"req.http.Host"}
	}
	return awkward(p.Type)
}

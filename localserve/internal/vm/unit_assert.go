package vm

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
)

// A Mismatch is an assertion that did not hold.
type Mismatch struct {
	Span               source.Span
	Message, Want, Got string
}

func (m *Mismatch) Error() string { return m.Message }

// A verdict is what an assertion found. Subject completes "... is Got".
type verdict struct {
	holds              bool
	subject, want, got string
}

// A claim is an assertion with no "not" and no message, and how many
// arguments it takes.
type claim struct {
	judge func(*Context) verdict
	arity int
}

func (u *Unit) assertion(e *check.FuncCall) operand {
	name, negated := strings.CutPrefix(strings.TrimPrefix(e.Func.Name, "assert."), "not_")
	claim := u.claim(name, negated, e.Args)
	remark := as[string](constant(""))
	if len(e.Args) > claim.arity {
		remark = as[string](stringForm(u.cc.expression(e.Args[claim.arity])))
	}
	return effect(func(c *Context) {
		v := claim.judge(c)
		if v.holds != negated {
			return
		}
		if negated {
			v.want = "anything but " + v.want
		}
		c.Abort = &Mismatch{
			e.Span(), cmp.Or(remark(c), fmt.Sprintf("%s is %s, want %s", v.subject, v.got, v.want)), v.want, v.got,
		}
		panic(halt{})
	})
}

func (u *Unit) claim(name string, negated bool, args []check.Expr) claim {
	switch name {
	case "assert", "true", "false":
		value, want := u.cc.condition(args[0]), name != "false"
		return claim{func(c *Context) verdict {
			got := value(c)
			return verdict{got == want, args[0].Span().Text(), strconv.FormatBool(want), strconv.FormatBool(got)}
		}, 1}
	case "equal", "strict_equal":
		return claim{u.equality(args[0], args[1]), 2}
	case "restart":
		return claim{u.leftBy(builtin.ReturnRestart), 0}
	case "state":
		action, _ := builtin.LookupAction(args[0].(*check.Word).Value)
		return claim{u.leftBy(action), 1}
	case "error":
		if negated {
			return claim{u.leftBy(builtin.ReturnError), 0}
		}
		return claim{u.raised(args), 2}
	case "subroutine_called":
		return u.called(args)
	}
	return u.textClaim(name, args)
}

func shown(s String) string {
	if !s.Set {
		return "not set"
	}
	return strconv.Quote(s.Text)
}

// equality is strict about types. As in falco, a string that is not set equals "(null)".
func (u *Unit) equality(actual, wanted check.Expr) func(*Context) verdict {
	x, y := kindOf(actual.Type()), kindOf(wanted.Type())
	readX, readY := x.toCell(u.cc.expression(actual)), y.toCell(u.cc.expression(wanted))
	return func(c *Context) verdict {
		cellX, cellY := readX(c), readY(c)
		got := x.fromCell(func(*Context) *cell { return &cellX })
		want := y.fromCell(func(*Context) *cell { return &cellY })
		gotText, wantText := stringForm(got)(c), stringForm(want)(c)
		v := verdict{subject: actual.Span().Text(), want: shown(wantText), got: shown(gotText)}
		switch {
		case actual.Type() != wanted.Type():
			v.want, v.got = "the "+wanted.Type().String()+" "+v.want, "the "+actual.Type().String()+" "+v.got
		case actual.Type() == builtin.String:
			v.holds = gotText.orNull() == wantText.orNull()
		default:
			v.holds = compare(parse.Equal, got, want)(c)
		}
		return v
	}
}

func (u *Unit) leftBy(action builtin.Action) func(*Context) verdict {
	return func(*Context) verdict {
		got := u.left.String()
		if u.left == builtin.NoAction {
			got = "none"
		}
		return verdict{u.left == action, "the subroutine's return", action.String(), got}
	}
}

func (u *Unit) raised(args []check.Expr) func(*Context) verdict {
	status, response := as[int64](u.cc.expression(args[0])), as[string](constant(""))
	if len(args) > 1 {
		response = as[string](u.cc.expression(args[1]))
	}
	return func(c *Context) verdict {
		want := strings.TrimSpace(fmt.Sprint(status(c), " ", response(c)))
		got := fmt.Sprint(c.Obj.Status, " ", c.Obj.Reason)
		if u.left != builtin.ReturnError {
			got = "none"
		}
		statusAloneFits := len(args) == 1 && strings.HasPrefix(got, want+" ")
		return verdict{got == want || statusAloneFits, "the error", want, got}
	}
}

func (u *Unit) called(args []check.Expr) claim {
	sub := args[0].(*check.SubCall).Sub
	subject := "the number of calls of " + sub.Name
	if len(args) == 1 || args[1].Type() != builtin.Integer {
		return claim{func(*Context) verdict {
			return verdict{u.calls[sub] > 0, subject, "1 or more", strconv.Itoa(u.calls[sub])}
		}, 1}
	}
	times := as[int64](u.cc.expression(args[1]))
	return claim{func(c *Context) verdict {
		want, got := strconv.FormatInt(times(c), 10), strconv.Itoa(u.calls[sub])
		return verdict{got == want, subject, want, got}
	}, 2}
}

func (u *Unit) textClaim(name string, args []check.Expr) claim {
	test := map[string]struct {
		wording string
		holds   func(got, operand string) bool
	}{
		"is_json":     {"valid JSON", func(got, _ string) bool { return json.Valid([]byte(got)) }},
		"is_notset":   {"not set", nil},
		"equal_fold":  {"in any case ", strings.EqualFold},
		"match":       {"a match for ", nil},
		"contains":    {"a string that contains ", strings.Contains},
		"starts_with": {"a string that starts with ", strings.HasPrefix},
		"ends_with":   {"a string that ends with ", strings.HasSuffix},
	}[name]
	actual, operand, arity := as[String](u.cc.expression(args[0])), as[String](constant("")), 1
	if !strings.HasPrefix(name, "is_") {
		operand, arity = as[String](u.cc.expression(args[1])), 2
	}
	return claim{func(c *Context) verdict {
		got, other := actual(c), operand(c)
		v := verdict{subject: args[0].Span().Text(), want: test.wording, got: shown(got)}
		if arity == 2 {
			v.want += shown(other)
		}
		switch name {
		case "is_notset":
			v.holds = !got.Set
		case "match":
			v.holds = got.Set && matchesText(c, other.Text, got.Text)
		default:
			v.holds = test.holds(got.Text, other.Text)
		}
		return v
	}, arity}
}

func matchesText(c *Context, pattern, subject string) (matches bool) {
	var re *pcre.Regexp
	parsed, err := pcre.Parse(pattern)
	if err == nil {
		re, err = parsed.Compile()
	}
	if err == nil {
		matches, err = re.Matches(subject)
	}
	if err != nil {
		c.fault(fmt.Errorf("cannot match %q: %w", pattern, err))
	}
	return matches
}

// Package lineage reads from a trace where each value came from.
//
// A value travels: the shield's req is the edge's bereq, which began as a copy
// of its req; resp was beresp or obj. A [Trace] walks back along those copies,
// and past the writes that a hand-off lost. It needs the detail [trace.Terms].
package lineage

import (
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Trace is the events of one request.
type Trace []trace.Event

// A Ref names a variable as a trace's writes do, such as req.http.Host or var.x.
type Ref string

// RefOf returns the variable that an expression reads. A part of the URL is the whole URL.
func RefOf(n check.Node) (Ref, bool) {
	switch n := n.(type) {
	case *check.Header:
		return Ref(n.Message.String() + ".http." + n.Name), true
	case *check.LocalRef:
		return Ref(n.Local.Name), true
	case *check.Variable:
		ref := Ref(n.Def.Name)
		switch member := ref.Member(); {
		case strings.HasPrefix(member, "url."):
			return ref.in("url"), true
		case member == "request":
			return ref.in("method"), true
		}
		return ref, true
	}
	return "", false
}

// Message returns the first part of the name, such as "req".
func (r Ref) Message() string {
	message, _, _ := strings.Cut(string(r), ".")
	return message
}

// Member returns the rest of the name, such as "http.Host".
func (r Ref) Member() string {
	_, member, _ := strings.Cut(string(r), ".")
	return member
}

// Header returns the name of a header, and whether r is one.
func (r Ref) Header() (string, bool) { return strings.CutPrefix(r.Member(), "http.") }

func (r Ref) in(member string) Ref  { return Ref(r.Message() + "." + member) }
func (r Ref) of(message string) Ref { return Ref(message + "." + r.Member()) }

// A Source is where a variable got its value.
type Source struct {
	Kind Kind
	// Ref is the variable as it was called there.
	Ref Ref
	// Event is the index of the write, the exchange or the error statement.
	Event int
}

// A Kind is a sort of source.
type Kind uint8

// The kinds of source.
const (
	Platform Kind = iota // Fastly gave it, or it has never had a value
	Written              // by a statement
	Client               // in the request
	Origin               // in an answer to this request's fetch
	Cache                // in an answer to an earlier request's fetch
	Raised               // by an error statement
	Failure              // of a fetch, which led to vcl_error
)

// Source returns where a variable got the value that it had before an event.
func (t Trace) Source(ref Ref, before int) Source {
	message := ref.Message()
	travel := func(to string) { ref, message = ref.of(to), to }
	for i := before - 1; i >= 0; i-- {
		switch e := &t[i]; {
		case e.Kind == trace.Write && len(e.Name) == len(ref) && strings.EqualFold(e.Name, string(ref)):
			return Source{Written, ref, i}
		case e.Kind == trace.Origin && message == "beresp":
			return Source{Origin, ref, i}
		case e.Kind == trace.HandBack && message == "req":
			i = t.opening(i, trace.HandOff)
		case e.Kind == trace.ShieldLeave && message == "beresp":
			travel("resp")
		case e.Kind == trace.ShieldLeave:
			i = t.opening(i, trace.ShieldEnter)
		case e.Kind == trace.ShieldEnter && message == "req":
			travel("bereq")
		case e.Kind != trace.Enter:
		case message == "bereq" && (e.State == builtin.Miss || e.State == builtin.Pass):
			travel("req")
		case message == "resp" && e.State == builtin.Deliver:
			switch t.stateBefore(i) {
			case builtin.Fetch:
				travel("beresp")
			case builtin.Error:
				travel("obj")
			default:
				return Source{Cache, ref, i}
			}
		case message == "obj" && e.State == builtin.Error:
			return t.errorSource(ref, i)
		case message == "obj" && e.State == builtin.Hit:
			return Source{Cache, ref, i}
		case message == "var":
			return Source{Platform, ref, i}
		}
	}
	sentByClient := ref.Member() == "url" || ref.Member() == "method" || isHeader(ref)
	if message == "req" && sentByClient {
		return Source{Client, ref, 0}
	}
	return Source{Platform, ref, 0}
}

func isHeader(ref Ref) bool {
	_, is := ref.Header()
	return is
}

// opening returns the event of a kind that the closing event at i belongs to.
func (t Trace) opening(i int, kind trace.Kind) int {
	for closing, depth := t[i].Kind, 0; i > 0; i-- {
		switch t[i].Kind {
		case closing:
			depth++
		case kind:
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return 0
}

func (t Trace) stateBefore(i int) builtin.State {
	for i--; i > 0 && t[i].Kind != trace.Enter; i-- {
	}
	return t[max(i, 0)].State
}

// errorSource finds what led to the vcl_error that starts at enter.
func (t Trace) errorSource(ref Ref, enter int) Source {
	for i := enter - 1; i >= 0 && !isHeader(ref); i-- {
		if t[i].Kind == trace.Enter && t[i].State != builtin.Hash { // which runs after an error in vcl_recv
			break
		}
		if t[i].Kind == trace.Origin {
			return Source{Failure, ref, i}
		}
		if _, raises := t.Statement(i).(*check.Error); raises && t[i].Kind == trace.Statement {
			return Source{Raised, ref, i}
		}
	}
	return Source{Platform, ref, enter}
}

// Statement returns the statement of an event, or nil if it has none.
func (t Trace) Statement(event int) check.Stmt {
	if term := t[event].Term; term != nil {
		return term.Node.(check.Stmt)
	}
	return nil
}

// Part returns the term of an expression that a term holds. One is made up for
// a constant. It returns nil if the expression was not evaluated.
func Part(whole *trace.Term, e check.Expr) *trace.Term {
	if whole == nil || e == nil {
		return nil
	}
	for _, part := range whole.Parts {
		if part.Node == check.Node(e) {
			return part
		}
	}
	if value, ok := Constant(e); ok {
		return &trace.Term{Node: e, Value: value, Event: whole.Event}
	}
	return nil
}

// Constant returns the string form of a constant.
func Constant(e check.Node) (string, bool) {
	switch e := e.(type) {
	case *check.StringLit:
		return e.Value, true
	case *check.IntegerLit:
		return strconv.FormatInt(e.Value, 10), true
	case *check.FloatLit:
		return strconv.FormatFloat(e.Value, 'f', 3, 64), true
	case *check.RTimeLit:
		return strconv.FormatFloat(e.Value.Seconds(), 'f', 3, 64), true
	case *check.BoolLit:
		return Bit(e.Value), true
	case *check.IPLit:
		return e.Value.String(), true
	case *check.RegexLit:
		return e.Pattern.String(), true
	case *check.Word:
		return e.Value, true
	case *check.BackendRef:
		return e.Backend.Name, true
	case *check.ACLRef:
		return e.ACL.Name, true
	case *check.TableRef:
		return e.Table.Name, true
	}
	return "", false
}

// Assigned returns the term of the value that a source's statement gave, or nil.
func (t Trace) Assigned(s Source) *trace.Term {
	if s.Kind != Written && s.Kind != Raised {
		return nil
	}
	statement := t[s.Event].Term
	switch stmt := t.Statement(s.Event).(type) {
	case *check.Set:
		return Part(statement, stmt.Value)
	case *check.Add:
		return Part(statement, stmt.Value)
	case *check.Declare:
		return Part(statement, stmt.Value)
	case *check.Error:
		if s.Ref.Member() == "response" {
			return Part(statement, stmt.Response)
		}
		return Part(statement, stmt.Status)
	}
	return nil
}

// Argument returns the term that a call gave the parameter that a term reads, or nil.
func (t Trace) Argument(read *trace.Term) (argument *trace.Term) {
	local, ok := read.Node.(*check.LocalRef)
	if !ok {
		return nil
	}
	t.back(read, func(term *trace.Term) bool {
		var sub *check.Sub
		var args []check.Expr
		switch call := term.Node.(type) {
		case *check.Call:
			sub, args = call.Sub, call.Args
		case *check.SubCall:
			sub, args = call.Sub, call.Args
		default:
			return false
		}
		if i := slices.Index(sub.Params, local.Local); i >= 0 {
			argument = Part(term, args[i])
		}
		return argument != nil
	})
	return argument
}

// Match returns the match whose group a term reads, or nil.
func (t Trace) Match(read *trace.Term) (match *trace.Term) {
	t.back(read, func(term *trace.Term) bool {
		m, ok := term.Node.(*check.Match)
		if ok && m.Against.Type() == builtin.Regex && term.True() != m.Negated && !holds(term, read) {
			match = term
		}
		return match != nil
	})
	return match
}

func holds(whole, part *trace.Term) bool {
	return whole == part || slices.ContainsFunc(whole.Parts, func(inner *trace.Term) bool { return holds(inner, part) })
}

// back visits the terms of from's state that began before it, latest first, until found says to stop.
func (t Trace) back(from *trace.Term, found func(*trace.Term) bool) {
	var visit func(*trace.Term) bool
	visit = func(term *trace.Term) bool {
		for _, part := range slices.Backward(term.Parts) {
			if visit(part) {
				return true
			}
		}
		return term.Event <= from.Event && found(term)
	}
	for i := min(from.Event, len(t)) - 1; i >= 0 && t[i].Kind != trace.Enter; i-- {
		if t[i].Kind == trace.Statement && t[i].Term != nil && visit(t[i].Term) {
			return
		}
	}
}

// Guard returns the event of the innermost if or switch around the statement of
// an event, or -1 if it has none in its own subroutine.
func (t Trace) Guard(event int) int {
	inner := t[event].Span
	for i := event - 1; i >= 0 && t[i].Kind != trace.Enter; i-- {
		if t[i].Kind != trace.Condition {
			continue
		}
		if outer := t[i].Term.Node.Span(); outer.File == inner.File && outer.Start < inner.Start &&
			inner.End <= outer.End {
			return i
		}
	}
	return -1
}

// Value returns what a header or the URL held before an event, if the trace shows it.
func Value(t *trace.Trace, ref Ref, before int) (value string, set bool) {
	source := Trace(t.Events).Source(ref, before)
	name, isHeader := ref.Header()
	switch {
	case source.Kind == Written:
		return t.Events[source.Event].Value, !t.Events[source.Event].NotSet
	case source.Kind == Origin:
		return t.Events[source.Event].Exchange.Response.Header.Joined(message.NewName(name))
	case source.Kind == Client && isHeader:
		return t.Request.Header.Joined(message.NewName(name))
	case source.Kind == Client:
		return t.Request.URL, true
	}
	return "", false
}

// WasSet reports whether a header had a value before an event.
func WasSet(t *trace.Trace, ref Ref, before int) bool {
	_, set := Value(t, ref, before)
	return set
}

// Bit returns a BOOL in its string form.
func Bit(holds bool) string {
	if holds {
		return "1"
	}
	return "0"
}

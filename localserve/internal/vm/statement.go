package vm

import (
	"errors"
	"fmt"
	"math"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// An assembler lays out the instructions of one routine.
type assembler struct {
	*compiler
	instructions []instruction
	labels       map[*check.Label]*label
}

func (a *assembler) emit(n check.Node, do stmt) {
	a.instructions = append(a.instructions, instruction{n.Span(), do})
}

// land makes a label lead to the instruction that is emitted next.
func (a *assembler) land(l *label) { l.index = len(a.instructions) }

func jump(to *label) stmt { return func(*Context) *label { return to } }

func (a *assembler) label(l *check.Label) *label {
	if a.labels == nil {
		a.labels = map[*check.Label]*label{}
	}
	if a.labels[l] == nil {
		a.labels[l] = new(label)
	}
	return a.labels[l]
}

// cover emits the event that tells coverage of a statement or a branch.
func (a *assembler) cover(n check.Node, kind trace.Kind, arm int) {
	if a.traces(n) {
		cc := a.compiler
		a.emit(n, func(c *Context) *label {
			if kind == trace.Statement && c.Trace.Wants(trace.Steps) {
				cc.recordStep(c, *c.at)
			}
			if c.Trace.Wants(trace.Statements) {
				c.Trace.Add(trace.Event{Kind: kind, Span: *c.at, Arm: arm})
			}
			return nil
		})
	}
}

// traces reports whether to record more of a node than its writes.
// Nobody wants that of our own macros.
func (cc *compiler) traces(n check.Node) bool {
	file := n.Span().File
	return cc.tracing && file != nil && !file.Builtin
}

func (a *assembler) statement(s check.Stmt) {
	switch s := s.(type) {
	case *check.Block:
		for _, inner := range s.Stmts {
			a.statement(inner)
		}
	case *check.Macro:
		a.statement(s.Body)
	case *check.Label:
		a.land(a.label(s))
	default:
		a.cover(s, trace.Statement, 0)
		if isComplete(s) {
			a.action(s)
		} else {
			a.emit(s, func(c *Context) *label {
				c.fault(errIncomplete)
				return nil
			})
		}
	}
}

var errIncomplete = errors.New("this statement depends on declarations that are in no file; supply the missing include")

// isComplete reports whether the checker made sense of a statement's own
// expressions. Beside a missing include it may not have, and not call that an error.
func isComplete(s check.Stmt) bool {
	complete := true
	check.Walk(s, func(n check.Node) bool {
		switch n.(type) {
		case *check.Bad:
			complete = false
		case check.Stmt:
			return n == check.Node(s)
		}
		return complete
	})
	return complete
}

func (a *assembler) action(s check.Stmt) {
	switch s := s.(type) {
	case *check.If:
		a.ifStmt(s)
	case *check.Switch:
		a.switchStmt(s)
	default:
		if do := a.simple(s); do != nil {
			a.emit(s, a.withTerms(s, trace.Terms, do))
		}
	}
}

// simple compiles a statement that holds no other. It returns nil if there is nothing to do.
func (a *assembler) simple(s check.Stmt) stmt {
	switch s := s.(type) {
	case *check.Goto:
		return jump(a.label(s.Label))
	case *check.Declare:
		if s.Value == nil {
			return nil
		}
		return a.initialize(s)
	case *check.Set:
		return a.set(s)
	case *check.Add:
		return a.add(s)
	case *check.Unset:
		return a.unset(s)
	case *check.Call:
		return a.callStmt(s)
	case *check.Return:
		return a.returnStmt(s)
	case *check.Exit:
		return exit(s.Action)
	case *check.Error:
		return a.errorStmt(s)
	case *check.Synthetic:
		return a.synthetic(s)
	case *check.ESI:
		return a.esi()
	case *check.Log:
		return a.log(s)
	case *check.Do:
		return a.do(s)
	}
	panic(fmt.Sprintf("vm: %s: cannot compile %T", s.Span(), s))
}

func (a *assembler) ifStmt(s *check.If) {
	holds, otherwise, end := a.condition(s.Cond), new(label), new(label)
	a.emitChoice(s, s.Cond.Span(), []*label{nil, otherwise}, func(c *Context) *label {
		if holds(c) {
			return nil
		}
		return otherwise
	})
	a.cover(s, trace.Branch, 0)
	a.statement(s.Then)
	if s.Else != nil || a.traces(s) {
		a.emit(s, jump(end))
	}
	a.land(otherwise)
	a.cover(s, trace.Branch, 1)
	if s.Else != nil {
		a.statement(s.Else)
	}
	a.land(end)
}

// A clause is a case of a switch, other than its default.
type clause struct {
	meets func(*Context, String) bool
	body  *label
}

func (a *assembler) switchStmt(s *check.Switch) {
	var clauses []clause
	chosen := make([]label, len(s.Cases)+1) // the last is for when there is no default
	otherwise := &chosen[len(s.Cases)]
	for i, c := range s.Cases {
		switch test := c.Test.(type) {
		case *check.StringLit:
			clauses = append(clauses, clause{func(_ *Context, s String) bool {
				return s.Text == test.Value
			}, &chosen[i]})
		case *check.RegexLit:
			clauses = append(clauses, clause{func(c *Context, s String) bool {
				return c.match(s, test.Pattern)
			}, &chosen[i]})
		default:
			otherwise = &chosen[i]
		}
	}
	subject := as[String](a.expression(s.Subject))
	arms := make([]*label, len(chosen))
	for i := range chosen {
		arms[i] = &chosen[i]
	}
	a.emitChoice(s, s.Subject.Span(), arms, func(c *Context) *label {
		value := text(subject(c).Text) // what is not set counts as empty
		for _, clause := range clauses {
			if clause.meets(c, value) {
				return clause.body
			}
		}
		return otherwise
	})

	// Falling through enters a body without having chosen it.
	body, end := new(label), new(label)
	for i, c := range s.Cases {
		a.land(&chosen[i])
		a.cover(s, trace.Branch, i)
		a.land(body)
		a.statement(c.Body)
		if body = new(label); c.Fallthrough {
			a.emit(c, jump(body))
		} else {
			a.emit(c, jump(end))
		}
	}
	a.land(&chosen[len(s.Cases)])
	a.cover(s, trace.Branch, len(s.Cases))
	a.land(end)
}

func (cc *compiler) esi() stmt {
	enable := cc.assignVariable("beresp.do_esi", constant(true))
	return func(c *Context) *label {
		if c.state == builtin.Fetch {
			return enable(c)
		}
		c.note("ignores esi, which works only in vcl_fetch")
		return nil
	}
}

func (cc *compiler) callStmt(s *check.Call) stmt {
	call := cc.call(s.Sub, s.Args)
	return func(c *Context) *label {
		if call(c) {
			return exited
		}
		return nil
	}
}

func (cc *compiler) returnStmt(s *check.Return) stmt {
	if s.Value == nil {
		return jump(returned)
	}
	value := kindOf(s.Value.Type()).toCell(cc.expression(s.Value))
	return func(c *Context) *label {
		c.result = value(c)
		return returned
	}
}

func exit(action builtin.Action) stmt {
	return func(c *Context) *label {
		c.action = action
		return exited
	}
}

func (cc *compiler) errorStmt(s *check.Error) stmt {
	status, response := constant[int64](http.StatusServiceUnavailable), constant("")
	if s.Status != nil {
		status = as[int64](cc.expression(s.Status))
	}
	if _, joined := s.Response.(*check.Concat); joined {
		response = cc.display(s.Response)
	} else if s.Response != nil {
		response = as[string](cc.expression(s.Response))
	}
	return func(c *Context) *label {
		c.Raised.Status, c.Raised.Response = toInt(status(c)), firstLine(response(c))
		c.action = builtin.ReturnError
		return exited
	}
}

// toInt narrows an INTEGER in the same way on every platform.
func toInt(n int64) int { return int(min(max(n, math.MinInt32), math.MaxInt32)) }

func (cc *compiler) synthetic(s *check.Synthetic) stmt {
	body := as[string](cc.expression(s.Body))
	if _, joined := s.Body.(*check.Concat); joined {
		body = cc.display(s.Body)
	}
	return func(c *Context) *label {
		if s.Base64 {
			c.Obj.Synthetic = stdlib.Base64Bytes(body(c))
		} else {
			c.Obj.Synthetic = []byte(body(c))
		}
		return nil
	}
}

func (cc *compiler) log(s *check.Log) stmt {
	value := cc.display(s.Line)
	return func(c *Context) *label {
		line := value(c)
		if len(line) > builtin.MaxLogLine {
			c.overLimit("log line size", "bytes in a log line", len(line), builtin.MaxLogLine)
			line = line[:builtin.MaxLogLine]
		}
		if c.Trace != nil {
			c.Trace.Add(trace.Event{Kind: trace.Log, Span: *c.at, Value: line})
		}
		c.Host.Log(line)
		return nil
	}
}

func (cc *compiler) do(s *check.Do) stmt {
	call := cc.funcCall(s.Call)
	if effect, ok := call.(expr[void]); ok {
		return func(c *Context) *label {
			effect(c)
			return nil
		}
	}
	unwanted := kindOf(s.Call.Type()).toCell(call)
	return func(c *Context) *label {
		unwanted(c)
		return nil
	}
}

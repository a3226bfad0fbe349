package flow

import (
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A name is an lvalue as the program spells it.
type name struct {
	message builtin.Message
	text    string
	// local is set for a local, and for a result is the subroutine's own name.
	local *check.Decl
}

// evaluate adds a step that reads exprs, after a step for each typed
// subroutine that they call.
func (b *builder) evaluate(kind Kind, node check.Node, exprs ...check.Expr) *Step {
	// A typed subroutine's arguments nest within the reads of its caller.
	mark, firstOperation := len(b.reads), len(b.operations)
	groups := 0
	visit := func(n check.Node) bool {
		switch n := n.(type) {
		case *check.SubCall:
			b.call(n, n.Sub, n.Args)
			b.reads = append(b.reads, b.access(b.result(n.Sub), n))
			return false
		case *check.Compare:
			b.operations = append(b.operations, n)
		case *check.Match:
			b.operations = append(b.operations, n)
			if n.Against.Type() == builtin.Regex {
				groups = max(groups, 1+groupsOf(n))
			}
		case *check.RegexLit:
			b.Patterns = append(b.Patterns, n)
		case *check.FuncCall:
			b.Funcs, b.operations = append(b.Funcs, n), append(b.operations, n)
			b.read(n)
		case *check.Variable:
			b.read(n)
		case *check.Header:
			b.read(n)
		case *check.LocalRef:
			b.read(n)
		}
		return true
	}
	for _, expr := range exprs {
		check.Walk(expr, visit)
	}
	s := b.add(kind, node)
	s.Reads, s.Groups = b.lists.take(len(b.reads)-mark), uint8(groups)
	copy(s.Reads, b.reads[mark:])
	s.readIndex = indexReads(s.Reads)
	b.reads = b.reads[:mark]
	for _, operation := range b.operations[firstOperation:] {
		if !b.ByFastly(Unconverted(subjectOf(operation)).Span()) {
			b.Operations = append(b.Operations, Operation{s, operation})
		}
	}
	b.operations = b.operations[:firstOperation]
	if groups > 1 || groups == 1 && b.lastMatch == nil {
		b.lastMatch = s
	}
	for _, read := range s.Reads {
		read.Step = s
		read.Lvalue.Reads = append(read.Lvalue.Reads, read)
		if read.Lvalue.Name == Captures {
			read.capturedBy = b.lastMatch
		}
	}
	return s
}

// read notes a read for the step under way, if expr names an lvalue.
func (b *builder) read(expr check.Expr) {
	if p := b.lvalue(expr); p != nil {
		b.reads = append(b.reads, b.access(p, expr))
	}
}

func (b *builder) access(p *Lvalue, expr check.Expr) *Access {
	a := b.accesses.next()
	a.Lvalue, a.Expr = p, expr
	return a
}

func (b *builder) write(s *Step, p *Lvalue, target, value check.Expr) {
	if p == nil {
		return
	}
	s.Write = b.access(p, target)
	s.Write.Step, s.Write.Value = s, value
	p.Writes = append(p.Writes, s.Write)
}

// writeByFunction records the write that header.set or header.unset makes.
func (b *builder) writeByFunction(s *Step, call *check.FuncCall) {
	switch {
	case call.Func.Name == "header.set" && len(call.Args) == 3:
		b.write(s, b.headerArgument(call), call, call.Args[2])
	case call.Func.Name == "header.unset":
		b.write(s, b.headerArgument(call), call, nil)
	}
}

// lvalue returns the lvalue that expr names, or nil.
func (b *builder) lvalue(expr check.Expr) *Lvalue {
	switch n := expr.(type) {
	case *check.Variable:
		return b.intern(name{text: n.Def.Name}, func() string { return variableName(n.Def.Name) })
	case *check.Header:
		return b.header(n.Message, n.Name)
	case *check.LocalRef:
		return b.local(n.Local)
	case *check.FuncCall:
		switch n.Func.Name {
		case "header.get":
			return b.headerArgument(n)
		case "setcookie.get_value_by_name", "setcookie.delete_by_name":
			if message, ok := messageArgument(n); ok {
				return b.header(message, "Set-Cookie")
			}
		}
	}
	return nil
}

func variableName(name string) string {
	for _, message := range [...]string{"req", "bereq"} {
		switch rest, ok := strings.CutPrefix(name, message); {
		case ok && strings.HasPrefix(rest, ".url."):
			return message + ".url"
		case ok && rest == ".request":
			return message + ".method"
		}
	}
	return name
}

func (b *builder) header(message builtin.Message, header string) *Lvalue {
	return b.intern(name{message: message, text: header}, func() string {
		return message.String() + ".http." + header
	})
}

// headerArgument returns the header that a call such as header.get(req, "Host")
// names, or nil if that is known only at run time.
func (b *builder) headerArgument(call *check.FuncCall) *Lvalue {
	message, ok := messageArgument(call)
	if !ok || len(call.Args) < 2 {
		return nil
	}
	text, ok := call.Args[1].(*check.StringLit)
	if !ok {
		return nil
	}
	header, _, _ := strings.Cut(text.Value, ":")
	return b.header(message, header)
}

func messageArgument(call *check.FuncCall) (builtin.Message, bool) {
	if len(call.Args) > 0 {
		if word, ok := call.Args[0].(*check.Word); ok {
			return builtin.LookupMessage(word.Value)
		}
	}
	return 0, false
}

func (b *builder) local(l *check.Local) *Lvalue { return b.intern(name{local: &l.Decl}, nil) }
func (b *builder) result(s *check.Sub) *Lvalue  { return b.intern(name{local: &s.Decl}, nil) }

// intern returns the lvalue of a spelling. Locals have no canonical name.
func (b *builder) intern(spelling name, canonical func() string) *Lvalue {
	p := b.names[spelling]
	switch {
	case p != nil:
		return p
	case canonical == nil:
		p = &Lvalue{}
	default:
		if p = b.Lvalue(canonical()); b.lvalues[p.Name] == nil {
			b.lvalues[p.Name] = p
			b.Lvalues = append(b.Lvalues, p)
		}
	}
	b.names[spelling] = p
	return p
}

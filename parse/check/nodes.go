package check

import (
	"net/netip"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
)

// A Node is a checked statement or expression.
type Node interface {
	Span() source.Span
}

// A Stmt is a checked statement.
type Stmt interface {
	Node
	stmt()
}

// An Expr is a checked expression.
type Expr interface {
	Node
	Type() builtin.Type
}

type node struct{ span source.Span }

func (n node) Span() source.Span { return n.span }

// Statements.
type (
	// A Block is statements in order. Includes are spliced into it.
	Block struct {
		node
		Stmts []Stmt
		// Unseen marks the empty block that stands for an include outside the files.
		Unseen bool
	}

	// A Macro is Fastly's code for a state, with the user's snippets inside.
	// Its span is the #FASTLY comment, or zero where the macro is implied.
	Macro struct {
		node
		State builtin.State
		Body  *Block
	}

	// Declare introduces a local. Without a Value it assigns nothing: a local
	// is zero from the start of the call.
	Declare struct {
		node
		Local *Local
		Value Expr // of the local's type, or nil
	}

	// Set assigns to a [*Variable], a [*Header] or a [*LocalRef].
	// With "=", or a STRING target, Value has the target's type.
	// Arithmetic keeps the operand's own type.
	Set struct {
		node
		Target Expr
		Op     parse.Op
		Value  Expr
	}

	// Add adds a header line.
	Add struct {
		node
		Target *Header
		Value  Expr
	}

	// Unset removes a [*Header], or clears the [*Variable] fastly.error.
	Unset struct {
		node
		Target Expr
	}

	// If runs Then or Else.
	If struct {
		node
		Cond Expr
		Then *Block
		Else Stmt // nil, a *Block or an *If
	}

	// Switch runs the first case that its STRING subject meets.
	Switch struct {
		node
		Subject Expr
		Cases   []*Case
	}

	// A Case is a clause of a [Switch].
	Case struct {
		node
		Test        Expr   // a *StringLit, a *RegexLit, or nil for default
		Body        *Block // without its closing break or fallthrough
		Fallthrough bool
	}

	// Goto jumps forward to a label of the same subroutine.
	Goto struct {
		node
		Label *Label
	}

	// A Label is where a [Goto] lands.
	Label struct {
		node
		Name string
	}

	// Call runs an untyped subroutine.
	Call struct {
		node
		Sub  *Sub
		Args []Expr
	}

	// Exit ends the state, from however deep a call: return(action) or restart.
	// The action is never ReturnError, which is an [Error].
	Exit struct {
		node
		Action builtin.Action
	}

	// Return leaves a custom subroutine.
	Return struct {
		node
		Value Expr // of the sub's type, or nil
	}

	// Error ends the state and leads to vcl_error.
	Error struct {
		node
		Status, Response Expr // or nil
	}

	// Synthetic sets the body of vcl_error's response.
	Synthetic struct {
		node
		Base64 bool
		Body   Expr
	}

	// ESI turns on Edge Side Includes.
	ESI struct{ node }

	// Log writes a line.
	Log struct {
		node
		Line Expr
	}

	// Do calls a function for its effect.
	Do struct {
		node
		Call *FuncCall
	}
)

// Expressions.
type (
	// Bad stands for a statement or expression that had an error.
	Bad struct{ node }

	// A StringLit is a constant STRING.
	StringLit struct {
		node
		Value string
	}

	// An IntegerLit is a constant INTEGER.
	IntegerLit struct {
		node
		Value int64
	}

	// A FloatLit is a constant FLOAT.
	FloatLit struct {
		node
		Value float64
	}

	// An RTimeLit is a constant RTIME.
	RTimeLit struct {
		node
		Value time.Duration
	}

	// A BoolLit is true or false.
	BoolLit struct {
		node
		Value bool
	}

	// An IPLit is a string literal used as an address.
	IPLit struct {
		node
		Value netip.Addr
	}

	// A RegexLit is a string literal used as a pattern.
	RegexLit struct {
		node
		Pattern *pcre.Pattern
	}

	// A Word is a bare word that a function's parameter lists as a choice.
	Word struct {
		node
		Value string
	}

	// A Variable is one of Fastly's variables, other than a header.
	Variable struct {
		node
		Def *builtin.Variable
		// One of these says which member of a family it is.
		Backend *Backend
		Counter *RateCounter
		Group   int
	}

	// A Header is a header or, with a Field, one of its subfields.
	Header struct {
		node
		Message     builtin.Message
		Name, Field string
		// Prefix marks the Name of "unset req.http.Name*".
		Prefix bool
	}

	// A LocalRef names a local.
	LocalRef struct {
		node
		Local *Local
	}

	// A BackendRef names a backend or a director.
	BackendRef struct {
		node
		Backend *Backend
	}

	// An ACLRef names an ACL.
	ACLRef struct {
		node
		ACL *ACL
	}

	// A TableRef names a table.
	TableRef struct {
		node
		Table *Table
	}

	// A RateCounterRef names a rate counter.
	RateCounterRef struct {
		node
		Counter *RateCounter
	}

	// A PenaltyBoxRef names a penalty box.
	PenaltyBoxRef struct {
		node
		Box *PenaltyBox
	}

	// Convert changes a value's type. STRING to BOOL asks whether it is set.
	Convert struct {
		node
		X  Expr
		To builtin.Type
	}

	// Concat joins two or more STRINGs. What a part that is not set adds
	// depends on where the result goes.
	Concat struct {
		node
		Parts []Expr
	}

	// TimeOffset is a TIME plus a constant, as in now + 5m.
	TimeOffset struct {
		node
		Time   Expr
		Offset time.Duration
	}

	// Not negates a BOOL.
	Not struct {
		node
		X Expr
	}

	// Logical is && or || on two BOOLs.
	Logical struct {
		node
		Op   parse.Op
		X, Y Expr
	}

	// Compare compares two values of one type.
	Compare struct {
		node
		Op   parse.Op
		X, Y Expr
	}

	// Match tests a STRING against a REGEX, or a STRING or IP against an ACL.
	Match struct {
		node
		Negated    bool
		X, Against Expr
	}

	// Choose is if(Cond, Then, Else), on STRINGs.
	Choose struct {
		node
		Cond, Then, Else Expr
	}

	// A FuncCall calls one of Fastly's functions. Each argument has its
	// parameter's type, and a HEADER is a [*Header]. Optional ones may be missing.
	FuncCall struct {
		node
		Func *builtin.Function
		Args []Expr
	}

	// A SubCall calls a typed subroutine.
	SubCall struct {
		node
		Sub  *Sub
		Args []Expr
	}
)

func (*Bad) stmt()       {}
func (*Block) stmt()     {}
func (*Macro) stmt()     {}
func (*Declare) stmt()   {}
func (*Set) stmt()       {}
func (*Add) stmt()       {}
func (*Unset) stmt()     {}
func (*If) stmt()        {}
func (*Switch) stmt()    {}
func (*Goto) stmt()      {}
func (*Label) stmt()     {}
func (*Call) stmt()      {}
func (*Exit) stmt()      {}
func (*Return) stmt()    {}
func (*Error) stmt()     {}
func (*Synthetic) stmt() {}
func (*ESI) stmt()       {}
func (*Log) stmt()       {}
func (*Do) stmt()        {}

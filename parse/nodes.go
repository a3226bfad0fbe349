package parse

import (
	"time"

	"github.com/vcl/vcl/parse/source"
)

// A Tree is a parsed file.
type Tree struct {
	File *source.File
	// Nodes holds a [Decl] or a [Stmt] for each top-level construct, in order.
	// A snippet is a file of statements.
	Nodes []Node
	// Comments holds every comment in order, macros too.
	Comments []Range
}

// A Node is any part of a tree.
type Node interface {
	Pos() source.Pos // of its first byte
	End() source.Pos // just past its last byte, a closing ";" included
}

// A Range is the text that a node covers. Every node embeds one.
type Range struct{ From, To source.Pos }

// Pos returns the offset of the first byte.
func (r Range) Pos() source.Pos { return r.From }

// End returns the offset just past the last byte.
func (r Range) End() source.Pos { return r.To }

// A Decl is a declaration, which belongs at the top level.
type Decl interface {
	Node
	decl()
}

// A Stmt is a statement, which belongs in a subroutine or a snippet.
type Stmt interface {
	Node
	stmt()
}

// An Expr is an expression.
type Expr interface {
	Node
	expr()
}

// Declarations.
type (
	// An ACLDecl is: acl Name { Entries }
	ACLDecl struct {
		Range
		Name    *Name
		Entries []*ACLEntry
	}

	// An ACLEntry is: [!] Address [/ Mask] ;
	ACLEntry struct {
		Range
		Negated bool
		Address *StringLit
		Mask    *IntegerLit // or nil
	}

	// A BackendDecl is: backend Name Body
	BackendDecl struct {
		Range
		Name *Name
		Body *Properties
	}

	// A DirectorDecl is: director Name Kind Body
	DirectorDecl struct {
		Range
		Name, Kind *Name
		Body       *Properties
	}

	// Properties is a braced list of properties and, in a director, members.
	Properties struct {
		Range
		List    []*Property
		Members []*Properties
	}

	// A Property is: .Name = Value ; or, for a probe, .Name = Block
	Property struct {
		Range
		Name  *Name // without its dot
		Value Expr  // nil when there is a Block
		Block *Properties
	}

	// A TableDecl is: table Name [Type] { Entries }
	TableDecl struct {
		Range
		Name    *Name
		Type    *Name // or nil
		Entries []*TableEntry
	}

	// A TableEntry is: Key : Value
	TableEntry struct {
		Range
		Key   *StringLit
		Value Expr
	}

	// A PenaltyBoxDecl is: penaltybox Name {}
	PenaltyBoxDecl struct {
		Range
		Name *Name
	}

	// A RateCounterDecl is: ratecounter Name {}
	RateCounterDecl struct {
		Range
		Name *Name
	}

	// A SubDecl is: sub Name [(Params)] [Result] Body
	SubDecl struct {
		Range
		Name   *Name
		Params []*Param
		Result *Name // or nil
		Body   *BlockStmt
	}

	// A Param is: Type Name
	Param struct {
		Range
		Type, Name *Name
	}

	// A DirectiveDecl has no effect: an import, a pragma, a version such as
	// "vcl 4.0;", or the marks C! and W! of generated VCL.
	DirectiveDecl struct {
		Range
		Keyword string // "import", "pragma", "vcl", "C" or "W"
	}

	// A DescribeDecl groups unit tests: describe Name { Hooks and Subs }
	DescribeDecl struct {
		Range
		Name  *Name
		Hooks []*Hook
		Subs  []*SubDecl
	}

	// A Hook runs around the unit tests of its group: before_recv Body
	Hook struct {
		Range
		Name *Name
		Body *BlockStmt
	}
)

// Statements.
type (
	// A BadStmt covers text that did not parse. It is a [Decl] too.
	BadStmt struct{ Range }

	// An IncludeStmt is: include Path [;] It is a [Decl] too.
	IncludeStmt struct {
		Range
		Path *StringLit
	}

	// A MacroStmt is a comment such as "#FASTLY recv" where a statement could be.
	MacroStmt struct {
		Range
		State string // in lower case, and not always a real one
	}

	// A BlockStmt is: { Stmts }
	BlockStmt struct {
		Range
		Stmts []Stmt
	}

	// A DeclareStmt is: declare local|block Name Type [= Value] ;
	DeclareStmt struct {
		Range
		Block      bool
		Name, Type *Name
		Value      Expr // or nil
	}

	// A SetStmt is: set Target Op Value ;
	SetStmt struct {
		Range
		Target *Name
		Op     Op
		Value  Expr
	}

	// An AddStmt is: add Target = Value ;
	AddStmt struct {
		Range
		Target *Name
		Value  Expr
	}

	// An UnsetStmt is: unset|remove Target ;
	UnsetStmt struct {
		Range
		Target *Name // with its "*", if it has one
	}

	// An IfStmt is: if (Cond) Then [else Else]
	IfStmt struct {
		Range
		Cond Expr
		Then *BlockStmt
		Else Stmt // nil, a *BlockStmt, or an *IfStmt for else if, elseif and elsif
	}

	// A SwitchStmt is: switch (Subject) { Cases }
	SwitchStmt struct {
		Range
		Subject Expr
		Cases   []*CaseClause
	}

	// A CaseClause is: case [~] Value : Stmts, or default : Stmts
	CaseClause struct {
		Range
		Match bool
		Value Expr // nil for default
		Stmts []Stmt
	}

	// A BreakStmt is: break ;
	BreakStmt struct{ Range }

	// A FallthroughStmt is: fallthrough ;
	FallthroughStmt struct{ Range }

	// A GotoStmt is: goto Label ;
	GotoStmt struct {
		Range
		Label *Name
	}

	// A LabelStmt is: Name :
	LabelStmt struct {
		Range
		Name *Name
	}

	// A CallStmt is: call Sub [(Args)] ;
	CallStmt struct {
		Range
		Sub  *Name
		Args []Expr
	}

	// A ReturnStmt is: return [Value] ;
	// In return(pass), Value is a *ParenExpr around a *Name.
	ReturnStmt struct {
		Range
		Value Expr // or nil
	}

	// An ErrorStmt is: error [Status [Response]] ;
	ErrorStmt struct {
		Range
		Status, Response Expr // or nil
	}

	// A RestartStmt is: restart ;
	RestartStmt struct{ Range }

	// An ESIStmt is: esi ;
	ESIStmt struct{ Range }

	// A SyntheticStmt is: synthetic|synthetic.base64 Body ;
	SyntheticStmt struct {
		Range
		Base64 bool
		Body   Expr
	}

	// A LogStmt is: log Line ;
	LogStmt struct {
		Range
		Line Expr
	}

	// An ExprStmt is: Call ;
	ExprStmt struct {
		Range
		Call *CallExpr
	}
)

// Expressions.
type (
	// A Name is one word with its dots and subfield, such as req.http.Cookie:id.
	Name struct {
		Range
		Text string
	}

	// A StringLit is a short or long string.
	StringLit struct {
		Range
		Value string // with escapes decoded, up to the first NUL
		Long  bool
	}

	// An IntegerLit is a whole number, with its sign.
	IntegerLit struct {
		Range
		Value int64
	}

	// A FloatLit is a number with a point or an exponent, with its sign.
	FloatLit struct {
		Range
		Value float64
	}

	// An RTimeLit is a number with a unit of time, with its sign.
	RTimeLit struct {
		Range
		Value time.Duration
	}

	// A BoolLit is true or false.
	BoolLit struct {
		Range
		Value bool
	}

	// A PercentLit is a director's quorum, such as 50%.
	PercentLit struct {
		Range
		Value float64
	}

	// A ParenExpr is: ( X )
	ParenExpr struct {
		Range
		X Expr
	}

	// A NotExpr is: ! X
	NotExpr struct {
		Range
		X Expr
	}

	// A BinaryExpr is a comparison, a match, && or ||.
	BinaryExpr struct {
		Range
		X  Expr
		Op Op
		Y  Expr
	}

	// A ConcatExpr is two or more operands in a row. Only types can tell
	// whether "now + 5m" joins or adds, so the parser keeps them flat.
	ConcatExpr struct {
		Range
		Parts []ConcatPart
	}

	// A ConcatPart is an operand and the sign before it.
	ConcatPart struct {
		Op Op // NoOp, Plus or Minus
		X  Expr
	}

	// A CallExpr is: Func ( Args ), which covers if(c, a, b) too.
	CallExpr struct {
		Range
		Func *Name
		Args []Expr
	}
)

func (*ACLDecl) decl()         {}
func (*BackendDecl) decl()     {}
func (*DirectorDecl) decl()    {}
func (*TableDecl) decl()       {}
func (*PenaltyBoxDecl) decl()  {}
func (*RateCounterDecl) decl() {}
func (*SubDecl) decl()         {}
func (*DirectiveDecl) decl()   {}
func (*DescribeDecl) decl()    {}
func (*BadStmt) decl()         {}
func (*IncludeStmt) decl()     {}

func (*BadStmt) stmt()         {}
func (*IncludeStmt) stmt()     {}
func (*MacroStmt) stmt()       {}
func (*BlockStmt) stmt()       {}
func (*DeclareStmt) stmt()     {}
func (*SetStmt) stmt()         {}
func (*AddStmt) stmt()         {}
func (*UnsetStmt) stmt()       {}
func (*IfStmt) stmt()          {}
func (*SwitchStmt) stmt()      {}
func (*BreakStmt) stmt()       {}
func (*FallthroughStmt) stmt() {}
func (*GotoStmt) stmt()        {}
func (*LabelStmt) stmt()       {}
func (*CallStmt) stmt()        {}
func (*ReturnStmt) stmt()      {}
func (*ErrorStmt) stmt()       {}
func (*RestartStmt) stmt()     {}
func (*ESIStmt) stmt()         {}
func (*SyntheticStmt) stmt()   {}
func (*LogStmt) stmt()         {}
func (*ExprStmt) stmt()        {}

func (*Name) expr()       {}
func (*StringLit) expr()  {}
func (*IntegerLit) expr() {}
func (*FloatLit) expr()   {}
func (*RTimeLit) expr()   {}
func (*BoolLit) expr()    {}
func (*PercentLit) expr() {}
func (*ParenExpr) expr()  {}
func (*NotExpr) expr()    {}
func (*BinaryExpr) expr() {}
func (*ConcatExpr) expr() {}
func (*CallExpr) expr()   {}

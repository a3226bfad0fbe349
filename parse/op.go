package parse

// An Op is an operator.
type Op uint8

// The operators.
const (
	NoOp Op = iota // between operands that merely stand side by side
	Plus
	Minus

	And
	Or

	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	Match
	NotMatch

	Assign
	AddAssign
	SubAssign
	MulAssign
	DivAssign
	RemAssign
	BitAndAssign
	BitOrAssign
	XorAssign
	ShiftLeftAssign
	ShiftRightAssign
	RotateLeftAssign
	RotateRightAssign
	AndAssign
	OrAssign
)

var opText = [...]string{
	"", "+", "-",
	"&&", "||",
	"==", "!=", "<", "<=", ">", ">=", "~", "!~",
	"=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "rol=", "ror=", "&&=", "||=",
}

func (op Op) String() string { return opText[op] }

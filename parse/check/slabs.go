package check

import "github.com/vcl/vcl/parse/internal/slab"

// slabs holds a slab for each node that large services have thousands of.
type slabs struct {
	strings   slab.Of[StringLit]
	variables slab.Of[Variable]
	headers   slab.Of[Header]
	locals    slab.Of[LocalRef]
	concats   slab.Of[Concat]
	logicals  slab.Of[Logical]
	compares  slab.Of[Compare]
	matches   slab.Of[Match]
	calls     slab.Of[FuncCall]
	sets      slab.Of[Set]
	ifs       slab.Of[If]
	blocks    slab.Of[Block]

	stmts slab.Of[Stmt]
	exprs slab.Of[Expr]
}

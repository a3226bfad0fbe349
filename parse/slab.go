package parse

import "github.com/vcl/vcl/parse/internal/slab"

// A lists builds slices whose lengths are not known beforehand. They may nest:
// note the mark, push the items, and pop them back to the mark.
type lists[T any] struct {
	pending []T
	done    slab.Of[T]
}

func (l *lists[T]) mark() int { return len(l.pending) }

func (l *lists[T]) push(item T) { l.pending = append(l.pending, item) }

func (l *lists[T]) pop(mark int) []T {
	if mark == len(l.pending) {
		return nil
	}
	list := l.done.Take(len(l.pending) - mark)
	copy(list, l.pending[mark:])
	l.pending = l.pending[:mark]
	return list
}

// slabs holds a slab for each node that large services have thousands of.
type slabs struct {
	names    slab.Of[Name]
	strings  slab.Of[StringLit]
	integers slab.Of[IntegerLit]
	binaries slab.Of[BinaryExpr]
	concats  slab.Of[ConcatExpr]
	calls    slab.Of[CallExpr]
	blocks   slab.Of[BlockStmt]
	sets     slab.Of[SetStmt]
	unsets   slab.Of[UnsetStmt]
	ifs      slab.Of[IfStmt]
	entries  slab.Of[TableEntry]

	stmts lists[Stmt]
	args  lists[Expr]
	parts lists[ConcatPart]
}

package parse

// A slab hands out values from shared arrays. The nodes of a tree live and die
// together, so one allocation can serve hundreds.
type slab[T any] struct {
	free []T
	size int
}

const minSlab, maxSlab = 4, 512

// take returns room for exactly n values.
func (s *slab[T]) take(n int) []T {
	if n > len(s.free) {
		s.size = min(max(2*s.size, minSlab), maxSlab)
		s.free = make([]T, max(n, s.size))
	}
	taken := s.free[:n:n]
	s.free = s.free[n:]
	return taken
}

func (s *slab[T]) new(value T) *T {
	slot := &s.take(1)[0]
	*slot = value
	return slot
}

// A lists builds slices whose lengths are not known beforehand. They may nest:
// note the mark, push the items, and pop them back to the mark.
type lists[T any] struct {
	pending []T
	done    slab[T]
}

func (l *lists[T]) mark() int { return len(l.pending) }

func (l *lists[T]) push(item T) { l.pending = append(l.pending, item) }

func (l *lists[T]) pop(mark int) []T {
	if mark == len(l.pending) {
		return nil
	}
	list := l.done.take(len(l.pending) - mark)
	copy(list, l.pending[mark:])
	l.pending = l.pending[:mark]
	return list
}

// slabs holds a slab for each node that large services have thousands of.
type slabs struct {
	names    slab[Name]
	strings  slab[StringLit]
	integers slab[IntegerLit]
	binaries slab[BinaryExpr]
	concats  slab[ConcatExpr]
	calls    slab[CallExpr]
	blocks   slab[BlockStmt]
	sets     slab[SetStmt]
	unsets   slab[UnsetStmt]
	ifs      slab[IfStmt]
	entries  slab[TableEntry]

	stmts lists[Stmt]
	args  lists[Expr]
	parts lists[ConcatPart]
}

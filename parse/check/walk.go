package check

// Walk visits n and then, if visit returns true, its parts in the order in
// which they are written. It does not follow calls.
func Walk(n Node, visit func(Node) bool) {
	if n == nil || !visit(n) {
		return
	}
	switch n := n.(type) {
	case *Block:
		walkEach(visit, n.Stmts...)
	case *Macro:
		Walk(n.Body, visit)
	case *Declare:
		Walk(n.Value, visit)
	case *Set:
		walkEach(visit, n.Target, n.Value)
	case *Add:
		walkEach[Node](visit, n.Target, n.Value)
	case *Unset:
		Walk(n.Target, visit)
	case *If:
		walkEach[Node](visit, n.Cond, n.Then, n.Else)
	case *Switch:
		Walk(n.Subject, visit)
		walkEach(visit, n.Cases...)
	case *Case:
		walkEach[Node](visit, n.Test, n.Body)
	case *Call:
		walkEach(visit, n.Args...)
	case *Return:
		Walk(n.Value, visit)
	case *Error:
		walkEach(visit, n.Status, n.Response)
	case *Synthetic:
		Walk(n.Body, visit)
	case *Log:
		Walk(n.Line, visit)
	case *Do:
		Walk(n.Call, visit)
	case *Convert:
		Walk(n.X, visit)
	case *Concat:
		walkEach(visit, n.Parts...)
	case *TimeOffset:
		Walk(n.Time, visit)
	case *Not:
		Walk(n.X, visit)
	case *Logical:
		walkEach(visit, n.X, n.Y)
	case *Compare:
		walkEach(visit, n.X, n.Y)
	case *Match:
		walkEach(visit, n.X, n.Against)
	case *Choose:
		walkEach(visit, n.Cond, n.Then, n.Else)
	case *FuncCall:
		walkEach(visit, n.Args...)
	case *SubCall:
		walkEach(visit, n.Args...)
	}
}

func walkEach[N Node](visit func(Node) bool, nodes ...N) {
	for _, n := range nodes {
		Walk(n, visit)
	}
}

package check

import "github.com/vcl/vcl/parse"

// put stores into a map that is made only when needed.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

func is[T any](x any) bool {
	_, ok := x.(T)
	return ok
}

func unparen(e parse.Expr) parse.Expr {
	for {
		paren, ok := e.(*parse.ParenExpr)
		if !ok {
			return e
		}
		e = paren.X
	}
}

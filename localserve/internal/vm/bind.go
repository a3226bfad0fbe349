package vm

import "github.com/vcl/vcl/parse/builtin"

// A function is a row of a table of Fastly's functions. The catalogue owns the
// signature, the checker enforces it, and a test holds each row to it.
type function struct {
	name string
	binding
}

// A binding turns plain Go into a VCL function. Its types follow from the Go
// signature, by [typeOf].
type binding struct {
	result builtin.Type
	params []builtin.Type
	// optional says that the last argument may be left out, and repeats that
	// it may be given many times.
	optional, repeats bool
	bind              func(args []operand) operand
}

func bound[R any](bind func(args []operand) expr[R], params ...builtin.Type) binding {
	return binding{result: typeOf[R](), params: params, bind: func(args []operand) operand { return bind(args) }}
}

// optional lets a call leave out the last argument, which is then fallback.
func optional[T any](b binding, fallback T) binding {
	bind, arity := b.bind, len(b.params)
	b.optional = true
	b.bind = func(args []operand) operand {
		if len(args) < arity {
			args = append(args, constant(fallback))
		}
		return bind(args)
	}
	return b
}

// The pure binders take a function of its arguments alone.

func pure0[R any](f func() R) binding {
	return call0(func(_ *Context) R { return f() })
}

func pure1[A, R any](f func(A) R) binding {
	return call1(func(_ *Context, a A) R { return f(a) })
}

func pure2[A, B, R any](f func(A, B) R) binding {
	return call2(func(_ *Context, a A, b B) R { return f(a, b) })
}

func pure3[A, B, C, R any](f func(A, B, C) R) binding {
	return call3(func(_ *Context, a A, b B, c C) R { return f(a, b, c) })
}

func pure4[A, B, C, D, R any](f func(A, B, C, D) R) binding {
	return call4(func(_ *Context, a A, b B, c C, d D) R { return f(a, b, c, d) })
}

// The fallible binders take a function whose error is a code for fastly.error.
// The result counts even then.

func fallible1[A, R any](f func(A) (R, error)) binding {
	return call1(func(c *Context, a A) R {
		result, err := f(a)
		c.fail(err)
		return result
	})
}

func fallible2[A, B, R any](f func(A, B) (R, error)) binding {
	return call2(func(c *Context, a A, b B) R {
		result, err := f(a, b)
		c.fail(err)
		return result
	})
}

// The call binders take a function that needs the request, the clock or chance.

func call0[R any](f func(*Context) R) binding {
	return bound(func([]operand) expr[R] { return f })
}

func call1[A, R any](f func(*Context, A) R) binding {
	return bound(func(args []operand) expr[R] {
		a := as[A](args[0])
		return func(x *Context) R { return f(x, a(x)) }
	}, typeOf[A]())
}

func call2[A, B, R any](f func(*Context, A, B) R) binding {
	return bound(func(args []operand) expr[R] {
		a, b := as[A](args[0]), as[B](args[1])
		return func(x *Context) R { return f(x, a(x), b(x)) }
	}, typeOf[A](), typeOf[B]())
}

func call3[A, B, C, R any](f func(*Context, A, B, C) R) binding {
	return bound(func(args []operand) expr[R] {
		a, b, c := as[A](args[0]), as[B](args[1]), as[C](args[2])
		return func(x *Context) R { return f(x, a(x), b(x), c(x)) }
	}, typeOf[A](), typeOf[B](), typeOf[C]())
}

func call4[A, B, C, D, R any](f func(*Context, A, B, C, D) R) binding {
	return bound(func(args []operand) expr[R] {
		a, b, c, d := as[A](args[0]), as[B](args[1]), as[C](args[2]), as[D](args[3])
		return func(x *Context) R { return f(x, a(x), b(x), c(x), d(x)) }
	}, typeOf[A](), typeOf[B](), typeOf[C](), typeOf[D]())
}

func call5[A, B, C, D, E, R any](f func(*Context, A, B, C, D, E) R) binding {
	return bound(func(args []operand) expr[R] {
		a, b, c, d, e := as[A](args[0]), as[B](args[1]), as[C](args[2]), as[D](args[3]), as[E](args[4])
		return func(x *Context) R { return f(x, a(x), b(x), c(x), d(x), e(x)) }
	}, typeOf[A](), typeOf[B](), typeOf[C](), typeOf[D](), typeOf[E]())
}

func call6[A, B, C, D, E, F, R any](f func(*Context, A, B, C, D, E, F) R) binding {
	return bound(func(args []operand) expr[R] {
		a := as[A](args[0])
		b := as[B](args[1])
		c := as[C](args[2])
		d := as[D](args[3])
		e := as[E](args[4])
		g := as[F](args[5])
		return func(x *Context) R { return f(x, a(x), b(x), c(x), d(x), e(x), g(x)) }
	}, typeOf[A](), typeOf[B](), typeOf[C](), typeOf[D](), typeOf[E](), typeOf[F]())
}

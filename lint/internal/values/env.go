package values

import "github.com/vcl/vcl/lint/internal/flow"

// An env is the values at one point of a walk. The zero env is a point that
// nothing reaches.
type env struct {
	// shared holds the headers and variables, and locals those of the running subroutine.
	shared, locals *tree
	reached        bool
}

// blind is a point at which nothing is known.
var blind = env{reached: true}

// A tree maps numbers to values, and never changes: a write copies only the
// nodes above its own, and a join skips the branches that both sides share.
// The base-4 digits of a number lead to its node. Where a tree or a value is
// nil, nothing is known.
type tree struct {
	value *Value
	// parts holds what is known of the value's subfields, or of a URL's path,
	// so that a write to the whole drops them all at once.
	parts    *tree
	branches [fanOut]*tree
}

const fanOut = 4

// node returns the value and the parts of a number.
func (t *tree) node(n int) (value *Value, parts *tree) {
	for ; t != nil; n = (n - 1) / fanOut {
		if n == 0 {
			return t.value, t.parts
		}
		t = t.branches[(n-1)%fanOut]
	}
	return nil, nil
}

func (t *tree) get(n int) *Value {
	value, _ := t.node(n)
	return value
}

// An envMaker makes envs from others.
type envMaker struct {
	slots slots
	trees flow.Slab[tree]
	// budget is the work that is left: nodes to join, and steps to walk.
	budget int
}

// put returns the tree in which a number has a value and parts.
func (m *envMaker) put(t *tree, n int, value *Value, parts *tree) *tree {
	if oldValue, oldParts := t.node(n); oldValue == value && oldParts == parts {
		return t
	}
	root := m.trees.New(tree{})
	for copied := root; ; n = (n - 1) / fanOut {
		if t != nil {
			*copied = *t
		}
		if n == 0 {
			copied.value, copied.parts = value, parts
			return root
		}
		branch := &copied.branches[(n-1)%fanOut]
		t, copied = *branch, m.trees.New(tree{})
		*branch = copied
	}
}

// join returns the values at a point where two paths meet.
func (m *envMaker) join(x, y env) env {
	switch {
	case !x.reached:
		return y
	case !y.reached:
		return x
	}
	return env{m.joinTrees(x.shared, y.shared), m.joinTrees(x.locals, y.locals), true}
}

func (m *envMaker) joinTrees(x, y *tree) *tree {
	switch {
	case x == y:
		return x
	case x == nil || y == nil || m.budget < 0:
		return nil
	}
	m.budget--
	joined := tree{parts: m.joinTrees(x.parts, y.parts)}
	if x.value != nil && y.value != nil {
		joined.value = x.value.join(y.value)
	}
	for i, branch := range &x.branches {
		if joined.branches[i] = branch; branch != y.branches[i] {
			joined.branches[i] = m.joinTrees(branch, y.branches[i])
		}
	}
	switch joined {
	case *x:
		return x
	case *y:
		return y
	case tree{}:
		return nil
	}
	return m.trees.New(joined)
}

// narrow returns e with more known of what a location already holds.
func (m *envMaker) narrow(e env, at location, v *Value) env {
	if at.local {
		e.locals = m.put(e.locals, at.index, v, nil)
		return e
	}
	whole, parts := e.shared.node(at.index)
	if at.part == "" {
		whole = v
	} else {
		parts = m.put(parts, m.slots.partIndex(at), v, nil)
	}
	e.shared = m.put(e.shared, at.index, whole, parts)
	return e
}

// with returns e after a header or a variable is given a new value.
func (m *envMaker) with(e env, slot int, v *Value) env {
	e.shared = m.put(e.shared, slot, v, nil)
	return e
}

// forget returns e with nothing known of the slots that are picked.
func (m *envMaker) forget(e env, picked func(*slot) bool) env {
	return m.replace(e, nil, picked)
}

// replace returns e with a new value in the slots that are picked.
func (m *envMaker) replace(e env, v *Value, picked func(*slot) bool) env {
	if m.budget -= len(m.slots.all); m.budget < 0 {
		e.shared = nil
		return e
	}
	for i := range m.slots.all {
		if picked(&m.slots.all[i]) {
			e = m.with(e, i, v)
		}
	}
	return e
}

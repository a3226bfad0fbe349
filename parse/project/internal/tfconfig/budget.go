package tfconfig

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"
)

// Bounds on one evaluation, which end a loop or a chain of locals that runs away.
const (
	maxCost  = 2_000_000
	maxDepth = 2_000
	// maxTemplateDepth bounds templatefile, which a template may call on itself.
	maxTemplateDepth = 16
)

// An expression, a turn of a loop and an item of a value each cost 1.
const (
	costOfCopy   = 50 // of a resource, a module or a nested block
	bytesPerCost = 64 // of a string
)

// A budget counts the work of one evaluation.
type budget struct{ spent, depth, templateDepth int }

// spend reports whether the work so far is within bounds.
func (b *budget) spend(cost int) bool {
	b.spent += cost
	return b.spent <= maxCost
}

// spendOn counts a value's size. Values share their parts, so a few locals that
// each hold the last one twice could make one of any size.
func (b *budget) spendOn(v cty.Value) bool {
	ok := b.spend(1)
	switch {
	case v.IsNull():
	case v.Type() == cty.String:
		return b.spend(len(v.AsString()) / bytesPerCost)
	case v.CanIterateElements():
		for items := v.ElementIterator(); ok && items.Next(); {
			_, item := items.Element()
			ok = b.spendOn(item)
		}
	}
	return ok
}

// bounded returns v, unless it is too large.
func (e *evaluation) bounded(v cty.Value, at hcl.Range) cty.Value {
	if !e.budget.spendOn(v) {
		return e.giveUp(at)
	}
	return v
}

// giveUp ends the evaluation: every expression after it is unknown.
func (e *evaluation) giveUp(at hcl.Range) cty.Value {
	if e.exhausted == cty.NilVal {
		e.budget.spent, e.exhausted = maxCost, e.mistake(at, "this is too large or too deep to evaluate")
	}
	return e.exhausted
}

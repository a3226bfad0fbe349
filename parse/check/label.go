package check

import (
	"maps"
	"slices"
)

// A labelResolver joins each goto of a body to its label. Gotos only jump
// forward, so each waits until its label is met.
type labelResolver struct {
	*reporter
	missing *missingNames
	frame   *frame

	met     map[string]*Label
	waiting map[string][]*Goto
}

func (lr *labelResolver) reset() { lr.met, lr.waiting = nil, nil }

// jump checks a goto.
func (lr *labelResolver) jump(at node, name string) Stmt {
	// A macro may be repeated, and then its label is both behind and ahead.
	if label := lr.met[name]; label != nil && lr.frame.macro == nil {
		return lr.errorf(ruleControlFlow, at.span, "goto %s jumps backward", name).
			related(label.span, "the label is here").note("VCL has no loops: a label must come after its goto").bad()
	}
	// Until its label is met, a goto has one that leads nowhere.
	jump := &Goto{at, &Label{Name: name}}
	put(&lr.waiting, name, append(lr.waiting[name], jump))
	return jump
}

// define checks a label, and lands there the gotos that wait for it.
func (lr *labelResolver) define(at node, name string) Stmt {
	label := &Label{at, name}
	if first := lr.met[name]; first != nil {
		isRepeatedMacro := lr.frame.macro != nil && first.span == label.span
		if !isRepeatedMacro {
			lr.duplicate("label "+name, label.span, first.span)
		}
	}
	put(&lr.met, name, label)
	for _, jump := range lr.waiting[name] {
		jump.Label = label
	}
	delete(lr.waiting, name)
	return label
}

// close lands the gotos that never met their label at the end of body.
func (lr *labelResolver) close(body *Block) {
	if len(lr.waiting) == 0 {
		return // sorting even an empty map allocates
	}
	for _, name := range slices.Sorted(maps.Keys(lr.waiting)) {
		first := lr.waiting[name][0]
		if label := lr.met[name]; label != nil {
			lr.errorf(ruleControlFlow, first.span, "goto %s jumps backward", name).
				related(label.span, "the label is here")
		} else if !lr.frame.partial && !lr.missing.unparsed[name] {
			lr.errorf(ruleUndefined, first.span, "there is no label %s in %s", name, lr.frame.routine.Name).
				suggest(lr.nearest(name, maps.Keys(lr.met)))
		}
		for _, jump := range lr.waiting[name] {
			jump.Label = first.Label
		}
		body.Stmts = append(body.Stmts, first.Label)
		lr.frame.partial = true // so that nothing is concluded from the new way to the end
	}
}

package terraform

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project/internal/template"
)

const defaultConditionPriority = 10

// A rule is VCL that a setting adds to a state, under a condition or none.
type rule struct {
	state     builtin.State
	condition string
	stage     stage
	priority  int
	text      string
}

// A stage orders the rules of one condition.
type stage uint8

const (
	beforeSnippets stage = iota
	chooseBackend
	restoreStatus
	editHeaders
	applySettings
	respond
	returnFromState
)

// A blockRule is a rule with the block that it comes of.
type blockRule struct {
	rule
	from *block
}

func (r *reader) add(from *block, rule rule) { r.rules = append(r.rules, blockRule{rule, from}) }

// writeRules lays out each state's rules: those with no condition, then those
// of each condition by its priority. Rules that share a condition share one if,
// since an earlier one may change what it tests.
func (r *reader) writeRules() {
	for state := range builtin.Everywhere.States() {
		for _, early := range []bool{true, false} {
			rules := slices.DeleteFunc(slices.Clone(r.rules), func(u blockRule) bool {
				return u.state != state || (u.stage == beforeSnippets) != early
			})
			if code := r.layOut(rules); code.Text != "" {
				r.Settings = append(r.Settings, Setting{state, early, code})
			}
		}
	}
}

func (r *reader) layOut(rules []blockRule) Code {
	slices.SortStableFunc(rules, func(a, b blockRule) int {
		return cmp.Or(cmp.Compare(r.rank(a), r.rank(b)), cmp.Compare(a.condition, b.condition),
			cmp.Compare(a.stage, b.stage), cmp.Compare(a.priority, b.priority))
	})
	var out code
	for len(rules) > 0 {
		name, count := rules[0].condition, 1
		for count < len(rules) && rules[count].condition == name {
			count++
		}
		group, condition := rules[:count], r.named("condition", name, rules[0].from)
		if rules = rules[count:]; name != "" && condition == nil {
			continue
		}
		if name != "" {
			condition.ignore("type", "priority")
			r.require(condition, "statement")
			// The statement may end in a comment.
			statement := cmp.Or(condition.excerpt("statement", template.Condition), "false")
			out.write(fmt.Sprintf("# %s\nif (%s\n) {\n", condition, statement), condition)
		}
		for _, rule := range group {
			out.write(rule.text+"\n", rule.from)
		}
		if name != "" {
			out.line("}")
		}
	}
	return out.done(r.root)
}

// rank orders a rule's condition. A return with none comes last, or it would
// void every condition.
func (r *reader) rank(u blockRule) int64 {
	const beyond = 1 << 40
	switch condition := r.named("condition", u.condition, u.from); {
	case u.condition == "" && u.stage == returnFromState:
		return beyond
	case condition == nil:
		return -beyond
	default:
		return int64(condition.number("priority", defaultConditionPriority))
	}
}

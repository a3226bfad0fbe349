package terraform

import (
	"cmp"
	"slices"

	"github.com/vcl/vcl/parse/builtin"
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
	leave
)

func (r *reader) add(rule rule) { r.rules = append(r.rules, rule) }

// writeRules lays out each state's rules: those with no condition, then those
// of each condition by its priority. Rules that share a condition share one if,
// since an earlier one may change what it tests.
func (r *reader) writeRules() {
	for _, b := range r.root.blocks("condition") {
		b.ignore("type", "statement", "priority")
	}
	for state := range builtin.Everywhere.States() {
		for _, early := range []bool{true, false} {
			rules := slices.DeleteFunc(slices.Clone(r.rules), func(u rule) bool { return u.state != state || (u.stage == beforeSnippets) != early })
			if text := r.layOut(rules); text != "" {
				r.Settings = append(r.Settings, Setting{state, early, text})
			}
		}
	}
}

func (r *reader) layOut(rules []rule) string {
	slices.SortStableFunc(rules, func(a, b rule) int {
		return cmp.Or(cmp.Compare(r.rank(a), r.rank(b)), cmp.Compare(a.condition, b.condition),
			cmp.Compare(a.stage, b.stage), cmp.Compare(a.priority, b.priority))
	})
	var out code
	for len(rules) > 0 {
		name, body := rules[0].condition, ""
		for ; len(rules) > 0 && rules[0].condition == name; rules = rules[1:] {
			body += rules[0].text + "\n"
		}
		if name == "" {
			out.WriteString(body)
		} else if condition := r.named("condition", name); condition != nil {
			// The statement may end in a comment.
			out.line("# %s\nif (%s\n) {\n%s}", condition, cmp.Or(r.required(condition, "statement"), "false"), body)
		}
	}
	return out.String()
}

// rank places a rule's condition. A return with none comes last, or it would
// void every condition.
func (r *reader) rank(u rule) int64 {
	const beyond = 1 << 40
	switch condition := r.named("condition", u.condition); {
	case u.condition == "" && u.stage == leave:
		return beyond
	case condition == nil:
		return -beyond
	default:
		return int64(condition.number("priority", defaultConditionPriority))
	}
}

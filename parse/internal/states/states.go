// Package states derives sets of states from the catalogue, for the checker and
// for the guess at where a snippet runs.
package states

import "github.com/vcl/vcl/parse/builtin"

// Allowing returns the states whose subroutines may return action.
func Allowing(action builtin.Action) builtin.Scope {
	var scope builtin.Scope
	for state := range builtin.Everywhere.States() {
		if state.Allows(action) {
			scope |= state.Scope()
		}
	}
	return scope
}

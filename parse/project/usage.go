package project

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/states"
	"github.com/vcl/vcl/parse/source"
)

// A usage holds the variables, functions and statements that a snippet spells,
// each with the states that allow it. It goes by tokens, so a syntax error hides nothing.
type usage map[string]builtin.Scope

func usageOf(file *source.File) usage {
	use, previous := usage{}, ""
	for token := range parse.Tokens(file) {
		word := file.Text[token.From:token.To]
		if token.Kind == parse.Word {
			if allowed := scopeOfWord(word, previous); allowed != 0 {
				earlier, seen := use[word]
				if use[word] = allowed; seen {
					use[word] &= earlier
				}
			}
		}
		if token.Kind != parse.Comment && token.Kind != parse.LeftParen {
			previous = word
		}
	}
	return use
}

// scopeOfWord returns where a word may stand after another, or 0 if it says nothing of that.
func scopeOfWord(word, previous string) builtin.Scope {
	if variable, _ := builtin.LookupVariable(word); variable != nil {
		if slices.Contains([]string{"set", "add", "unset", "remove"}, previous) {
			return variable.Write
		}
		return variable.Read
	}
	if function := builtin.LookupFunction(word); function != nil {
		return function.Scope
	}
	switch word {
	case "synthetic", "synthetic.base64":
		return builtin.Error.Scope()
	case "log":
		return builtin.Everywhere
	}
	if action, ok := builtin.LookupAction(word); ok && (previous == "return" || word == "error" || word == "restart") {
		return states.Allowing(action)
	}
	return 0
}

// fitting returns the states that allow all of it.
func (u usage) fitting() builtin.Scope {
	fitting := builtin.Everywhere
	for _, allowed := range u {
		fitting &= allowed
	}
	return fitting
}

// contradictsName reports whether a state in a file's name says what the snippet does,
// as in moved_deliver.vcl or block_error.vcl, and not where it runs. One misfit
// alone is more likely the very mistake that lint is there to find.
func (u usage) contradictsName(state, path string) bool {
	_, named, _ := snippetType(state)
	name := words(strings.ToLower(stem(path)))
	i := slices.Index(name, state)
	namesTheSub := len(name) == 1 || state == "recv" || i > 0 && name[i-1] == "vcl"
	if fitting := u.fitting(); fitting == 0 || fitting&named != 0 || i < 0 || namesTheSub {
		return false
	}
	misfits := 0
	for _, allowed := range u {
		if allowed&named == 0 {
			misfits++
		}
	}
	_, doesIt := u[state]
	inMidName := i > 0 && i < len(name)-1 && state != "deliver"
	return doesIt || inMidName || misfits > 1 && state != "fetch"
}

// likeliest returns the state in which such code is most often found, of those that fit it.
func (u usage) likeliest() builtin.Scope {
	order := []builtin.State{
		builtin.Recv, builtin.Fetch, builtin.Deliver, builtin.Error,
		builtin.Miss, builtin.Pass, builtin.Hash, builtin.Hit, builtin.Log,
	}
	fitting := u.fitting()
	usesOnly := func(prefix, not string) bool { return u.spells(prefix) && !u.spells(not) }
	if both := builtin.Miss.Scope() | builtin.Pass.Scope(); usesOnly("bereq.", "beresp.") && fitting&both != 0 {
		return fitting & both
	}
	if _, logs := u["log"]; logs && fitting.Has(builtin.Log) && u.spells("resp.") {
		return builtin.Log.Scope()
	}
	for _, state := range order {
		if fitting.Has(state) {
			return state.Scope()
		}
	}
	return 0
}

func (u usage) spells(prefix string) bool {
	for word := range u {
		if strings.HasPrefix(word, prefix) {
			return true
		}
	}
	return false
}

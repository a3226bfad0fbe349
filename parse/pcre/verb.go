package pcre

import (
	"strings"

	"github.com/vcl/vcl/parse/internal/ascii"
)

// settings reads those such as (*UTF) that may open a pattern.
func (p *parser) settings() {
	for strings.HasPrefix(p.rest(), "(*") {
		at := p.pos
		setting, closed := p.takeUntil(')')
		name, _, _ := strings.Cut(setting[len("(*"):], "=")
		if !closed {
			name = ""
		}
		switch name {
		case "LF", "BSR_UNICODE", "NO_AUTO_POSSESS", "NO_DOTSTAR_ANCHOR", "NO_JIT", "NO_START_OPT":
			// These restate a default, or change only speed.
		case "UTF", "UCP", "CR", "CRLF", "ANY", "ANYCRLF", "NUL", "BSR_ANYCRLF", "NOTEMPTY", "NOTEMPTY_ATSTART",
			"LIMIT_DEPTH", "LIMIT_HEAP", "LIMIT_MATCH", "LIMIT_RECURSION":
			p.wide = p.wide || name == "UTF"
			p.cannotRun(at)
		default:
			p.pos = at
			return
		}
	}
}

// verb reads what follows "(*".
func (p *parser) verb(at int) (n *node, repeatable bool) {
	name := p.takeWhile(ascii.IsWord)
	if name != "" && name[0] >= 'a' && p.take(":") {
		return p.spelledGroup(at, name), true
	}
	argument, closed := p.takeUntil(')')
	if closed && (argument == "" || argument[0] == ':') {
		switch name {
		case "F", "FAIL":
			return &node{kind: never}, false
		case "ACCEPT", "COMMIT", "PRUNE", "SKIP", "THEN":
			return p.cannotRun(at), name == "ACCEPT"
		case "", "MARK":
			if len(argument) > 1 { // only (*SKIP) would read it
				return wrap(sequence), false
			}
		}
	}
	return p.nothingToRepeat(at + 1), false
}

// spelledGroup reads the rest of a group such as (*atomic:...).
func (p *parser) spelledGroup(at int, name string) *node {
	switch name {
	case "atomic":
		return wrap(atomic, p.body(at, false))
	case "pla", "positive_lookahead", "nla", "negative_lookahead":
		return p.lookaround(at, lookahead, name[0] == 'n')
	case "plb", "positive_lookbehind", "nlb", "negative_lookbehind":
		return p.lookaround(at, lookbehind, name[0] == 'n')
	case "napla", "non_atomic_positive_lookahead", "naplb", "non_atomic_positive_lookbehind",
		"sr", "script_run", "asr", "atomic_script_run":
		p.cannotRun(at)
		return p.body(at, false)
	}
	return p.fail(at, "(*%s: starts no group that PCRE knows", name)
}

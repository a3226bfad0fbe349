package parse

import (
	"strings"

	"github.com/vcl/vcl/parse/builtin"
)

// macro returns the next macro among the comments before the next token, or nil.
func (p *parser) macro() *MacroStmt {
	for p.unseen < len(p.comments) {
		comment := p.comments[p.unseen]
		p.unseen++
		if state := macroState(p.text(comment)); state != "" {
			return &MacroStmt{comment, state}
		}
	}
	return nil
}

// macroState returns the state that a comment such as "#FASTLY recv" names,
// or "" if it is prose.
func macroState(comment string) string {
	const mark = "#FASTLY"
	if len(comment) <= len(mark) || !is(comment[len(mark)], spaceClass) ||
		!strings.EqualFold(comment[:len(mark)], mark) {
		return ""
	}
	start := skip(comment, len(mark), spaceClass)
	end := skip(comment, start, tagClass)
	rest := strings.TrimLeft(comment[end:], "; \t")
	if rest != "" && rest[0] != '#' && !strings.HasPrefix(rest, "//") {
		return ""
	}
	// "#FASTLY revc" is a macro gone wrong, while "#Fastly only" is a remark.
	state := strings.ToLower(comment[start:end])
	if _, known := builtin.LookupState(state); !known && !strings.HasPrefix(comment, mark) {
		return ""
	}
	return state
}

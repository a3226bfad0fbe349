package values

import (
	"slices"
	"strings"
)

// outline reads the literal start of a pattern. Only the texts that it returns
// can match, and if it is exact they all do. Each match has a byte of every
// class in needs.
//
//	^/(a|b)/     "/a/..." or "/b/...", exactly
//	^GET$        "GET", exactly
//	^/v[0-9]     "/v..."
//	Mobile       anything, but it needs upper and lower case
//
// It stops at the first construct that it does not know, which is always safe.
func outline(pattern string, oneLine bool) (texts []text, exact bool, needs characters) {
	if mayBranch(pattern) {
		return anyTexts, false, 0
	}
	rest, anchored := strings.CutPrefix(pattern, "^")
	start, rest := cutLiteral(rest)
	if needs = charactersOf(start); !anchored {
		return anyTexts, false, needs
	}
	texts = []text{{start, true}}
	if choices, after, ok := cutChoices(rest); ok {
		tail, after := cutLiteral(after)
		texts, rest = nil, after
		for _, choice := range choices {
			texts = append(texts, text{start + choice + tail, true})
		}
	}
	if rest == "$" && oneLine {
		for i := range texts {
			texts[i].open = false
		}
		return texts, true, needs
	}
	return texts, rest == "" || rest == ".*", needs
}

// mayBranch reports whether a pattern may have a "|" outside every group.
func mayBranch(pattern string) bool {
	if !strings.Contains(pattern, "|") {
		return false
	}
	// Each of these changes what a bracket means.
	if slices.ContainsFunc([]string{`\Q`, `\c`, "[]", "[^]", "[:", "#", "(*"}, func(s string) bool {
		return strings.Contains(pattern, s)
	}) {
		return true
	}
	depth, inClass := 0, false
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '\\':
			i++
		case inClass || c == '[':
			inClass = c != ']'
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == '|' && depth == 0:
			return true
		}
	}
	return false
}

// cutLiteral splits off the bytes at the start of a pattern that stand for themselves, once each.
func cutLiteral(pattern string) (literal, rest string) {
	end, escaped := 0, false
	for end < len(pattern) {
		next := end + 1
		if pattern[end] == '\\' {
			if next == len(pattern) || !strings.Contains(`\^$.|?*+()[]{}/-_=&:;,"' `, pattern[next:next+1]) {
				break
			}
			next, escaped = next+1, true
		} else if strings.IndexByte("^$.|?*+()[]{}", pattern[end]) >= 0 {
			break
		}
		if mayRepeat(pattern[next:]) {
			break
		}
		end = next
	}
	literal, rest = pattern[:end], pattern[end:]
	if !escaped {
		return literal, rest
	}
	plain := make([]byte, 0, len(literal))
	for i := 0; i < len(literal); i++ {
		if literal[i] == '\\' {
			i++
		}
		plain = append(plain, literal[i])
	}
	return string(plain), rest
}

// mayRepeat reports whether rest opens with a quantifier, or with something
// that a quantifier reaches across.
func mayRepeat(rest string) bool {
	if rest == "" {
		return false
	}
	switch rest[0] {
	case '?', '*', '+', '{':
		return true
	case '\\', '(':
		return strings.HasPrefix(rest, `\E`) || strings.HasPrefix(rest, `\Q`) || strings.HasPrefix(rest, "(?#")
	}
	return false
}

// cutChoices splits off a group of literals, such as "(a|b)".
func cutChoices(pattern string) (choices []string, rest string, ok bool) {
	if rest, ok = strings.CutPrefix(pattern, "("); !ok {
		return nil, "", false
	}
	rest = strings.TrimPrefix(rest, "?:")
	for len(choices) < maxOptions {
		var choice string
		if choice, rest = cutLiteral(rest); rest == "" || rest[0] != '|' && rest[0] != ')' {
			break
		}
		closed := rest[0] == ')'
		if choices, rest = append(choices, choice), rest[1:]; closed {
			return choices, rest, !mayRepeat(rest)
		}
	}
	return nil, "", false
}

package console

import (
	"slices"
	"strings"
	"unicode"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/parse/builtin"
)

// complete returns the word that ends typed, and the sorted words that it could become.
func (s *session) complete(typed string) (word string, choices []string) {
	before := strings.TrimRightFunc(typed, isInWord)
	word = typed[len(before):]
	switch before = strings.TrimSpace(before); {
	case before == "" && strings.HasPrefix(word, ":"):
		choices = commandNames()
	case before == ":state":
		choices = stateNames()
	case before == ":explain":
		choices = slices.Collect(reference.Names())
	case before == "":
		choices = slices.Concat(reference.StatementKeywords(), reference.DeclarationKeywords(), s.names(word))
	default:
		choices = s.names(word)
	}
	choices = slices.DeleteFunc(choices, func(choice string) bool { return !strings.HasPrefix(choice, word) })
	slices.Sort(choices)
	return word, slices.Compact(choices)
}

// isInWord reports whether r can be a part of a name or of a command.
func isInWord(r rune) bool {
	return r <= unicode.MaxASCII && unicode.In(r, unicode.Letter, unicode.Digit) || strings.ContainsRune("._-:", r)
}

// names returns what the state may use. Headers would swamp the list, and wait until word asks for one.
func (s *session) names(word string) (names []string) {
	for f := range builtin.Functions() {
		if !f.Deprecated && f.Scope.Has(s.State) {
			names = append(names, f.Name+"(")
		}
	}
	for v := range builtin.Variables() {
		if v.Deprecated || !(v.Read | v.Write).Has(s.State) {
			continue
		}
		prefix, _, _ := strings.Cut(v.Name, "{")
		if message, isHeader := strings.CutSuffix(prefix, ".http."); isHeader && strings.HasPrefix(word, prefix) {
			m, _ := builtin.LookupMessage(message)
			for h := range builtin.SpecialHeaders() {
				if h.Doc(m) != "" {
					names = append(names, prefix+h.Name)
				}
			}
		} else {
			names = append(names, prefix)
		}
	}
	for d := range s.program.Decls() {
		wasTyped := d.NameSpan.File != nil && d.NameSpan.File.Name == entryName
		if wasTyped || !strings.HasPrefix(d.Name, "vcl_") && !strings.HasPrefix(d.Name, "var.") {
			names = append(names, d.Name)
		}
	}
	return names
}

// commonPrefix takes sorted words, of which there must be one.
func commonPrefix(words []string) string {
	first, last := words[0], words[len(words)-1]
	for !strings.HasPrefix(last, first) {
		first = first[:len(first)-1]
	}
	return first
}

// listing shows choices in rows, each only as far as its next dot.
func listing(word string, choices []string, width int) string {
	var shown []string
	widest := 0
	for _, choice := range choices {
		if dot := strings.IndexByte(choice[len(word):], '.'); dot >= 0 {
			choice = choice[:len(word)+dot+1]
		}
		shown, widest = append(shown, choice), max(widest, len(choice)+len("  "))
	}
	var out strings.Builder
	for row := range slices.Chunk(slices.Compact(shown), max(width/widest, 1)) {
		for _, choice := range row[:len(row)-1] {
			out.WriteString(choice + strings.Repeat(" ", widest-len(choice)))
		}
		out.WriteString(row[len(row)-1] + "\n")
	}
	return out.String()
}

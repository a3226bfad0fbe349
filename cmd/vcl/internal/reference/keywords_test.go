package reference

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

// The parser exports neither its keywords nor those that it suggests for a typo.
// So the first are read from its source, and the second from its help.
func TestKeywordsAreTheParsers(t *testing.T) {
	text, err := os.ReadFile("../../../../parse/token.go")
	if err != nil {
		t.Fatal(err)
	}
	var reserved []string
	for _, match := range regexp.MustCompile(`"([a-z][a-z0-9.]+)"`).FindAllStringSubmatch(string(text), -1) {
		reserved = append(reserved, match[1])
	}
	// These belong within a switch or a unit test, or are seldom wanted.
	neither := []string{"break", "case", "default", "describe", "fallthrough", "pragma"}
	notOffered := append([]string{"elseif", "elsif", "import"}, neither...)
	notSuggested := append([]string{"synthetic.base64"}, neither...)

	listed := slices.Concat(DeclarationKeywords(), StatementKeywords(), notOffered)
	slices.Sort(listed)
	slices.Sort(reserved)
	if reserved = slices.Compact(reserved); !slices.Equal(listed, reserved) {
		t.Errorf("the keywords here are\n%v, and the parser's are\n%v", listed, reserved)
	}
	for _, keyword := range reserved {
		_, errs := parse.File(source.New("", keyword+"q a b;"))
		suggested := len(errs) > 0 && strings.Contains(errs[0].Help, strconv.Quote(keyword))
		if want := !slices.Contains(notSuggested, keyword); suggested != want {
			t.Errorf("%s is suggested for a typo: %t, want %t", keyword, suggested, want)
		}
	}
}

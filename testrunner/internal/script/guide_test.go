package script

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestGuideNamesTheWholeLanguage(t *testing.T) {
	guide, err := os.ReadFile("../../../docs/testing.md")
	if err != nil {
		t.Fatal(err)
	}
	words := slices.Concat(builtins, subjectNames, diagnosticHeaders)
	for name, c := range commands() {
		words = append(append(words, name), regexp.MustCompile(`-[a-zA-Z]+`).FindAllString(c.usage, -1)...)
	}
	for _, op := range operators {
		words = append(words, op[0])
	}
	for _, word := range words {
		if !strings.Contains(string(guide), "`"+word+"`") && !strings.Contains(string(guide), "`"+word+" ") {
			t.Errorf("the guide lacks %s", word)
		}
	}
}

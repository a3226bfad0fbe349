package values

import (
	"slices"
	"strings"
	"testing"
)

func TestSameWords(t *testing.T) {
	texts := []string{"", " \n", "a", "ab", "a b", " a\t\nb ", "a\u00a0b", "a b c", "a bc", "a\xff", "a \xff"}
	for _, a := range texts {
		for _, b := range texts {
			if got, want := sameWords(a, b), slices.Equal(strings.Fields(a), strings.Fields(b)); got != want {
				t.Errorf("sameWords(%q, %q) = %t", a, b, got)
			}
		}
	}
}

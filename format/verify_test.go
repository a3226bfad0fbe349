package format

import (
	"testing"

	"github.com/vcl/vcl/parse/source"
)

func TestVerifyCatchesDamage(t *testing.T) {
	file := source.New("a.vcl", "log a \"b c\"; # d\nesi;")
	for _, damaged := range []string{
		"loga \"b c\"; # d\nesi;",
		"log a \"b  c\"; # d\nesi;",
		"log a \"b c\"; # d esi;",
		"log a \"b c\"; esi; # d",
		"log a \"b c\"; # d\nesi;;",
		"log a \"b c\"; # d\n",
	} {
		if verify(file, damaged) == nil {
			t.Errorf("%q passed", damaged)
		}
	}
}

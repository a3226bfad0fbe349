package diff_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vcl/vcl/format/diff"
)

func ExampleUnified() {
	fmt.Print(diff.Unified("want", "got", "MISS\nHIT\n", "MISS\nPASS\n"))
	// Output:
	// --- want
	// +++ got
	// @@ -1,2 +1,2 @@
	//  MISS
	// -HIT
	// +PASS
}

func TestUnified(t *testing.T) {
	// A comma stands for a line end, except in a hunk's heading.
	tests := []struct{ name, before, after, want string }{
		{"from nothing", "", "a,", "@@ -0;0 +1 @@,+a,"},
		{"to nothing", "a,b,", "", "@@ -1;2 +0;0 @@,-a,-b,"},
		{"final newline", "a", "a,", `@@ -1 +1 @@,-a,\ No newline at end of file,+a,`},
		{"line ends", "a\r,", "a,", "@@ -1 +1 @@,-a\r,+a,"},
		{"invalid UTF-8", "\xe9,", "\xe8,", "@@ -1 +1 @@,-\xe9,+\xe8,"},
		{"context", "1,2,3,4,x,5,6,7,8,", "1,2,3,4,5,6,7,8,", "@@ -2;7 +2;6 @@, 2, 3, 4,-x, 5, 6, 7,"},
		{"touching contexts", "x,1,2,3,4,5,6,y,", "1,2,3,4,5,6,", "@@ -1;8 +1;6 @@,-x, 1, 2, 3, 4, 5, 6,-y,"},
		{
			"two hunks", "x,1,2,3,4,5,6,7,", "1,2,3,4,5,6,7,y,",
			"@@ -1;4 +1;3 @@,-x, 1, 2, 3,@@ -6;3 +5;4 @@, 5, 6, 7,+y,",
		},
	}
	expand := strings.NewReplacer(",", "\n", ";", ",").Replace
	for _, test := range tests {
		got := diff.Unified("a", "b", expand(test.before), expand(test.after))
		if want := "--- a\n+++ b\n" + expand(test.want); got != want {
			t.Errorf("%s: got\n%swant\n%s", test.name, got, want)
		}
	}
	if got := diff.Unified("a", "b", "same\n", "same\n"); got != "" {
		t.Errorf("equal texts differ:\n%s", got)
	}
}

package pcre

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The offsets are those that PCRE2 10.42 gives.
var matchCases = []struct{ pattern, subject, want string }{
	{`^/api/`, "/api/x", "[0 5]"},
	{`^/api/`, "/x/api/", "[]"},
	{`\.(jpg|png)$`, "/a.png", "[2 6 3 6]"},
	{`\.(jpg|png)$`, "/a.png\n", "[2 6 3 6]"},
	{`\.(jpg|png)$`, "/a.pngx", "[]"},
	{`^$`, "\n", "[0 0]"},
	{`^$`, "a", "[]"},
	{`a\z|b\Z`, "a\n", "[]"},
	{`a\z|b\Z`, "b\n", "[0 1]"},
	{`(?m)^b$`, "a\nb\nc", "[2 3]"},
	{`(?m)\n^`, "a\n", "[]"},
	{`(?i)caf\xe9[x-z]`, "CAF\xe9Y", "[0 5]"},
	{`(?i)caf\xe9[x-z]`, "CAF\xc9Y", "[]"},
	{`a(?i)b|c`, "aB", "[0 2]"},
	{`a(?i)b|c`, "C", "[0 1]"},
	{`a(?i)b|c`, "Ab", "[]"},
	{`^.{2}$`, "\xc3\xa9", "[0 2]"},
	{`(?s)a.b`, "a\nb", "[0 3]"},
	{`foo|foobar`, "foobar", "[0 3]"},
	{`<(.+?)>(.*)`, "<a><b>", "[0 6 1 2 3 6]"},
	{`(?U)a.+c.+?`, "abcbc", "[0 5]"},
	{`^a*+a`, "aaa", "[]"},
	{`^(?>ab|a)b`, "ab", "[]"},
	{`^(?>ab|a)b`, "abb", "[0 3]"},
	{`(a*)*b`, "aab", "[0 3 2 2]"},
	{`(a|b|)+c`, "abc", "[0 3 2 2]"},
	{`(?:(a)|b){2,3}?c`, "abbc", "[0 4 0 1]"},
	{`(a)?(b)`, "b", "[0 1 -1 -1 0 1]"},
	{`(?<=v=|ver=)\d+`, "w=1&ver=22", "[8 10]"},
	{`(?<!no-)cache(?!d)`, "no-cache", "[]"},
	{`(?<!no-)cache(?!d)`, "cached", "[]"},
	{`(?<!no-)cache(?!d)`, "x-cache", "[2 7]"},
	{`key=\K\w+`, "key=val", "[4 7]"},
	{`(.)\g{-1}(?<n>.)\k<n>`, "abbcc", "[1 5 1 2 3 4]"},
	{`(?i)(a)\1`, "aA", "[0 2 0 1]"},
	{`(\((?:[^()]|(?1))*\))`, "f(a(b)c)d", "[1 8 1 8]"},
	{`^((.)(?1)\2|.?)$`, "level", "[0 5 0 5 0 1]"},
	{`^((.)(?1)\2|.?)$`, "lever", "[]"},
	{`(?(DEFINE)(?<n>\d+))(?&n)\.(?P>n)`, "v1.20", "[1 5 -1 -1]"},
	{`^(<)?\w+(?(1)>)$`, "<a>", "[0 3 0 1]"},
	{`^(<)?\w+(?(1)>)$`, "<a", "[]"},
	{`^(<)?\w+(?(1)>)$`, "a", "[0 1 -1 -1]"},
	{`(?(?=a)ab|c)`, "cab", "[0 1]"},
	{`(a(?(R1)b|(?1)))`, "aab", "[0 3 0 3]"},
	{`(?|(a)|(b))(c)`, "bc", "[0 2 0 1 1 2]"},
	{`(?J)(?:(?<n>a)|(?<n>b))\k{n}`, "bb", "[0 2 -1 -1 0 1]"},
	{`(?n)(a)(?<x>b)`, "ab", "[0 2 1 2]"},
	{`(?x) a\ + b # note`, "a b", "[0 3]"},
	{`a(?#note)+\Q.*\E+`, "aa.**", "[0 5]"},
	{`\h\R\s\v\N`, "\t\r\n\x0b\na", "[0 6]"},
	{`[a-z-[x]]`, "-]", "[0 2]"},
	{`[a-z-[x]]`, "x", "[]"},
	{`[]a][^]a][\d-]`, "]b-", "[0 3]"},
	{`(?i)[[:upper:]][[:^alpha:]]`, "a1", "[0 2]"},
	{`[[:<:]]a\B.\b`, "ba ab", "[3 5]"},
	{`\101\o{102}\x43\x{44}\cA\e[\b]`, "ABCD\x01\x1b\x08", "[0 7]"},
	{`a{,2}{x}`, "a{,2}{x}", "[0 8]"},
	{`\p{Lu}\PL\p{^Nd}`, "\xc91a", "[0 3]"},
	{`(*pla:a)(*atomic:a+)(*F)|b`, "aab", "[2 3]"},
	{`(.*)=\1`, "xab=ab", "[1 6 1 3]"},
	{`\w+@`, "ab cd@", "[3 6]"},
}

func mustCompile(t testing.TB, text string) *Regexp {
	t.Helper()
	p, err := Parse(text)
	if err != nil {
		t.Fatalf("Parse(%#q): %v", text, err)
	}
	re, err := p.Compile()
	if err != nil {
		t.Fatalf("Compile(%#q): %v", text, err)
	}
	return re
}

func TestFind(t *testing.T) {
	for _, c := range matchCases {
		re := mustCompile(t, c.pattern)
		if got, err := re.Find(c.subject, 0, nil); fmt.Sprint(got) != c.want || err != nil {
			t.Errorf("%#q on %q: %v, %v; want %s", c.pattern, c.subject, got, err, c.want)
		}
		if got, _ := re.Matches(c.subject); got != (c.want != "[]") {
			t.Errorf("%#q on %q: Matches is %v", c.pattern, c.subject, got)
		}
	}
}

func TestFindFromSeesWhatComesBefore(t *testing.T) {
	for pattern, want := range map[string]string{`^a`: "[]", `\Ga`: "[1 2]", `(?<=a)a`: "[1 2]", `\ba`: "[3 4]"} {
		if got, _ := mustCompile(t, pattern).Find("aa a", 1, []int{9}); fmt.Sprint(got) != want {
			t.Errorf("%#q: %v, want %s", pattern, got, want)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	for _, c := range []struct {
		pattern string
		offset  int
		says    string
	}{
		{`*.jpg`, 0, "nothing to repeat"},
		{`^*`, 1, "nothing to repeat"},
		{`a{2}{3}`, 4, "nothing to repeat"},
		{`(*.js)`, 1, "nothing to repeat"},
		{`a(b`, 1, "missing its )"},
		{`a)`, 1, "closes no group"},
		{`a[b`, 1, "missing its ]"},
		{`[z-a]`, 1, "out of order"},
		{`[\w-.]`, 1, "cannot start a range"},
		{`[a-\d]`, 1, "ends in a class"},
		{`[:alpha:]`, 0, "only inside a class"},
		{`[[:alfa:]]`, 1, "not a POSIX class"},
		{`a{3,2}`, 1, "out of order"},
		{`a{65536}`, 1, "at most 65535"},
		{`a\`, 1, "ends in a backslash"},
		{`\u00e9`, 0, "not an escape"},
		{`\x{100}`, 0, "not a byte"},
		{`\p{Nope}`, 0, "not a Unicode property"},
		{`(a)\2`, 3, "no group 2"},
		{`\k<x>`, 0, "no group is named x"},
		{`(?<n>a)(?<n>b)`, 7, "two groups"},
		{`x(?<=a+)`, 1, "fixed length"},
		{`(?=\K)`, 3, "not allowed"},
		{`(?z)`, 0, "no group or option"},
		{`(a)(?(1)a|b|c)`, 3, "too many branches"},
		{strings.Repeat("(", 300), 250, "nest"},
	} {
		_, err := Parse(c.pattern)
		if e, ok := errors.AsType[*SyntaxError](err); !ok || e.Offset != c.offset ||
			!strings.Contains(e.Message, c.says) {
			t.Errorf("%#q: %#v; want %q at %d", c.pattern, err, c.says, c.offset)
		}
	}
}

func TestValidButCannotRun(t *testing.T) {
	for pattern, says := range map[string]string{
		`a(*SKIP)b`: "(*SKIP)", `(*UTF)\x{100}`: "(*UTF)", `\X`: `\X`, `(?*a)`: "(?*", `\p{Emoji}`: "Emoji",
		`((ab){999}){999}`: "too large",
	} {
		p, err := Parse(pattern)
		if err != nil {
			t.Fatalf("Parse(%#q): %v", pattern, err)
		}
		if _, err := p.Compile(); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("Compile(%#q): %v", pattern, err)
		}
	}
}

func TestRunaway(t *testing.T) {
	for _, pattern := range []string{`^(a+)+$`, `(?R)`, `^(?!(a|aa)*$)`} {
		if ok, err := mustCompile(t, pattern).Matches(strings.Repeat("a", 60) + "!"); ok ||
			!errors.Is(err, ErrRunaway) {
			t.Errorf("%#q: %v, %v", pattern, ok, err)
		}
	}
}

func TestLongSubjectsAreNoRunaway(t *testing.T) {
	cookie := strings.Repeat("a", 32<<10)
	for _, pattern := range []string{`(.*)\d`, `\w+\d`, `^(?:a|b)*\d`, `(a+)+x`} {
		if ok, err := mustCompile(t, pattern).Matches(cookie); ok || err != nil {
			t.Errorf("%#q: %v, %v", pattern, ok, err)
		}
	}
}

// No pattern panics, and the shortcuts never change a result.
func FuzzFind(f *testing.F) {
	for _, c := range matchCases {
		f.Add(c.pattern, c.subject)
	}
	f.Fuzz(func(t *testing.T, pattern, subject string) {
		p, err := Parse(pattern)
		if e, ok := errors.AsType[*SyntaxError](err); ok {
			if e.Offset < 0 || e.Offset > len(pattern) {
				t.Fatalf("offset %d is outside the pattern", e.Offset)
			}
			return
		}
		re, err := p.Compile()
		if err != nil {
			return
		}
		plain := *re
		plain.shortcuts = shortcuts{fromEnd: unbounded}
		got, err := re.Find(subject, 0, nil)
		want, plainErr := plain.Find(subject, 0, nil)
		if err == nil && plainErr == nil && !slices.Equal(got, want) {
			t.Fatalf("%v with shortcuts, %v without", got, want)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	for b.Loop() {
		if _, err := Parse(`^/assets/([a-z0-9-]+)/.*\.(css|js|png)$`); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkFind(b *testing.B) {
	const url = "/assets/spring-collection/2031/thumbnails/large/a-rather-long-product-name-01.png"
	for _, c := range [][2]string{
		{"miss", `^/api/`}, {"prefix", `^/assets/`}, {"suffix", `\.(css|js|png)$`},
		{"groups", `^/assets/([^/]+)/(\d+)/(.*)$`},
	} {
		b.Run(c[0], func(b *testing.B) {
			re, into := mustCompile(b, c[1]), make([]int, 8)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := re.Find(url, 0, into); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

package stdlib

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// expect returns a check of any results, as they print with spaces between.
func expect(t *testing.T, want string) func(...any) {
	return func(results ...any) {
		t.Helper()
		if got := strings.TrimSuffix(fmt.Sprintln(results...), "\n"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestStringsAreBytes(t *testing.T) {
	expect(t, "aÉ\xff Aé\xff")(Lower("AÉ\xff"), Upper("aé\xff"))
	expect(t, "true false")(EqualFold("Ab", "aB"), EqualFold("é", "É"))
	expect(t, "\xa9 true")(Substring("é", 1, ToEnd))
	expect(t, "cba <nil>")(Reverse("abc"))
	expect(t, " EUTF8")(Reverse("é"))
	expect(t, "-é é-+")(Pad("é", 3, "-+"), Pad("é", -4, "-+"))
	expect(t, "-+é true")(PadUTF8("é", 3, "-+"))
	expect(t, "2 0")(CountCodePoints("é日"), CountCodePoints("a\xff"))
}

func TestReplacing(t *testing.T) {
	expect(t, "xa xx aa")(Replace("aa", "a", "x"), ReplaceAll("aa", "a", "x"), ReplaceAll("aa", "", "x"))
	expect(t, "xa ax aa")(ReplacePrefix("aa", "a", "x"), ReplaceSuffix("aa", "a", "x"), ReplaceSuffix("aa", "", "x"))
}

func TestSubstringBounds(t *testing.T) {
	expect(t, " true")(Substring("abc", 3, 1))
	expect(t, " false")(Substring("abc", 4, 1))
	expect(t, " false")(Substring("abc", math.MinInt64, 1))
	expect(t, " true")(Substring("abc", 2, math.MinInt64))
	expect(t, " false")(Substring("abc", 1, math.MaxInt64))
	expect(t, "本 true")(SubstringUTF8("日本語", -2, -1))
}

// The cases are those of POSIX's dirname.
func TestDirname(t *testing.T) {
	for path, want := range map[string]string{"/usr/lib": "/usr", "/usr/": "/",
		"usr": ".", "/": "/", "": ".", "..": ".", "a/../b//c": "a/../b"} {
		expect(t, want)(Dirname(path))
	}
}

func TestHugeResultsStopJustPastTheWorkspace(t *testing.T) {
	big := strings.Repeat("a", 60_000)
	for i, s := range []string{Repeat("ab", math.MaxInt64), Pad("", math.MinInt64, "ab"), ReplaceAll(big, "a", big)} {
		if len(s) < tooLong || len(s) > 2*tooLong {
			t.Errorf("result %d has %d bytes", i, len(s))
		}
	}
}

func TestEscapes(t *testing.T) {
	expect(t, `\"\\\v\x0c\x7f\xff`)(EscapeC("\"\\\v\f\x7f\xff"))
	expect(t, `\u0001\f/é\uD83D\uDE01 `)(EscapeJSON("\x01\f/é😁"), EscapeJSON("a\xff"))
	expect(t, "&lt;&amp;&apos;\xff")(EscapeXML("<&'\xff"))
}

func FuzzNothingPanics(f *testing.F) {
	f.Add("/a/..?b=%zz&&c#", "%-", int64(-1), int64(math.MinInt64))
	f.Add("-0x1.p", "*a?", int64(16), int64(math.MaxInt64))
	f.Fuzz(func(t *testing.T, a, b string, m, n int64) {
		if a = untilNUL(a); DecodeURL(EncodeURL(a)) != a {
			t.Errorf("%q does not survive encoding", a)
		}
		_, _ = Substring(a, m, n)
		_, _ = SubstringUTF8(a, m, n)
		_, _ = PadUTF8(a, m, b)
		_, _ = ParseInt(a, m)
		_, _ = ParseFloat(a, m)
		_, _ = FormatIntWith(n, a)
		_, _ = HexToTime(m, a)
		_, _ = TimeUnits(b, Unix(n))
		Strftime(a+b, ParseTime(a, Unix(n)))
		NormalizeURL(SortQuery(SetParam(a, b, b), true))
		ExtractBits(ParseAnyIP(a, b), m, n)
		LookupLanguage(a, "", b)
		_ = Glob(b, DecodeBase64(a))
		SeededInt(m, n, 0)
	})
}

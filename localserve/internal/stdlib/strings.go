package stdlib

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Lower is std.tolower, which knows only ASCII.
func Lower(s string) string { return flipCase(s, 'A', 'Z') }

// Upper is std.toupper, which knows only ASCII.
func Upper(s string) string { return flipCase(s, 'a', 'z') }

func flipCase(s string, from, to byte) string {
	var flipped []byte
	for i := range len(s) {
		if from <= s[i] && s[i] <= to {
			if flipped == nil {
				flipped = []byte(s)
			}
			flipped[i] ^= 'a' - 'A'
		}
	}
	if flipped == nil {
		return s
	}
	return string(flipped)
}

// EqualFold is std.strcasecmp.
func EqualFold(a, b string) bool { return len(a) == len(b) && Lower(a) == Lower(b) }

// From is std.strstr.
func From(s, needle string) (string, bool) {
	if at := strings.Index(s, needle); at >= 0 {
		return s[at:], true
	}
	return "", false
}

// Replace is std.replace.
func Replace(s, target, replacement string) string { return replace(s, target, replacement, 1) }

// ReplaceAll is std.replaceall.
func ReplaceAll(s, target, replacement string) string {
	if growth := len(replacement) - len(target); growth > 0 {
		return replace(s, target, replacement, tooLong/growth+1)
	}
	return replace(s, target, replacement, -1)
}

func replace(s, target, replacement string, times int) string {
	if target == "" {
		return s
	}
	return strings.Replace(s, target, replacement, times)
}

// ReplacePrefix is std.replace_prefix.
func ReplacePrefix(s, target, replacement string) string {
	if rest, ok := strings.CutPrefix(s, target); ok && target != "" {
		return replacement + rest
	}
	return s
}

// ReplaceSuffix is std.replace_suffix.
func ReplaceSuffix(s, target, replacement string) string {
	if rest, ok := strings.CutSuffix(s, target); ok && target != "" {
		return rest + replacement
	}
	return s
}

// Repeat is std.strrep.
func Repeat(s string, n int64) string {
	if n <= 0 || s == "" {
		return ""
	}
	return strings.Repeat(s, int(min(n, int64(tooLong/len(s)+1))))
}

// Reverse is std.strrev.
func Reverse(s string) (string, error) {
	reversed := []byte(s)
	if slices.ContainsFunc(reversed, func(c byte) bool { return c >= utf8.RuneSelf }) {
		return "", errUTF8
	}
	slices.Reverse(reversed)
	return string(reversed), nil
}

// Pad is std.strpad.
func Pad(s string, width int64, pad string) string {
	return attach(s, string(filler([]byte(pad), len(s), width)), width)
}

// PadUTF8 is utf8.strpad.
func PadUTF8(s string, width int64, pad string) (string, bool) {
	if !utf8.ValidString(s) || !utf8.ValidString(pad) {
		return "", false
	}
	return attach(s, string(filler([]rune(pad), utf8.RuneCountInString(s), width)), width), true
}

// filler repeats pad to make up the difference between length and width.
func filler[T byte | rune](pad []T, length int, width int64) []T {
	width = min(max(width, -tooLong), tooLong)
	missing := int(max(width, -width)) - length
	if missing <= 0 || len(pad) == 0 {
		return nil
	}
	return slices.Repeat(pad, missing/len(pad)+1)[:missing]
}

func attach(s, filler string, width int64) string {
	if width < 0 {
		return s + filler
	}
	return filler + s
}

// ToEnd is the length that substr and utf8.substr take when given none.
const ToEnd = 1 << 40

// Substring is substr.
func Substring(s string, offset, length int64) (string, bool) {
	start, end, ok := window(len(s), offset, length)
	return s[start:end], ok
}

// SubstringUTF8 is utf8.substr.
func SubstringUTF8(s string, offset, length int64) (string, bool) {
	if !utf8.ValidString(s) {
		return "", false
	}
	runes := []rune(s)
	start, end, ok := window(len(runes), offset, length)
	return string(runes[start:end]), ok
}

func window(size int, offset, length int64) (start, end int64, ok bool) {
	if start = offset; offset < 0 {
		start += int64(size)
	}
	if start < 0 || start > int64(size) {
		return 0, 0, false
	}
	if length < 0 {
		return start, max(start, int64(size)+length), true
	}
	if start+length < 0 { // overflow
		return 0, 0, false
	}
	return start, min(start+length, int64(size)), true
}

// CountCodePoints is utf8.codepoint_count.
func CountCodePoints(s string) int64 {
	if !utf8.ValidString(s) {
		return 0
	}
	return int64(utf8.RuneCountInString(s))
}

// Dirname is std.dirname. Unlike path.Dir it leaves dot segments alone.
func Dirname(s string) string {
	slash := strings.LastIndexByte(strings.TrimRight(s, "/"), '/')
	if dir := strings.TrimRight(s[:slash+1], "/"); dir != "" {
		return dir
	}
	if strings.HasPrefix(s, "/") {
		return "/"
	}
	return "."
}

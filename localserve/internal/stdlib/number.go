package stdlib

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

const maxBase = 36

// digit returns the value of a digit or letter, and maxBase for anything else.
func digit(c byte) int64 {
	switch {
	case '0' <= c && c <= '9':
		return int64(c - '0')
	case 'a' <= c|0x20 && c|0x20 <= 'z':
		return int64(c|0x20-'a') + 10
	}
	return maxBase
}

func cutDigits(s string, base int64) (digits, rest string) {
	n := 0
	for n < len(s) && digit(s[n]) < base {
		n++
	}
	return s[:n], s[n:]
}

func cutSign(s string) (sign, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[:1], s[1:]
	}
	return "", s
}

func hasHexPrefix(s string) bool { return len(s) > 2 && s[0] == '0' && s[1]|0x20 == 'x' }

// ParseInt is std.strtol, which is C's.
func ParseInt(s string, base int64) (int64, error) {
	if base < 0 || base == 1 || base > maxBase {
		return 0, errRange
	}
	sign, s := cutSign(strings.TrimLeft(s, cSpace))
	switch {
	case (base == 0 || base == 16) && hasHexPrefix(s):
		s, base = s[2:], 16
	case base == 0 && strings.HasPrefix(s, "0"):
		base = 8
	case base == 0:
		base = 10
	}
	digits, _ := cutDigits(s, base)
	if digits == "" {
		return 0, nil
	}
	n, err := strconv.ParseInt(sign+digits, int(base), 64)
	if err != nil {
		return n, errRange
	}
	return n, nil
}

// Atoi is std.atoi.
func Atoi(s string) int64 {
	n, _ := ParseInt(s, 10) // C's atoi reports nothing
	return n
}

// ParseFloat is std.strtof: C's strtod, held to base 10 or 16 unless base is 0.
func ParseFloat(s string, base int64) (float64, error) {
	sign, s := cutSign(strings.TrimLeft(s, cSpace))
	word := Lower(s[:min(len(s), 3)])
	prefix, marker := "", "e"
	switch {
	case base != 0 && base != 10 && base != 16:
		return 0, errRange
	case word == "nan":
		return math.NaN(), nil
	case word == "inf":
		return strconv.ParseFloat(sign+word, 64)
	case base != 10 && hasHexPrefix(s):
		s, base, prefix, marker = s[2:], 16, "0x", "p"
	case base == 16:
		prefix, marker = "0x", "p"
	default:
		base = 10
	}
	whole, s := cutDigits(s, base)
	fraction, exponent := "", "0"
	if rest, ok := strings.CutPrefix(s, "."); ok {
		fraction, s = cutDigits(rest, base)
	}
	if s != "" && Lower(s[:1]) == marker {
		sign, rest := cutSign(s[1:])
		if digits, _ := cutDigits(rest, 10); digits != "" {
			exponent = sign + digits
		}
	}
	f, err := strconv.ParseFloat(sign+prefix+whole+"."+fraction+marker+exponent, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return f, errRange
	case err != nil:
		return 0, errNumber
	}
	return f, nil
}

// FormatInt is std.itoa.
func FormatInt(n, base int64) (string, error) {
	if base < 2 || base > maxBase {
		return "", errInvalid
	}
	return strconv.FormatInt(n, int(base)), nil
}

// FormatIntWith is std.itoa_charset.
func FormatIntWith(n int64, charset string) (string, error) {
	base, left := uint64(len(charset)), uint64(max(n, -n))
	if base < 2 {
		return "", errInvalid
	}
	var out []byte
	for ; left > 0 || out == nil; left /= base {
		out = append(out, charset[left%base])
	}
	if n < 0 {
		out = append(out, '-')
	}
	slices.Reverse(out)
	return string(out), nil
}

// StatusMatches is http_status_matches.
func StatusMatches(status int64, list string) bool {
	list, negated := strings.CutPrefix(strings.TrimSpace(list), "!")
	for item := range strings.SplitSeq(list, ",") {
		if n, err := strconv.ParseInt(strings.TrimSpace(item), 10, 64); err == nil && n == status {
			return !negated
		}
	}
	return negated
}

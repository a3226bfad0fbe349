package vm

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func pureFunctions() []function {
	return []function{
		{"digest.hash_sha256", pure1(func(s string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(s))) })},
		{"http_status_matches", pure2(func(status int64, list string) bool {
			list, negated := strings.CutPrefix(list, "!")
			return slices.Contains(strings.Split(strings.ReplaceAll(list, " ", ""), ","), strconv.FormatInt(status, 10)) != negated
		})},
		{"std.prefixof", pure2(strings.HasPrefix)},
		{"std.replaceall", pure3(strings.ReplaceAll)},
		{"std.strstr", pure2(func(s, needle string) String {
			at := strings.Index(s, needle)
			return textIf(s[max(at, 0):], at >= 0)
		})},
	}
}

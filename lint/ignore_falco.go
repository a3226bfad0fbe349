package lint

import (
	"strings"
)

// fromFalco returns the rules that report what one of falco's does.
func fromFalco(name string) []string {
	switch name {
	case "subroutine/boilerplate-macro":
		return []string{"missing-macro", "wrong-macro"}
	case "error-statement/code":
		return []string{"reserved-error-code"}
	case "regex/matched-value-override", "regex/uncaptured-variable":
		return []string{"stale-capture"}
	case "regex/url-extension":
		return []string{"extension-ignores-query"}
	case "set-statement/overwrite-vary":
		return []string{"overwrites-list-header"}
	case "subroutine/recursive-call", "subroutine/invalid-return-type",
		"goto/forbidden-backward-jump", "disallow-empty-return":
		return []string{"control-flow", "type"}
	case "valid-ip":
		return []string{"type", "declaration"}
	}
	group, kind, _ := strings.Cut(name, "/")
	switch {
	case kind == "":
		return nil
	case group == "unused":
		return []string{"unused"}
	case group == "include":
		return []string{"include", "external-name"}
	case kind == "duplicated":
		return []string{"duplicate"}
	case strings.HasSuffix(kind, "notfound"):
		return []string{"undefined", "external-name"}
	case strings.HasSuffix(kind, "scope"):
		return []string{"scope"}
	case group == "function" || group == "operator" || group == "condition" || strings.HasSuffix(group, "-statement"):
		return []string{"type", "undefined", "read-only", "scope"}
	}
	return []string{"declaration", "unknown-property"}
}

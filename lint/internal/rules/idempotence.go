package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
)

// accumulates reports whether making a write twice differs from making it once.
func accumulates(write *flow.Access) bool {
	switch n := write.Node.(type) {
	case *check.Add:
		return true
	case *check.Set:
		if n.Op != parse.Assign {
			return true
		}
	}
	switch value := write.Value.(type) {
	case *check.Concat:
		return slices.ContainsFunc(value.Parts, func(part check.Expr) bool {
			return isOldValue(write, part)
		}) && !replacesQuery(write, value)
	case *check.FuncCall:
		switch value.Func.Name {
		case "querystring.add", "urlencode", "digest.base64":
			return isOldValue(write, value.Args[0])
		case "regsub", "regsuball":
			return isOldValue(write, value.Args[0]) && rewritesAgain(write, value)
		}
	}
	return false
}

// isOldValue reports whether a part of a write is what the write replaces.
func isOldValue(write *flow.Access, part check.Expr) bool {
	if choice, ok := part.(*check.Choose); ok {
		part = choice.Then
	}
	if call, ok := part.(*check.FuncCall); ok &&
		slices.Contains([]string{"std.tolower", "querystring.sort", "querystring.clean"}, call.Func.Name) {
		part = call.Args[0]
	}
	read := write.ReadOf(part)
	if read == nil {
		return false
	}
	read = read.Source()
	_, view, isView := strings.Cut(flow.VariableName(read.Expr), "url.")
	sameValue := read.Lvalue == write.Lvalue || "be"+read.Lvalue.Name == write.Lvalue.Name
	keepsPath := !isView || view == "path"
	return sameValue && read.Field() == write.Field() && keepsPath
}

// replacesQuery is true of req.url.path "?" ..., which drops what it added before.
func replacesQuery(write *flow.Access, joined *check.Concat) bool {
	path := write.ReadOf(joined.Parts[0])
	next, isText := literal(joined.Parts[1])
	return path != nil && strings.HasSuffix(flow.VariableName(path.Source().Expr), "url.path") &&
		(!isText || strings.HasPrefix(next, "?"))
}

// onlyPads reports whether a write adds nothing but separators, as the usual way
// to filter cookies does before its substitutions.
func onlyPads(write *flow.Access) bool {
	joined, ok := write.Value.(*check.Concat)
	return ok && !slices.ContainsFunc(joined.Parts, func(part check.Expr) bool {
		text, isText := literal(part)
		return !isOldValue(write, part) && (!isText || strings.Trim(text, ";,&? ") != "")
	})
}

// missesAppend reports whether a test looks only at how a value starts, and the
// write only adds to its end.
func missesAppend(test, write *flow.Access) bool {
	match, ok := test.Node.(*check.Match)
	if !ok {
		return false
	}
	if pattern, _ := literal(match.Against); !strings.HasPrefix(pattern, "^") || strings.ContainsAny(pattern, "$*+?") {
		return false
	}
	joined, joins := write.Value.(*check.Concat)
	return joins && isOldValue(write, joined.Parts[0]) || calls(write.Step, "querystring.add")
}

// rewritesAgain tries a substitution on a likely result of its own, to see if
// that grows, and twice on a plain path, to see if the results differ.
func rewritesAgain(write *flow.Access, call *check.FuncCall) bool {
	lit, isPattern := call.Args[1].(*check.RegexLit)
	replacement, isText := literal(call.Args[2])
	if !isPattern || !isText {
		return false
	}
	re, err := lit.Pattern.Compile()
	if err != nil {
		return false
	}
	substitute := func(text string) string {
		at, _ := re.Find(text, 0, nil)
		if at == nil {
			return text
		}
		return text[:at[0]] + expand(replacement, func(group int) string {
			if 2*group >= len(at) || at[2*group] < 0 {
				return ""
			}
			return text[at[2*group]:at[2*group+1]]
		}) + text[at[1]:]
	}
	if result := expand(replacement, func(int) string { return "a" }); len(substitute(result)) > len(result) {
		return true
	}
	once := substitute("/one/two/three")
	return call.Func.Name == "regsub" && write.Lvalue.Under("req.url", "bereq.url") && substitute(once) != once
}

// expand fills in the references of a replacement, such as \1.
func expand(replacement string, group func(int) string) string {
	return string(pcre.Expand(nil, replacement, group))
}

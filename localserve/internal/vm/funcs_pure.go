package vm

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/vcl/vcl/localserve/internal/stdlib"
)

// pureFunctions are those whose result depends on their arguments alone.
func pureFunctions() []function {
	return slices.Concat(stringFunctions(), queryFunctions(), acceptFunctions(), numberFunctions(), mathFunctions(),
		timeFunctions(), addressFunctions(), digestFunctions(), cryptoFunctions(), uuidFunctions())
}

func stringFunctions() []function {
	return []function{
		{"cstr_escape", pure1(stdlib.EscapeC)},
		{"json.escape", pure1(stdlib.EscapeJSON)},
		{"xml_escape", pure1(stdlib.EscapeXML)},
		{"std.basename", pure1(path.Base)},
		{"std.dirname", pure1(stdlib.Dirname)},
		{"std.prefixof", pure2(strings.HasPrefix)},
		{"std.suffixof", pure2(strings.HasSuffix)},
		{"std.replace", pure3(stdlib.Replace)},
		{"std.replace_prefix", pure3(stdlib.ReplacePrefix)},
		{"std.replace_suffix", pure3(stdlib.ReplaceSuffix)},
		{"std.replaceall", pure3(stdlib.ReplaceAll)},
		{"std.strcasecmp", pure2(stdlib.EqualFold)},
		{"std.strlen", pure1(func(s string) int64 { return int64(len(s)) })},
		{"std.strpad", pure3(stdlib.Pad)},
		{"std.strrep", pure2(stdlib.Repeat)},
		{"std.strrev", textOrError1(stdlib.Reverse)},
		{"std.strstr", textOrNotSet2(stdlib.From)},
		{"std.tolower", pure1(stdlib.Lower)},
		{"std.toupper", pure1(stdlib.Upper)},
		{"substr", optional(textOrNotSet3(stdlib.Substring), int64(stdlib.ToEnd))},
		{"utf8.codepoint_count", pure1(stdlib.CountCodePoints)},
		{"utf8.is_valid", pure1(utf8.ValidString)},
		{"utf8.strpad", textOrNotSet3(stdlib.PadUTF8)},
		{"utf8.substr", optional(textOrNotSet3(stdlib.SubstringUTF8), int64(stdlib.ToEnd))},
	}
}

// These binders take a function whose STRING is not set when it comes with false, or with an error.

func textOrNotSet2[A, B any](f func(A, B) (string, bool)) binding {
	return pure2(func(a A, b B) String { return textIf(f(a, b)) })
}

func textOrNotSet3[A, B, C any](f func(A, B, C) (string, bool)) binding {
	return pure3(func(a A, b B, c C) String { return textIf(f(a, b, c)) })
}

func textOrError1[A any](f func(A) (string, error)) binding {
	return call1(func(c *Context, a A) String { return c.textUnless(f(a)) })
}

func textOrError2[A, B any](f func(A, B) (string, error)) binding {
	return call2(func(c *Context, a A, b B) String { return c.textUnless(f(a, b)) })
}

func (c *Context) textUnless(s string, err error) String {
	c.fail(err)
	return textIf(s, err == nil)
}

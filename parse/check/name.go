package check

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/internal/ascii"
)

// newDecl starts a top-level declaration, and checks its name.
func newDecl(cu *cursor, whole parse.Node, name *parse.Name) Decl {
	d := Decl{Name: name.Text, NameSpan: cu.span(name), Span: cu.span(whole)}
	if !isPlainName(d.Name) {
		cu.errorf(ruleDeclaration, d.NameSpan, "%s cannot be declared", d.Name).
			note(nameRule)
	}
	return d
}

// newLocal adds a local or a parameter to sub, and checks its name and type.
func newLocal(cu *cursor, sub *Sub, whole parse.Node, name, typ *parse.Name) *Local {
	d := Decl{Name: name.Text, NameSpan: cu.span(name), Span: cu.span(whole)}
	if rest, ok := strings.CutPrefix(d.Name, localPrefix); !ok {
		cu.errorf(ruleDeclaration, d.NameSpan, "a local's name must start with var.").help("call it var." + rest)
	} else if rest == "" || !onlyWordBytes(rest, "._-") {
		cu.errorf(ruleDeclaration, d.NameSpan, "%s cannot be declared", d.Name).
			note("after var. a name holds letters, digits, dots, _ and -")
	}
	return sub.addLocal(d, typeOr(cu, typ, builtin.Invalid))
}

const nameRule = "a name starts with a letter, holds letters, digits, _ and -, and is neither true nor false"

// isPlainName reports whether a top-level declaration can have this name.
func isPlainName(name string) bool {
	if name == "" || name == "true" || name == "false" {
		return false
	}
	return ascii.IsLetter(name[0]) && onlyWordBytes(name, "_-")
}

const localPrefix = "var."

func isLocalName(name string) bool { return strings.HasPrefix(name, localPrefix) }

// onlyWordBytes reports whether s is made of letters, digits and the bytes of extra.
func onlyWordBytes(s, extra string) bool {
	for _, b := range []byte(s) {
		if !ascii.IsLetter(b) && !ascii.IsDigit(b) && strings.IndexByte(extra, b) < 0 {
			return false
		}
	}
	return true
}

// typeOr returns the type that name names, or fallback if there is no name.
func typeOr(cu *cursor, name *parse.Name, fallback builtin.Type) builtin.Type {
	if name == nil {
		return fallback
	}
	if t, ok := builtin.LookupType(name.Text); ok {
		return t
	}
	var types []string
	for t := builtin.String; t <= builtin.Regex; t++ {
		types = append(types, t.String())
	}
	near := cu.nearest(name.Text, slices.Values(types))
	upper := strings.ToUpper(name.Text)
	if i := slices.IndexFunc(types, func(t string) bool { return eitherIsPrefix(t, upper) }); i >= 0 {
		near = types[i]
	}
	cu.errorf(ruleUndefined, cu.span(name), "%s is not a type", name.Text).
		help("use " + joinWords(types, "or")).suggest(near)
	return builtin.Invalid
}

func eitherIsPrefix(x, y string) bool { return strings.HasPrefix(x, y) || strings.HasPrefix(y, x) }

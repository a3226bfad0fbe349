package tfconfig

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/vcl/vcl/parse/diag"
)

func typeOf(variable *hclsyntax.Block) (cty.Type, *typeexpr.Defaults) {
	declared := variable.Body.Attributes["type"]
	if declared == nil {
		return cty.DynamicPseudoType, nil
	}
	switch keyword(declared.Expr) {
	case "string":
		return cty.String, nil
	case "list":
		return cty.List(cty.DynamicPseudoType), nil
	case "map":
		return cty.Map(cty.DynamicPseudoType), nil
	}
	expr := declared.Expr
	if quoted, ok := expr.(*jsonString); ok {
		expr, _ = hclsyntax.ParseExpression([]byte(keyword(quoted)), "", declared.NameRange.Start)
	}
	kind, defaults, problems := typeexpr.TypeConstraintWithDefaults(expr)
	if problems.HasErrors() {
		return cty.DynamicPseudoType, nil
	}
	return kind, defaults
}

// variable returns what the user or the caller gave, else the default, else a stand-in.
func (in *instance) variable(block *hclsyntax.Block) cty.Value {
	name, top := block.Labels[0], in.scope()
	kind, defaults := typeOf(block)
	value := cty.NilVal
	if given, ok := in.inputs.given[name]; ok && in.caller == nil {
		value = in.input(given, kind)
	} else if in.caller != nil && sets(in.call.Body, name) {
		value = in.caller.mapping(in.call.Body, name)
	}
	if nullable := block.Body.Attributes["nullable"]; nullable != nil && value.IsNull() && !top.holds(nullable.Expr) {
		value = cty.NilVal
	}
	switch {
	case value != cty.NilVal:
	case sets(block.Body, "default"):
		if value = top.mapping(block.Body, "default"); in.caller == nil && isBlank(value) {
			in.log.note(&Guess{cause: blankVariable,
				ifNeeded: in.guessForVariable(block, "needs more than its default, so stand-ins take its place")})
		}
	case in.caller != nil:
		return in.mistake(in.call.DefRange(), "this module needs the argument %s", name)
	case in.inputs.lastResorts[name] != cty.NilVal:
		value = in.inputs.lastResorts[name]
	default:
		return in.standInFor(block, kind)
	}
	if defaults != nil && !value.IsNull() {
		value = defaults.Apply(value)
	}
	return conform(value, kind)
}

func isBlank(v cty.Value) bool {
	return v.IsNull() || v.RawEquals(cty.StringVal("")) || v.CanIterateElements() && v.LengthInt() == 0
}

// standInFor takes the first value that a variable's validation lists, if it lists any.
func (in *instance) standInFor(variable *hclsyntax.Block, kind cty.Type) cty.Value {
	for _, validation := range variable.Body.Blocks {
		condition := validation.Body.Attributes["condition"]
		if condition == nil {
			continue
		}
		call, ok := condition.Expr.(*hclsyntax.FunctionCallExpr)
		if !ok || call.Name != "contains" || len(call.Args) != 2 {
			continue
		}
		if list, ok := call.Args[0].(*hclsyntax.TupleConsExpr); ok && len(list.Exprs) > 0 {
			first := in.span(list.Exprs[0].Range()).Text()
			in.log.note(in.guessForVariable(variable, "has no value, so "+first+" takes its place"))
			return conform(in.scope().eval(list.Exprs[0]), kind)
		}
	}
	guess := in.guessForVariable(variable, "has no value, so a stand-in takes its place")
	return unknown{guess: guess, path: "var." + variable.Labels[0], kind: kind}.value()
}

func (e *evaluation) guessForVariable(variable *hclsyntax.Block, what string) *Guess {
	name := variable.Labels[0]
	g := &Guess{cause: missingVariable, name: name}
	g.Diagnostic = finding(diag.Note, e.span(variable.DefRange()), "var.%s %s", name, what)
	g.Help = fmt.Sprintf("to set it, pass --var %s=VALUE or --var-file %s, or add it to [terraform.vars] in vcl.toml",
		name, e.likelyFile())
	return g
}

// likelyFile returns a file of values that Terraform would not read unasked.
func (e *evaluation) likelyFile() string {
	entries, _ := e.reader.files.List(e.root.Dir) // the module could be read
	i := slices.IndexFunc(entries, func(e fs.DirEntry) bool {
		name, ok := strings.CutSuffix(e.Name(), ".tfvars")
		return ok && name != "terraform" && !strings.HasSuffix(name, ".auto")
	})
	if i < 0 {
		return "FILE"
	}
	return filepath.Join(e.root.Dir, entries[i].Name())
}

// conform converts a value to a variable's type, as far as it is known. A
// value of another type stays as it is, and fails where it is used.
func conform(v cty.Value, kind cty.Type) cty.Value {
	if u := asUnknown(v); u != nil && kind != cty.DynamicPseudoType {
		typed := *u
		typed.kind = kind
		return typed.value()
	}
	if !holdsUnknown(v.Type()) {
		if converted, err := convert.Convert(v, kind); err == nil {
			return converted
		}
		return v
	}
	v = mapItems(v, func(key, item cty.Value) cty.Value {
		switch {
		case kind.IsCollectionType():
			return conform(item, kind.ElementType())
		case kind.IsObjectType() && key.Type() == cty.String && kind.HasAttribute(key.AsString()):
			return conform(item, kind.AttributeType(key.AsString()))
		}
		return item
	})
	if !kind.IsObjectType() || !v.Type().IsObjectType() || v.IsNull() {
		return v
	}
	fields := v.AsValueMap()
	for name := range kind.OptionalAttributes() {
		if _, set := fields[name]; !set {
			fields[name] = cty.NullVal(cty.DynamicPseudoType)
		}
	}
	return cty.ObjectVal(fields)
}

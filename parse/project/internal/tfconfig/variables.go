package tfconfig

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// Inputs give values to a root module's variables, over those of
// terraform.tfvars and *.auto.tfvars. Later ones win.
type Inputs []Input

// An Input is a file of values, or one value.
type Input struct {
	File string
	Name string
	// Value is the value if it is set, and otherwise Text, which is read as terraform's -var does.
	Value cty.Value
	Text  string
	// LastResort says that Value only takes the place of a stand-in, for a
	// variable or for a template's placeholder of that name.
	LastResort bool
}

type input struct {
	Input
	expr hclsyntax.Expression // from a file
}

func (in *instance) readInputs(inputs Inputs) error {
	var automatic, later Inputs
	entries, _ := in.reader.files.List(in.module.Dir) // the module could be read
	for _, entry := range entries {
		file := Input{File: filepath.Join(in.module.Dir, entry.Name())}
		switch name := strings.TrimSuffix(entry.Name(), ".json"); {
		case entry.IsDir():
		case name == "terraform.tfvars":
			automatic = append(automatic, file)
		case strings.HasSuffix(name, ".auto.tfvars"):
			later = append(later, file)
		}
	}
	for _, file := range append(automatic, later...) {
		// Such a file may be encrypted, or a link to secrets that are not here.
		if err := in.readVariableFile(file.File); err != nil {
			d, placed := errors.AsType[diag.Diagnostic](err)
			if !placed {
				d = finding(diag.Note, source.New(file.File, "").Span(0, 0), "%v", err)
			}
			d.Severity, d.Note = diag.Note, "the file's values are not used"
			in.result.Diagnostics = append(in.result.Diagnostics, d)
		}
	}
	for _, given := range inputs {
		if given.LastResort {
			in.lastResorts[given.Name] = given.Value
		} else if given.File == "" {
			in.inputs[given.Name] = input{Input: given}
		} else if err := in.readVariableFile(given.File); err != nil {
			return err
		}
	}
	return in.checkInputs()
}

func (in *instance) readVariableFile(path string) error {
	file, err := in.reader.files.Read(path)
	if err != nil {
		return err
	}
	body, problem := in.reader.parseConfig(file)
	if problem != nil {
		return *problem
	}
	for name, attribute := range body.Attributes {
		in.inputs[name] = input{expr: attribute.Expr}
	}
	return nil
}

// checkInputs refuses a value from a flag or vcl.toml that does not suit its variable.
func (in *instance) checkInputs() error {
	for _, name := range slices.Sorted(maps.Keys(in.inputs)) {
		block, given := in.module.blocks["var."+name], in.inputs[name]
		if block == nil || given.expr != nil {
			continue
		}
		kind, _ := typeOf(block)
		var value cty.Value
		in.track(func() { value = in.scope().input(given, kind) })
		if _, err := convert.Convert(value, kind); err != nil || asUnknown(value) != nil {
			return fmt.Errorf("the value given for %s does not have its type, %s", name, typeexpr.TypeString(kind))
		}
	}
	return nil
}

// input returns a value that the user gave. Text is an expression if the variable is a collection.
func (s *scope) input(given input, kind cty.Type) cty.Value {
	switch isStructure := !kind.IsPrimitiveType() && kind != cty.DynamicPseudoType; {
	case given.expr != nil:
		return s.scope().eval(given.expr)
	case given.Value != cty.NilVal:
		return given.Value
	case isStructure || kind == cty.DynamicPseudoType && strings.IndexAny(given.Text, "[{") == 0:
		file := source.New("--var "+given.Name, given.Text)
		file.Embedded = true
		if expr, problem := s.reader.parseExpression(file); problem == nil && len(expr.Variables()) == 0 {
			return s.scope().eval(expr)
		}
	}
	return cty.StringVal(given.Text)
}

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

func (s *scope) variable(block *hclsyntax.Block) cty.Value {
	name := block.Labels[0]
	kind, defaults := typeOf(block)
	value := cty.NilVal
	if given, ok := s.inputs[name]; ok && s.caller == nil {
		value = s.input(given, kind)
	} else if s.caller != nil && sets(s.call.Body, name) {
		value = s.caller.mapping(s.call.Body, name)
	}
	if nullable := block.Body.Attributes["nullable"]; nullable != nil && value.IsNull() && !s.holds(nullable.Expr) {
		value = cty.NilVal
	}
	switch {
	case value != cty.NilVal:
	case sets(block.Body, "default"):
		if value = s.mapping(block.Body, "default"); s.caller == nil && isBlank(value) {
			s.note(&Guess{cause: blankVariable,
				ifNeeded: s.needs(block, "needs more than its default, so stand-ins take its place")})
		}
	case s.caller != nil:
		return s.refuse(s.call.DefRange(), "this module needs the argument %s", name)
	case s.lastResorts[name] != cty.NilVal:
		value = s.lastResorts[name]
	default:
		return s.standInFor(block, kind)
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
func (s *scope) standInFor(variable *hclsyntax.Block, kind cty.Type) cty.Value {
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
			s.note(s.needs(variable, "has no value, so "+s.span(list.Exprs[0].Range()).Text()+" takes its place"))
			return conform(s.eval(list.Exprs[0]), kind)
		}
	}
	guess := s.needs(variable, "has no value, so a stand-in takes its place")
	return unknown{guess: guess, path: "var." + variable.Labels[0], kind: kind}.value()
}

func (s *scope) needs(variable *hclsyntax.Block, what string) *Guess {
	name := variable.Labels[0]
	g := &Guess{cause: missingVariable, name: name}
	g.Diagnostic = finding(diag.Note, s.span(variable.DefRange()), "var.%s %s", name, what)
	g.Help = fmt.Sprintf("to set it, pass --var %s=VALUE or --var-file %s, or add it to [terraform.vars] in vcl.toml",
		name, s.likelyFile())
	return g
}

// likelyFile returns a file of values that Terraform would not read unasked.
func (s *scope) likelyFile() string {
	entries, _ := s.reader.files.List(s.root.Dir) // the module could be read
	i := slices.IndexFunc(entries, func(e fs.DirEntry) bool {
		name, ok := strings.CutSuffix(e.Name(), ".tfvars")
		return ok && name != "terraform" && !strings.HasSuffix(name, ".auto")
	})
	if i < 0 {
		return "FILE"
	}
	return filepath.Join(s.root.Dir, entries[i].Name())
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

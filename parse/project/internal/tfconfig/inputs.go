package tfconfig

import (
	"errors"
	"fmt"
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

// inputValues are what all the inputs come to, by name.
type inputValues struct {
	given       map[string]input
	lastResorts map[string]cty.Value
}

// readInputs returns the values for a root module, and a note on each of its own files that cannot be read.
func readInputs(m *Module, inputs Inputs) (values inputValues, notes diag.List, err error) {
	values = inputValues{map[string]input{}, map[string]cty.Value{}}
	for _, path := range m.automaticFiles() {
		// Such a file may be encrypted, or a link to secrets that are not here.
		if err := values.readFile(m.reader, path); err != nil {
			d, ok := errors.AsType[diag.Diagnostic](err)
			if !ok {
				d = finding(diag.Note, source.New(path, "").Span(0, 0), "%v", err)
			}
			d.Severity, d.Note = diag.Note, "the file's values are not used"
			notes = append(notes, d)
		}
	}
	for _, given := range inputs {
		if given.LastResort {
			values.lastResorts[given.Name] = given.Value
		} else if given.File == "" {
			values.given[given.Name] = input{Input: given}
		} else if err := values.readFile(m.reader, given.File); err != nil {
			return values, nil, err
		}
	}
	return values, notes, nil
}

// automaticFiles returns the files of values that Terraform reads unasked, in its order.
func (m *Module) automaticFiles() []string {
	var first, later []string
	entries, _ := m.reader.files.List(m.Dir) // the module could be read
	for _, entry := range entries {
		path := filepath.Join(m.Dir, entry.Name())
		switch name := strings.TrimSuffix(entry.Name(), ".json"); {
		case entry.IsDir():
		case name == "terraform.tfvars":
			first = append(first, path)
		case strings.HasSuffix(name, ".auto.tfvars"):
			later = append(later, path)
		}
	}
	return append(first, later...)
}

func (v inputValues) readFile(r *Reader, path string) error {
	file, err := r.files.Read(path)
	if err != nil {
		return err
	}
	body, problem := r.parseConfig(file)
	if problem != nil {
		return *problem
	}
	for name, attribute := range body.Attributes {
		v.given[name] = input{expr: attribute.Expr}
	}
	return nil
}

// checkInputs refuses a value from a flag or vcl.toml that does not suit its variable.
func (in *instance) checkInputs() error {
	for _, name := range slices.Sorted(maps.Keys(in.inputs.given)) {
		block, given := in.module.blocks["var."+name], in.inputs.given[name]
		if block == nil || given.expr != nil {
			continue
		}
		kind, _ := typeOf(block)
		var value cty.Value
		in.log.track(func() { value = in.input(given, kind) })
		if _, err := convert.Convert(value, kind); err != nil || asUnknown(value) != nil {
			return fmt.Errorf("the value given for %s does not have its type, %s", name, typeexpr.TypeString(kind))
		}
	}
	return nil
}

// input returns a value that the user gave. Text is an expression if the variable is a collection.
func (in *instance) input(given input, kind cty.Type) cty.Value {
	switch isStructure := !kind.IsPrimitiveType() && kind != cty.DynamicPseudoType; {
	case given.expr != nil:
		return in.scope().eval(given.expr)
	case given.Value != cty.NilVal:
		return given.Value
	case isStructure || kind == cty.DynamicPseudoType && strings.IndexAny(given.Text, "[{") == 0:
		file := source.New("--var "+given.Name, given.Text)
		file.Embedded = true
		if expr, problem := in.reader.parseExpression(file); problem == nil && len(expr.Variables()) == 0 {
			return in.scope().eval(expr)
		}
	}
	return cty.StringVal(given.Text)
}

package template

import (
	"errors"
	"fmt"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/project/internal/tffunc"
)

// maxNesting bounds templatefile, which a template may call on itself.
const maxNesting = 8

func variables(table *document.Value) map[string]cty.Value {
	values := map[string]cty.Value{}
	if table != nil {
		for _, field := range table.Items {
			values[field.Key] = ValueOf(field)
		}
	}
	return values
}

// ValueOf returns a value of vcl.toml as Terraform's.
func ValueOf(v *document.Value) cty.Value {
	switch v.Kind {
	case document.Table:
		return cty.ObjectVal(variables(v))
	case document.List:
		var items []cty.Value
		for _, item := range v.Items {
			items = append(items, ValueOf(item))
		}
		return cty.TupleVal(items)
	case document.Bool:
		return cty.BoolVal(v.Text == "true")
	case document.Integer, document.Float:
		if number, err := cty.ParseNumberVal(v.Text); err == nil {
			return number
		}
	}
	return cty.StringVal(v.Text)
}

func (r *Renderer) functions(nesting int) tffunc.Library {
	library := tffunc.New(tffunc.Files{Read: r.Read})
	library["templatefile"] = tffunc.Fixed(func(args []cty.Value) (cty.Value, error) {
		return r.templateFile(args[0].AsString(), args[1], nesting+1)
	}, cty.String, cty.DynamicPseudoType)
	return library
}

func (r *Renderer) templateFile(path string, values cty.Value, nesting int) (cty.Value, error) {
	if nesting > maxNesting {
		return cty.NilVal, fmt.Errorf("templates nest more than %d deep", maxNesting)
	}
	if !values.Type().IsObjectType() && !values.Type().IsMapType() {
		return cty.NilVal, errors.New("the values must be a table")
	}
	file, err := r.Read(path)
	if err != nil {
		return cty.NilVal, err
	}
	e := &expansion{output: output{template: file}}
	if root := e.parse(); e.failure == nil {
		e.body(root, &hcl.EvalContext{Variables: values.AsValueMap(), Functions: r.functions(nesting)})
	}
	if e.failure != nil {
		return cty.NilVal, fmt.Errorf("%s: %s", e.failure.Span, e.failure.Message)
	}
	return cty.StringVal(e.text.String()), nil
}

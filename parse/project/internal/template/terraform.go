package template

import (
	"cmp"
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/source"
)

// A terraformTemplate is parsed, and has the values that were given for it.
type terraformTemplate struct {
	*expansion
	root    hclsyntax.Expression
	context *hcl.EvalContext
}

// terraform renders file. The expansion holds the result or the failure, and
// the placeholders that are left for want of values.
func (r *Renderer) terraform(file *source.File) terraformTemplate {
	t := terraformTemplate{expansion: &expansion{output: output{template: file}, missing: map[string]bool{}}}
	if t.root = t.parse(); t.failure != nil {
		return t
	}
	t.context = &hcl.EvalContext{Variables: variables(r.Terraform), Functions: r.functions(0)}
	fromFiles := map[string]*document.Value{}
	for _, traversal := range t.root.Variables() {
		if name := traversal.RootName(); r.Terraform == nil || r.Terraform.Field(name) == nil {
			t.context.Variables[name], t.missing[name] = cty.DynamicVal, true
		} else if path := FilePath(r.Terraform.Field(name)); path != nil {
			fromFiles[name] = path
		}
	}
	if r.Terraform != nil {
		t.assumeNull(t.root, t.context)
	}
	var failure *diag.Diagnostic
	if len(fromFiles) > 0 {
		withFiles := t
		if withFiles.context, failure = r.readValues(t.context, fromFiles); failure == nil {
			if withFiles.render(nil); t.failure == nil {
				return withFiles
			}
			failure = t.failure
		}
	}
	// A template may as well mean a table that has the key "file".
	if t.render(nil); t.failure != nil {
		t.failure = cmp.Or(failure, t.failure)
	}
	return t
}

// FilePath returns the path of a value that is written { file = "PATH" }, or nil.
func FilePath(v *document.Value) *document.Value {
	if path := v.Field("file"); path != nil && len(v.Items) == 1 && path.Kind == document.String {
		return path
	}
	return nil
}

func (r *Renderer) readValues(
	context *hcl.EvalContext, paths map[string]*document.Value,
) (*hcl.EvalContext, *diag.Diagnostic) {
	context = &hcl.EvalContext{Variables: maps.Clone(context.Variables), Functions: context.Functions}
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		file, err := r.Read(paths[name].Text)
		if err != nil {
			return nil, &diag.Diagnostic{Severity: diag.Error, Rule: rule, Message: err.Error(), Span: paths[name].Span}
		}
		context.Variables[name] = cty.StringVal(file.Text)
	}
	return context, nil
}

// render starts the expansion afresh.
func (t terraformTemplate) render(c *chooser) {
	t.output, t.open, t.iterations, t.failure, t.chooser = output{template: t.template}, nil, 0, nil, c
	t.body(t.root, t.context)
}

// result returns the rendered file, and all the placeholders in it.
func (t terraformTemplate) result() (*source.File, []placeholder) {
	file := t.file()
	others := slices.DeleteFunc(find(file.Text), func(p placeholder) bool { return p.syntax == terraformSyntax })
	return file, append(others, t.open...)
}

// expand is an [expander].
func (t terraformTemplate) expand(c *chooser) (*source.File, []placeholder) {
	if t.render(c); t.failure != nil {
		return nil, nil
	}
	return t.result()
}

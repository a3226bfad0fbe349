package project

import (
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/project/internal/template"
	"github.com/vcl/vcl/parse/project/internal/tfconfig"
)

// terraformSettings are the config's [terraform] table.
type terraformSettings struct {
	// service is the one to run, if there are several and no flag says.
	service string
	inputs  tfconfig.Inputs
}

func (r *configReader) terraformTable(v *document.Value) {
	var files, values tfconfig.Inputs
	r.table(v, keys{
		"service": func(v *document.Value) { r.terraform.service = r.text(v) },
		"var_files": r.each(document.List, func(v *document.Value) {
			files = append(files, tfconfig.Input{File: r.path(v).path})
		}),
		"vars": r.each(document.Table, func(v *document.Value) {
			values = append(values, tfconfig.Input{Name: v.Key, Value: template.ValueOf(v)})
		}),
	})
	r.terraform.inputs = append(files, values...)
}

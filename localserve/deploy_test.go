package localserve_test

import (
	"errors"
	"testing"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func TestDeployRefusesAProgramWithErrors(t *testing.T) {
	edge, get := tracedEdge(t, "sub vcl_recv {\n#FASTLY recv\nerror 418;\n}")
	for _, vcl := range []string{"sub vcl_recv { set nope = 1; }", "sub vcl_recv {", "sub vcl_recv { esi; set"} {
		broken, _ := check.Service(project.FromFile(source.New("main.vcl", vcl)))
		if found, ok := errors.AsType[diag.List](edge.Deploy(broken)); !ok || found.Worst() != diag.Error {
			t.Errorf("%s: refused with %v, want its errors", vcl, found)
		}
		if status := get("/").Response.Status; status != 418 {
			t.Errorf("%s: the status is %d, want the old program's 418", vcl, status)
		}
	}
}

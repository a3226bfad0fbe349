package localserve_test

import (
	"fmt"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func ExampleEval() {
	service := project.FromFile(source.New("main.vcl", `table moved { "/old": "/new" }`))
	program, _ := check.Snippet(service, source.New("try.vcl", `log table.lookup(moved, req.url.path); return(pass);`))
	result, err := localserve.Eval(program, localserve.EvalRequest{URL: "/old?page=2"})
	fmt.Println(result.Log, result.Remarks, err)
	// Output: [/new] [ended with return(pass)] <nil>
}

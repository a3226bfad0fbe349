package check_test

import (
	"fmt"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func ExampleService() {
	file := source.New("main.vcl", `sub tag { set resp.http.Tag = req.ulr; }
sub vcl_fetch { call tag; }`)
	_, diags := check.Service(project.FromFile(file))
	for _, d := range diags {
		fmt.Println(d)
		fmt.Println(" ", d.Help)
	}
	// Output:
	// main.vcl:1:15: error[scope]: resp.http.Tag cannot be set in vcl_fetch, from where tag is called
	//   did you mean beresp.http.Tag?
	// main.vcl:1:31: error[undefined]: there is no variable req.ulr
	//   did you mean req.url?
}

func ExampleWalk() {
	file := source.New("main.vcl", `sub count { set req.http.Attempt = req.restarts; }
sub vcl_miss { call count; }
sub vcl_pass { call count; }`)
	program, _ := check.Service(project.FromFile(file))
	sub := program.Subs[0]
	fmt.Println(sub.Name, "runs in", sub.Scope)
	check.Walk(sub.Bodies[0], func(n check.Node) bool {
		if convert, ok := n.(*check.Convert); ok {
			fmt.Println(convert.Span().Text(), "goes from", convert.X.Type(), "to", convert.To)
		}
		return true
	})
	// Output:
	// count runs in vcl_miss, vcl_pass
	// req.restarts goes from INTEGER to STRING
}

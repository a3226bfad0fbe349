package parse_test

import (
	"fmt"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

func ExampleFile() {
	tree, problems := parse.File(source.New("main.vcl", `sub vcl_recv {
  unset req.http.Cookie
  return(lookup);
}`))
	sub := tree.Nodes[0].(*parse.SubDecl)
	fmt.Println(sub.Name.Text, "has", len(sub.Body.Stmts), "statements")
	fmt.Println(problems)
	// Output:
	// vcl_recv has 2 statements
	// main.vcl:2:23: error[syntax]: expected ";" after "req.http.Cookie"
}

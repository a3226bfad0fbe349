package format_test

import (
	"fmt"

	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/parse/source"
)

func ExampleFile() {
	file := source.New("main.vcl", `sub vcl_recv{if(req.http.Authorization||req.http.Cookie:session){return (pass);}}`)
	text, err := format.File(file, format.Options{Width: 50})
	if err != nil {
		fmt.Println(err)
	}
	fmt.Print(text)
	// Output:
	// sub vcl_recv {
	//   if (
	//     req.http.Authorization ||
	//     req.http.Cookie:session
	//   ) {
	//     return(pass);
	//   }
	// }
}

package builtin_test

import (
	"fmt"

	"github.com/vcl/vcl/parse/builtin"
)

func ExampleLookupVariable() {
	v, member := builtin.LookupVariable("resp.http.Vary")
	fmt.Println(v.Name, member, v.Type)
	fmt.Println(v.Write)
	// Output:
	// resp.http.{NAME} Vary STRING
	// vcl_deliver, vcl_log
}

func ExampleLookupFunction() {
	fmt.Println(builtin.LookupFunction("substr").Signature())
	// Output: substr(STRING s, INTEGER offset, [INTEGER length]) STRING
}

func ExampleState() {
	fmt.Printf("%s runs on the %s and returns %v\n", builtin.Miss.Sub(), builtin.Miss.Node(), builtin.Miss.Actions())
	// Output: vcl_miss runs on the fetch node and returns [fetch deliver_stale pass error]
}

package pcre_test

import (
	"fmt"
	"log"

	"github.com/vcl/vcl/parse/pcre"
)

func Example() {
	pattern, err := pcre.Parse(`(?<=/v)(\d+)/`)
	if err != nil {
		log.Fatal(err)
	}
	re, err := pattern.Compile()
	if err != nil {
		log.Fatal(err)
	}
	const url = "/api/v12/users"
	at, err := re.Find(url, 0, nil)
	fmt.Println(url[at[2]:at[3]], err)
	// Output: 12 <nil>
}

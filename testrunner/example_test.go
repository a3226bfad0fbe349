package testrunner_test

import (
	"context"
	"fmt"
	"log"

	"github.com/vcl/vcl/testrunner"
)

func Example() {
	files, err := testrunner.Find("testdata/language/clock.txtar", "testdata/failures/last-writer.txtar")
	if err != nil {
		log.Fatal(err)
	}
	for results, err := range testrunner.New(testrunner.Options{}).Run(context.Background(), files) {
		if err != nil {
			log.Fatal(err)
		}
		for _, r := range results {
			fmt.Println(r.Status)
			for _, f := range r.Failures {
				fmt.Printf("line %d: %s\n", f.Span.Line(), f.Message)
			}
		}
	}
	// Output:
	// pass
	// fail
	// line 3: resp.http.Plan is free, want gold
}

func ExampleShard() {
	files := []testrunner.File{{Name: "a.txtar"}, {Name: "b.txtar"}, {Name: "c.txtar"}}
	part, err := testrunner.Shard(files, "1/2")
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range part {
		fmt.Println(f.Name)
	}
	// Output:
	// a.txtar
	// c.txtar
}

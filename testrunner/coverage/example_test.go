package coverage_test

import (
	"context"
	"fmt"
	"log"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/coverage"
)

func Example() {
	files, err := testrunner.Find("testdata/plain.txtar")
	if err != nil {
		log.Fatal(err)
	}
	var profile coverage.Profile
	for _, err := range testrunner.New(testrunner.Options{Coverage: &profile}).Run(context.Background(), files) {
		if err != nil {
			log.Fatal(err)
		}
	}
	summary := profile.Summary()
	fmt.Println(summary.Statements, "of statements, all but lines", summary.Files[0].Missed)
	// Output: 40.0% (4/10) of statements, all but lines 2-3, 11-12, 18
}

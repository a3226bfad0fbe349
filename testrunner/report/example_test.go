package report_test

import (
	"log"
	"os"
	"time"

	"github.com/vcl/vcl/testrunner/report"
)

func ExamplePrinter() {
	results := []report.Result{
		{File: "cache.txtar", Status: report.Passed, Elapsed: 2 * time.Millisecond},
		{File: "purge.txtar", Status: report.Skipped, Reason: "not yet"},
	}
	var printer report.Printer
	for _, r := range results {
		if err := printer.Print(os.Stdout, r); err != nil {
			log.Fatal(err)
		}
	}
	if err := printer.Summary(os.Stdout, results, 3*time.Millisecond); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ok   cache.txtar (0.002s)
	// skip purge.txtar (0.000s) not yet
	// 1 passed, 1 skipped (0.003s)
}

func ExampleJUnit() {
	if err := report.JUnit(os.Stdout,
		[]report.Result{{File: "cache.txtar", Status: report.Passed, Elapsed: time.Second}}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <testsuites name="vcl test" tests="1" failures="0" errors="0" skipped="0" time="1.000">
	//   <testsuite name="vcl test" tests="1" failures="0" errors="0" skipped="0" time="1.000">
	//     <testcase name="cache.txtar" classname="cache.txtar" file="cache.txtar" time="1.000"></testcase>
	//   </testsuite>
	// </testsuites>
}

package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/testrunner/coverage"
)

// A coverRequest is what the coverage flags ask for.
type coverRequest struct {
	wanted     bool
	lcov, html string
	minimum    float64
}

func newCoverRequest(c *cli.Context) (coverRequest, error) {
	r := coverRequest{lcov: c.String("coverprofile"), html: c.String("coverhtml"), minimum: c.Float64("cover-min")}
	r.wanted = c.Bool("cover") || r.lcov != "" || r.html != "" || c.IsSet("cover-min")
	if filepath.Ext(r.lcov) == ".html" && r.html == "" {
		r.lcov, r.html = "", r.lcov
	}
	if inRange := 0 <= r.minimum && r.minimum <= 100; !inRange {
		return r, fmt.Errorf("--cover-min %v is not a percentage from 0 to 100", r.minimum)
	}
	return r, nil
}

// writeAndCheck writes the files, and holds the run to the minimum.
func (r coverRequest) writeAndCheck(profile *coverage.Profile, covered *coverage.Summary) error {
	if err := writeReport(r.lcov, profile.WriteLCOV); err != nil {
		return err
	}
	if err := writeReport(r.html, profile.WriteHTML); err != nil {
		return err
	}
	if covered.Statements.Percent() < r.minimum {
		return found("the tests ran %s of the statements, and --cover-min asks for %v%%", covered.Statements, r.minimum)
	}
	return nil
}

func writeReport(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	return os.WriteFile(path, text.Bytes(), 0o666)
}

func showCoverage(w io.Writer, covered *coverage.Summary) error {
	if covered == nil {
		return nil
	}
	fmt.Fprintln(w)
	defer fmt.Fprintln(w)
	return covered.WriteText(w)
}

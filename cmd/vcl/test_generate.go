package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner"
)

// generate is "vcl test --generate". The paths hold the scripts that seed the search.
func generate(ctx context.Context, c *cli.Context, paths []string) error {
	dir := c.String("generate")
	if dir == "" {
		return errors.New("--generate takes the folder to write to, such as tests")
	}
	for _, flag := range []string{"watch", "update", "explore", "run", "shard", "format",
		"cover", "coverprofile", "coverhtml", "cover-min"} {
		if c.IsSet(flag) {
			return fmt.Errorf("--generate only writes tests, and takes no --%s: run vcl test on %s afterwards",
				flag, dir)
		}
	}
	target := testrunner.Target{Path: c.String("main"), Project: projectOptions(c)}
	suite, err := newSearch(c, paths...).Generate(ctx, target)
	stderr().progress("")
	if err != nil {
		return err
	}
	saved, err := save(dir, "vcl test --generate", suite.Scripts, true)
	if err != nil {
		return err
	}
	var lines []string
	for i, path := range saved {
		lines = append(lines,
			fmt.Sprintf("wrote %s: %s", path, quantity(strings.Count(suite.Scripts[i].Text, "\n# "), "test")))
	}
	for _, d := range suite.Unreached {
		lines = append(lines, d.Span.String()+": "+d.Message)
	}
	percent := 100
	if suite.Statements > 0 {
		percent = 100 * suite.Reached / suite.Statements
	}
	lines = append(lines, fmt.Sprintf("%s run %d of %s (%d%%), after a search of %s",
		quantity(suite.Tests, "test"), suite.Reached, quantity(suite.Statements, "statement"),
		percent, quantity(suite.Tried, "case")))
	out := stdout()
	for _, line := range lines {
		fmt.Fprintln(out, diag.Printable(line))
	}
	return nil
}

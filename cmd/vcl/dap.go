package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/dap"
	"github.com/vcl/vcl/testrunner"
)

func dapCommand() *cli.Command {
	return &cli.Command{
		Name:  "dap",
		Usage: "debug a test script from an editor, as a debug adapter on stdin and stdout",
		Description: `Gives an editor breakpoints, steps in both directions, variables, and a stack
that names each node and POP. The editor starts it, and launches a script:

  { "type": "vcl", "request": "launch", "program": "tests/main.txtar" }

docs/debugging.md has the set-up for VS Code and Neovim.`,
		Flags: append(projectFlags(),
			&cli.StringFlag{
				Name: "main", Usage: "debug the service in `FILE`, if the script has none", TakesFile: true,
			},
			&cli.DurationFlag{Name: "timeout", Value: time.Minute, Usage: "give up after `DURATION`; 0 for no limit"},
		),
		Action: runDAP,
	}
}

func runDAP(c *cli.Context) error {
	if c.Args().Present() {
		return errors.New("dap takes no path: the editor says which script to debug")
	}
	if err := refuseBesidePlan(c, c.String("main")); err != nil {
		return err
	}
	if newTerminal(os.Stdin).interactive() {
		fmt.Fprintln(os.Stderr, "vcl: waiting for an editor on stdin; to see a script's trace here, use vcl test -v")
	}
	options := testrunner.Options{Main: c.String("main"), Project: projectOptions(c), Timeout: c.Duration("timeout")}
	return dap.Serve(c.Context, os.Stdin, os.Stdout, options)
}

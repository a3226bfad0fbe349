package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/report"
	"github.com/vcl/vcl/testrunner"
)

func diffCommand() *cli.Command {
	return &cli.Command{
		Name:      "diff",
		Usage:     "show the requests that a change treats differently",
		ArgsUsage: "OLD [NEW]",
		Description: `Searches both versions of a service, and needs no test. Each is a git revision,
a main file, a folder or a Terraform plan. NEW is the working tree unless it is given.
The exit status is 1 if some request is treated differently.

  vcl diff HEAD                            what the uncommitted changes do
  vcl diff origin/main --format markdown   for a pull request
  vcl diff old.vcl new.vcl                 two files
  vcl diff HEAD --requests access.log      how much real traffic changes`,
		Flags: append(projectFlags(),
			mainFlag("take each version's service from `FILE`"),
			choiceFlag("format", "report in `FORMAT`", "pretty", "json", "markdown"),
			&cli.StringFlag{Name: "save", Usage: "write a script for each difference to `DIR`", TakesFile: true},
			&cli.StringFlag{
				Name: "requests", Usage: "try the URL list, access log or HAR file in `FILE` too; - is stdin",
				TakesFile: true,
			},
			&cli.StringFlag{
				Name: "site", Usage: "send the requests that are only a path to `URL`",
				DefaultText: "the service's domain, by HTTPS",
			},
			budgetFlag(),
		),
		Action: runDiff,
	}
}

func runDiff(c *cli.Context) error {
	if c.NArg() < 1 || c.NArg() > 2 {
		return errors.New("name the old version, and perhaps the new, as in: vcl diff HEAD")
	} else if c.IsSet("site") && !c.IsSet("requests") {
		return errors.New("--site is for the paths of --requests FILE: add that, or leave it out")
	}
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	before, after, err := versions(ctx, c)
	if err != nil {
		return err
	}
	var recorded *testrunner.Traffic
	if name := c.String("requests"); name == "-" {
		recorded = &testrunner.Traffic{Name: "<stdin>", Content: os.Stdin, Site: c.String("site")}
	} else if name != "" {
		file, err := os.Open(name)
		if err != nil {
			return fmt.Errorf("--requests: %w", err)
		}
		defer file.Close()
		recorded = &testrunner.Traffic{Name: name, Content: file, Site: c.String("site")}
	}
	var seeds []string
	if after.Files == nil {
		seeds = append(seeds, seedFolder(after.Path))
	}
	comparison, err := newSearch(c, seeds...).Diff(ctx, before, after, recorded)
	if stderr().progress(""); err != nil {
		return err
	}
	if err := showComparison(comparison, c.String("format")); err != nil {
		return err
	}
	if err := saveProofs(c, "vcl diff", comparison.Proofs()); err != nil || len(comparison.Proofs()) == 0 {
		return err
	}
	return errFound
}

func showComparison(comparison *testrunner.Comparison, format string) error {
	out := stdout()
	switch format {
	case "markdown":
		return comparison.Markdown(out)
	case "json":
		text, err := comparison.MarshalJSON()
		if err == nil {
			_, err = out.WriteString(report.InertJSON(string(text)))
		}
		return err
	}
	return comparison.Pretty(out, out.paint)
}

// saveProofs obeys --save.
func saveProofs(c *cli.Context, command string, proofs []testrunner.Script) error {
	if c.String("save") == "" || len(proofs) == 0 {
		return nil
	}
	saved, err := save(c.String("save"), command, proofs, false)
	if err == nil {
		complain(fmt.Errorf("wrote %s to %s", quantity(len(saved), "script"), c.String("save")))
	}
	return err
}

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/scaffold"
	"github.com/vcl/vcl/parse/diag"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:      "init",
		Usage:     "start a service, or write a vcl.toml for one that exists",
		ArgsUsage: "[DIR]",
		Description: `Writes a small service with a test. Beside existing VCL it writes only a vcl.toml
for each service, which names its files and declares the backends, dictionaries
and ACLs that they use and do not define. Run again, it adds what is missing and
keeps every edit.

  vcl init edge     a new service in the folder edge
  vcl init          a config for each service here and below`,
		Action: runInit,
	}
}

func runInit(c *cli.Context) error {
	if c.NArg() > 1 {
		return errors.New("vcl init takes one folder")
	}
	dir := filepath.Clean(cmp.Or(c.Args().First(), "."))
	plan, err := scaffold.For(dir)
	if err == nil {
		err = plan.Write(dir)
	}
	if err != nil {
		return err
	}
	showPlan(plan)
	next := "vcl lint && vcl test && vcl serve"
	if plan.Adopted {
		next = "vcl lint"
	}
	printNext(dir, next)
	return nil
}

func showPlan(plan scaffold.Plan) {
	for _, f := range plan.Files {
		if len(f.Added) == 0 {
			fmt.Fprintln(stdout(), "wrote", diag.Printable(f.Path))
		}
		for _, what := range f.Added {
			fmt.Fprintln(stdout(), diag.Printable("added "+what+" to "+f.Path))
		}
	}
	for _, resource := range plan.Read {
		resource = diag.Printable(strings.TrimPrefix(resource, ".:"))
		fmt.Fprintln(stdout(), "Terraform declares", resource+", which needs no vcl.toml")
	}
	if len(plan.Files)+len(plan.Read) == 0 {
		fmt.Fprintln(stdout(), "found nothing to add")
	}
	// Files that are left out for one reason share a line.
	var reasons []string
	paths := map[string][]string{}
	for _, file := range plan.LeftOut {
		if !file.Doubtful {
			if paths[file.Reason] = append(paths[file.Reason], file.Path); len(paths[file.Reason]) == 1 {
				reasons = append(reasons, file.Reason)
			}
		}
	}
	for _, reason := range reasons {
		fmt.Fprintln(os.Stderr, diag.Printable("left out ("+reason+"): "+strings.Join(paths[reason], ", ")))
	}
	for _, file := range plan.LeftOut {
		if file.Doubtful {
			fmt.Fprintln(os.Stderr, "to do:", diag.Printable(file.Path+" is not in [[snippets]], as "+file.Reason))
		}
	}
	for _, todo := range plan.Todo {
		fmt.Fprintln(os.Stderr, "to do:", diag.Printable(todo))
	}
}

// printNext suggests commands to run in dir.
func printNext(dir, commands string) {
	if dir != "." {
		commands = "cd " + shellWord(diag.Printable(dir)) + " && " + commands
	}
	fmt.Fprintln(os.Stderr, "next:", commands)
}

// shellWord quotes text if a shell would not read it as one plain word. Package
// project does the same for the names of services, and a test holds the two together.
func shellWord(text string) string {
	if text == "" || strings.ContainsAny(text, " \t\n'\"\\$&;|<>(){}*?[]#~`!") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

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
		Description: `Writes a small service with a test. Beside existing VCL it writes only a vcl.toml,
which declares the backends, dictionaries and ACLs that the files use and do not
define. It never overwrites a file.

  vcl init edge     a new service in the folder edge
  vcl init          a config for the VCL here and below`,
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
	for _, f := range plan.Files {
		fmt.Fprintln(stdout(), "wrote", diag.Printable(filepath.Join(dir, f.Path)))
	}
	for _, todo := range plan.Todo {
		fmt.Fprintln(os.Stderr, "to do:", diag.Printable(todo))
	}
	next := "vcl lint && vcl test && vcl serve"
	if plan.Adopted {
		next = "vcl lint"
	}
	printNext(dir, next)
	return nil
}

// printNext suggests commands to run in dir.
func printNext(dir, commands string) {
	if dir != "." {
		commands = "cd " + shellWord(diag.Printable(dir)) + " && " + commands
	}
	fmt.Fprintln(os.Stderr, "next:", commands)
}

func shellWord(text string) string {
	if strings.ContainsAny(text, " '\"$&;|<>()*?[]#~`!") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

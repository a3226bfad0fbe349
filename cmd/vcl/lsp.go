package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/lsp"
)

func lspCommand() *cli.Command {
	return &cli.Command{
		Name:  "lsp",
		Usage: "serve an editor, as a language server on stdin and stdout",
		Description: `Gives an editor lint's findings as you type, formatting, quick fixes, hover,
completion, definitions, references, rename, folding and symbols. The editor
starts it:

  vim.lsp.start({ name = "vcl", cmd = { "vcl", "lsp" } })     in Neovim

It also knows test scripts, templates and the VCL in .tf files. docs/editors.md
has the set-up for VS Code, Neovim and Helix.`,
		Flags: []cli.Flag{
			configFlag(),
			includeFlag(),
			// Some clients add it unasked.
			&cli.BoolFlag{Name: "stdio", Hidden: true},
		},
		Action: runLSP,
	}
}

func runLSP(c *cli.Context) error {
	if c.Args().Present() {
		return errors.New("lsp takes no path: the editor says which files to look at")
	}
	if newTerminal(os.Stdin).interactive() {
		fmt.Fprintln(os.Stderr, "vcl: waiting for an editor on stdin; to check files, use vcl lint")
	}
	err := lsp.Serve(os.Stdin, os.Stdout, lsp.Options{Project: projectOptions(c), Version: version(), Log: os.Stderr})
	if errors.Is(err, lsp.ErrNoShutdown) {
		return found("%v", err) // the protocol asks for status 1
	}
	return err
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/pull"
	"github.com/vcl/vcl/parse/diag"
)

func pullCommand() *cli.Command {
	return &cli.Command{
		Name:      "pull",
		Usage:     "copy a service from Fastly into a folder that runs",
		ArgsUsage: "SERVICE_ID [DIR]",
		Description: `Writes the active version's VCL, snippets, backends, dictionaries, ACLs and
settings to DIR or the current folder, with a vcl.toml. It only reads from Fastly,
with the token in FASTLY_API_TOKEN. FASTLY_API_ENDPOINT overrides the API's address.

  vcl pull SERVICE_ID www               the active version, into the folder www
  vcl pull SERVICE_ID www --version 12  a draft, or an old version`,
		Flags: []cli.Flag{
			&cli.IntFlag{Name: "version", Usage: "copy version `N`", DefaultText: "the active one"},
			switchFlag("force", "overwrite files that were edited, or that no pull wrote"),
		},
		Action: runPull,
	}
}

func runPull(c *cli.Context) error {
	id, dir := c.Args().First(), filepath.Clean(c.Args().Get(1))
	token := strings.TrimSpace(os.Getenv("FASTLY_API_TOKEN"))
	switch {
	case strings.Trim(id, ".") == "" || c.NArg() > 2:
		return errors.New("vcl pull takes a service's ID, and then perhaps a folder")
	case c.IsSet("version") && c.Int("version") < 1:
		return errors.New("--version takes a number from 1")
	case token == "":
		return errors.New("set FASTLY_API_TOKEN to a token that may read the service; the scope global:read is enough")
	}
	client, err := pull.NewClient(cmp.Or(os.Getenv("FASTLY_API_ENDPOINT"), pull.DefaultEndpoint), token)
	if err != nil {
		return err
	}
	client.Wait = func(ctx context.Context, d time.Duration) error {
		fmt.Fprintf(os.Stderr, "waiting %s for the API's rate limit\n", d.Round(time.Second))
		return pull.Sleep(ctx, d)
	}
	// A signal ends the fetching, and lets the writing finish.
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	service, err := pull.Fetch(ctx, client, id, c.Int("version"))
	if err != nil {
		return fmt.Errorf("%w; nothing was written", err)
	}
	outcome, err := service.Write(dir, c.Bool("force"))
	if err != nil {
		return err
	}
	fmt.Fprintf(stdout(), "pulled version %d of %s\n", service.Version, diag.Printable(cmp.Or(service.Name, id)))
	printPaths("wrote", dir, outcome.Written)
	printPaths("removed", dir, outcome.Removed)
	printPaths("kept your edit of", dir, outcome.Kept)
	for _, note := range service.Notes {
		fmt.Fprintln(os.Stderr, "note:", diag.Printable(note))
	}
	fmt.Fprintln(os.Stderr, "note: vcl serve dials the real backends, unless --origin or vcl.toml says otherwise")
	printNext(dir, "vcl lint")
	return nil
}

func printPaths(verb, dir string, paths []string) {
	for _, path := range paths {
		fmt.Fprintln(stdout(), verb, diag.Printable(filepath.Join(dir, path)))
	}
}

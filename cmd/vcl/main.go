// Vcl lints, formats, tests and runs Fastly VCL.
//
// Run "vcl help" for its commands. The exit status is 0 when all is well,
// 1 for findings, unformatted files or failed tests, and 2 for a wrong call,
// a bad config or an unreadable file.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/diag"
)

// errFound is what a command returns once it has shown the user what it
// found. Any other error means that it could not do its job.
var errFound = errors.New("problems found")

// found tells the user of a finding that has no place, and returns errFound.
func found(format string, args ...any) error {
	complain(fmt.Errorf(format, args...))
	return errFound
}

func commands() []*cli.Command {
	return []*cli.Command{
		lintCommand(), fmtCommand(), testCommand(), diffCommand(), auditCommand(), serveCommand(),
		evalCommand(), explainCommand(), initCommand(), pullCommand(), lspCommand(), dapCommand(),
		completionCommand(),
	}
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	app := newApp()
	args, err := arrange(app, args)
	if err == nil {
		err = app.Run(append([]string{app.Name}, args...))
	}
	if lost := lostOutput.Load(); lost != nil && !errors.Is(err, *lost) {
		err = errors.Join(err, *lost)
	}
	complain(err)
	return exitStatus(err)
}

func exitStatus(err error) (status int) {
	for _, failure := range split(err) {
		if !errors.Is(failure, errFound) {
			return 2
		}
		status = 1
	}
	return status
}

// split undoes [errors.Join].
func split(err error) (all []error) {
	if err == nil {
		return nil
	}
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return []error{err}
	}
	for _, inner := range joined.Unwrap() {
		all = append(all, split(inner)...)
	}
	return all
}

func newApp() *cli.App {
	app := &cli.App{
		Name:     "vcl",
		Usage:    "lint, format, test and run Fastly VCL",
		Version:  version(),
		Commands: commands(),
		Writer:   &terminal{File: os.Stdout},
		// A comma may be part of a path or a URL.
		DisableSliceFlagSeparator: true,
		OnUsageError:              usageError,
		// The library would exit by itself, with statuses of its own.
		ExitErrHandler: func(*cli.Context, error) {},
	}
	for _, command := range app.Commands {
		command.Flags = append(command.Flags, colorFlag())
		for i, flag := range command.Flags {
			if slice, ok := flag.(*cli.StringSliceFlag); ok {
				command.Flags[i] = repeatable{slice}
			}
		}
		command.OnUsageError = usageError
		command.HideHelpCommand = true // or a file named "help" could not be linted
	}
	return app
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fmt.Errorf("%w; see %s --help", err, c.Command.HelpName)
}

// complain shows on stderr each error that err joins, with its place if it has one.
func complain(err error) {
	for _, err := range split(err) {
		if list, ok := errors.AsType[diag.List](err); ok {
			stderr().diagnostics(list)
		} else if d, ok := errors.AsType[diag.Diagnostic](err); ok {
			stderr().diagnostics(diag.List{d})
		} else if !errors.Is(err, errFound) {
			fmt.Fprintln(os.Stderr, "vcl:", diag.Printable(err.Error()))
		}
	}
}

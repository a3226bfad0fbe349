package main

import (
	"embed"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
)

// Each script only hands the words typed so far to "vcl completion --words",
// so it never goes out of date.
//
//go:embed completion
var completionScripts embed.FS

var shells = []string{"bash", "zsh", "fish"}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a shell's completion script",
		ArgsUsage: strings.Join(shells, "|"),
		Description: `Completes commands, flags and their values. Add your shell's line to its start-up file:

   source <(vcl completion bash)
   source <(vcl completion zsh)
   vcl completion fish | source`,
		Flags: []cli.Flag{&cli.BoolFlag{Name: "words", Hidden: true}},
		Action: func(c *cli.Context) error {
			if c.Bool("words") {
				for _, word := range complete(c.App, c.Args().Slice()) {
					fmt.Fprintln(stdout(), word)
				}
				return nil
			}
			if c.NArg() != 1 {
				return errors.New("name one shell: " + oneOf(shells))
			}
			script, err := completionScripts.ReadFile("completion/vcl." + c.Args().First())
			if err != nil {
				return unknownChoice("shell", c.Args().First(), shells)
			}
			_, err = stdout().Write(script)
			return err
		},
	}
}

// complete returns what the last of words may become. With no answer, the
// shell offers files.
func complete(app *cli.App, words []string) []string {
	if len(words) == 0 {
		return nil
	}
	before, typed := words[:len(words)-1], words[len(words)-1]
	return slices.DeleteFunc(candidates(app, before, typed), func(word string) bool {
		return !strings.HasPrefix(word, typed)
	})
}

func candidates(app *cli.App, before []string, typed string) []string {
	if len(before) == 0 || slices.Equal(before, []string{"help"}) {
		return append(commandNames(app), "--help", "--version")
	}
	command := app.Command(before[0])
	if command == nil {
		return nil
	}
	if last := before[len(before)-1]; isFlag(last) {
		if flag, err := lookupFlag(command, strings.TrimLeft(last, "-")); err == nil && flag.TakesValue() {
			if c, ok := flag.(*choice); ok {
				return slices.Clone(c.words)
			}
			return nil
		}
	}
	if !strings.HasPrefix(typed, "-") {
		return operandsOf(command.Name)
	}
	var flags []string
	for _, flag := range command.VisibleFlags() {
		flags = append(flags, dashed(flag.Names()[0]))
	}
	return flags
}

func operandsOf(command string) []string {
	switch command {
	case "completion":
		return slices.Clone(shells)
	case "explain":
		return slices.AppendSeq(ruleNames(), reference.Names())
	}
	return nil
}

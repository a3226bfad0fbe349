package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/project"
)

func configFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", Usage: "read `FILE` in place of the nearest vcl.toml", TakesFile: true}
}

func includeFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "I", Usage: "look for includes in `DIR` too", TakesFile: true}
}

// projectFlags are those of every command that loads a service.
func projectFlags() []cli.Flag {
	return []cli.Flag{
		configFlag(),
		includeFlag(),
		&cli.StringFlag{Name: "terraform", Usage: "take the service from `PLAN.json`, the output of terraform show -json", TakesFile: true},
		&cli.StringFlag{Name: "service", Usage: "choose the plan's service called `NAME`"},
	}
}

func projectOptions(c *cli.Context) project.Options {
	return project.Options{
		Config:    c.String("config"),
		Include:   c.StringSlice("I"),
		Terraform: c.String("terraform"),
		Service:   c.String("service"),
	}
}

func switchFlag(name, usage string, aliases ...string) cli.Flag {
	return &cli.BoolFlag{Name: name, Aliases: aliases, Usage: usage, DisableDefaultText: true}
}

// A choice is a flag that takes one of a few words.
type choice struct {
	*cli.StringFlag
	words []string
}

// choiceFlag returns a choice whose default is the first word.
func choiceFlag(name, usage string, words ...string) *choice {
	return &choice{words: words, StringFlag: &cli.StringFlag{
		Name: name, Value: words[0], Usage: usage + ": " + oneOf(words),
		Action: func(_ *cli.Context, word string) error {
			if !slices.Contains(words, word) {
				return unknownChoice(dashed(name), word, words)
			}
			return nil
		},
	}}
}

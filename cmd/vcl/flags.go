package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/project"
)

func configFlag() cli.Flag {
	return &cli.StringFlag{Name: "config", Usage: "read `FILE` in place of the nearest vcl.toml", TakesFile: true}
}

func includeFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "I", Usage: "look for includes in `DIR` too", TakesFile: true,
		Action: func(_ *cli.Context, dirs []string) error {
			for _, dir := range dirs {
				if info, err := os.Stat(dir); err != nil || !info.IsDir() {
					return fmt.Errorf("-I %s: there is no such folder", dir)
				}
			}
			return nil
		},
	}
}

// projectFlags are those of every command that loads a service.
func projectFlags() []cli.Flag {
	return []cli.Flag{
		configFlag(),
		includeFlag(),
		&cli.StringFlag{Name: "terraform", TakesFile: true,
			Usage: "take the service from `PATH`: a folder of .tf files, or a plan from terraform show -json",
			Action: func(c *cli.Context, plan string) error {
				if plan == "-" && c.Command.Name != "lint" {
					return errors.New("only vcl lint reads a plan from stdin: save it, and pass --terraform plan.json")
				}
				return nil
			},
		},
		&cli.StringFlag{Name: "service", Usage: "choose the Terraform service called `NAME`"},
		repeatable{&cli.StringSliceFlag{Name: "var", Usage: "set a Terraform variable, as `NAME=VALUE`",
			KeepSpace: true,
			Action: func(_ *cli.Context, settings []string) error {
				for _, setting := range settings {
					if name, _, ok := strings.Cut(setting, "="); !ok || name == "" {
						return fmt.Errorf("--var %s: write NAME=VALUE, such as environment=staging", setting)
					}
				}
				return nil
			},
		}},
		repeatable{
			&cli.StringSliceFlag{Name: "var-file", Usage: "read Terraform variables from `FILE`", TakesFile: true},
		},
	}
}

func projectOptions(c *cli.Context) project.Options {
	variables := map[string]string{}
	for _, setting := range c.StringSlice("var") {
		name, value, _ := strings.Cut(setting, "=")
		variables[name] = value
	}
	return project.Options{
		Variables:     variables,
		VariableFiles: c.StringSlice("var-file"),
		Config:        c.String("config"),
		Include:       c.StringSlice("I"),
		Terraform:     c.String("terraform"),
		Service:       c.String("service"),
	}
}

// refuseBesidePlan keeps a file that was named from being passed over in silence.
func refuseBesidePlan(c *cli.Context, paths ...string) error {
	if c.String("terraform") != "" && len(paths) > 0 && paths[0] != "" {
		return fmt.Errorf("--terraform takes the whole service from the plan: leave out %s", paths[0])
	}
	return nil
}

// A repeatable is a flag that may be given several times. The library's own
// help prints the name of such a flag twice.
type repeatable struct{ *cli.StringSliceFlag }

func (r repeatable) String() string {
	names, usage, _ := strings.Cut(r.StringSliceFlag.String(), "\t")
	names, _, _ = strings.Cut(names, " [ ")
	return names + "\t" + usage + " (repeatable)"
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

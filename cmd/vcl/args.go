package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/parse/diag"
)

// arrange returns args as command, flags, "--", operands: the only order that
// the flag library reads. It refuses an unknown command or flag itself, to
// suggest the one that was meant.
func arrange(app *cli.App, args []string) ([]string, error) {
	switch {
	case len(args) == 0:
		return args, nil
	case args[0] == "version":
		return []string{"--version"}, nil
	case args[0] == "help" || args[0] == "h":
		args = slices.Concat(args[1:min(len(args), 2)], []string{"--help"})
	}
	at := slices.IndexFunc(args, func(arg string) bool { return app.Command(arg) != nil })
	switch {
	case !isFlag(args[0]) && at != 0:
		return nil, unknown("command", args[0], commandNames(app), "see vcl --help")
	case at < 0 && !slices.Contains([]string{"h", "help", "v", "version"}, strings.TrimLeft(args[0], "-")):
		return nil, fmt.Errorf("%s is not a command; choose %s", args[0], oneOf(commandNames(app)))
	case at < 0:
		return args, nil
	}
	flags, operands, err := separate(app.Command(args[at]), slices.Concat(args[:at], args[at+1:]))
	return slices.Concat(args[at:at+1], flags, []string{"--"}, operands), err
}

func separate(command *cli.Command, args []string) (flags, operands []string, err error) {
	for ; len(args) > 0; args = args[1:] {
		arg := args[0]
		if arg == "--" {
			return flags, append(operands, args[1:]...), nil
		}
		if !isFlag(arg) {
			operands = append(operands, arg)
			continue
		}
		name, _, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag, err := lookupFlag(command, name)
		if err != nil {
			if apart := splitShort(command, arg); apart != nil {
				flags = append(flags, apart...)
				continue
			}
		}
		switch {
		case err != nil:
			return nil, nil, err
		case hasValue || !flag.TakesValue():
		case name == "color" && (len(args) == 1 || !slices.Contains(colorModes, args[1])):
			arg += "=always"
		case len(args) == 1:
			return nil, nil, fmt.Errorf("%s needs a value; see vcl %s --help", arg, command.Name)
		default:
			args = args[1:]
			arg += "=" + args[0]
		}
		flags = append(flags, arg)
	}
	return flags, operands, nil
}

// splitShort reads -lw as -l -w, and -Ilib as -I=lib. It returns nil for anything else.
func splitShort(command *cli.Command, arg string) (flags []string) {
	for i := 1; i < len(arg); i++ {
		flag, err := lookupFlag(command, arg[i:i+1])
		switch {
		case err != nil, flag.TakesValue() && (i > 1 || arg[i] > 'Z'):
			return nil // -tmeout is a slip, and not the tag "meout"
		case flag.TakesValue():
			return []string{arg[:2] + "=" + arg[2:]}
		}
		flags = append(flags, "-"+arg[i:i+1])
	}
	return flags
}

// isFlag leaves out "-", which is stdin, and negative numbers, for vcl eval.
func isFlag(arg string) bool {
	return len(arg) > 1 && arg[0] == '-' && (arg[1] < '0' || arg[1] > '9')
}

func lookupFlag(command *cli.Command, name string) (cli.DocGenerationFlag, error) {
	var known []string
	for _, flag := range slices.Concat(command.Flags, []cli.Flag{cli.HelpFlag}) {
		if described, ok := flag.(cli.DocGenerationFlag); ok && slices.Contains(flag.Names(), name) {
			return described, nil
		}
		if long := flag.Names()[0]; len(long) > 1 {
			known = append(known, dashed(long))
		}
	}
	return nil, unknown("flag", dashed(name), known, "see vcl "+command.Name+" --help")
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

func unknown(kind, name string, known []string, help string) error {
	if near := nearest(name, known); near != "" {
		return fmt.Errorf("unknown %s %s; did you mean %s?", kind, name, near)
	}
	return fmt.Errorf("unknown %s %s; %s", kind, name, help)
}

// nearest returns the known word that name misspells or, failing that, the only
// one that it abbreviates. The dashes of flags make them no more alike.
func nearest(name string, known []string) string {
	name = strings.TrimLeft(name, "-")
	spelling := map[string]string{}
	var longer []string
	for _, word := range known {
		bare := strings.TrimLeft(word, "-")
		spelling[bare] = word
		if len(name) >= 3 && strings.HasPrefix(bare, name) {
			longer = append(longer, word)
		}
	}
	near := spelling[diag.Nearest(name, maps.Keys(spelling))]
	if near == "" && len(longer) == 1 {
		return longer[0]
	}
	return near
}

func unknownChoice(kind, name string, choices []string) error {
	if len(choices) == 0 {
		return fmt.Errorf("unknown %s %s; there is none", kind, name)
	}
	return unknown(kind, name, choices, "choose "+oneOf(choices))
}

// oneOf lists words as "a, b or c".
func oneOf(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

func commandNames(app *cli.App) []string {
	var names []string
	for _, command := range app.Commands {
		names = append(names, command.Name)
	}
	return names
}

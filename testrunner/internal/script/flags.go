package script

import (
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/report"
)

// flags maps each flag of a command to what it does.
type flags map[string]option

type option struct {
	set func(value string) error
	// on is for a flag that takes no value.
	on *bool
}

// parse applies the flags, wherever they stand, and returns the other arguments.
func (known flags) parse(args []string) (operands []string, err error) {
	for ; len(args) > 0; args = args[1:] {
		name := args[0]
		flag, isKnown := known[name]
		switch {
		case !strings.HasPrefix(name, "-"):
			operands = append(operands, name)
		case !isKnown:
			return nil, unknown("flag", name, slices.Collect(maps.Keys(known)))
		case flag.on != nil:
			*flag.on = true
		case len(args) == 1:
			return nil, report.Failf("%s needs a value", name)
		default:
			args = args[1:]
			if err := flag.set(args[0]); err != nil {
				f := asFailure(err)
				f.Message = name + ": " + f.Message
				return nil, f
			}
		}
	}
	return operands, nil
}

// into returns a flag that stores what parse makes of its value.
func into[T any](field *T, parse func(string) (T, error)) option {
	return option{set: func(value string) (err error) {
		*field, err = parse(value)
		return err
	}}
}

// messageFlags returns the flags that fill in a request or a response.
func messageFlags(c call, header *message.Header, body *[]byte) flags {
	setBody := func(data []byte) error {
		if *body != nil {
			return report.Failf("the body is given twice")
		}
		*body = data
		return nil
	}
	return flags{
		"-H": {set: func(line string) error {
			field, err := parseField(line)
			*header = append(*header, field)
			return err
		}},
		"-body": {set: func(text string) error { return setBody([]byte(text)) }},
		"-file": {set: func(name string) error {
			path, err := c.finder.locate(c, name)
			if err != nil {
				return err
			}
			data, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			return setBody(data)
		}},
	}
}

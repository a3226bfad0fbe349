package script

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/report"
)

func parseField(line string) (message.Field, error) {
	name, value, found := strings.Cut(line, ":")
	if _, err := parseToken(name); err != nil || !found {
		return message.Field{}, report.Failf("%s is not a header", explain.Show(line)).
			Helpf("write -H 'Name: value', in single quotes")
	}
	value, err := parseLine(strings.Trim(value, " \t"))
	return message.Field{Name: message.NewName(name), Value: value}, err
}

func parseToken(text string) (string, error) {
	if !memconn.IsToken(text) {
		return "", fmt.Errorf("%s is not a name", explain.Show(text))
	}
	return text, nil
}

func parseLine(text string) (string, error) {
	if strings.ContainsAny(text, "\r\n") {
		return "", fmt.Errorf("%s holds a line end", explain.Show(text))
	}
	return text, nil
}

func between(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%s is not a number from %d to %d", explain.Show(text), least, most)
		}
		return n, nil
	}
}

func oneOf[T ~string](kind string, choices ...T) func(string) (T, error) {
	return func(text string) (T, error) {
		if slices.Contains(choices, T(text)) {
			return T(text), nil
		}
		var names []string
		for _, choice := range choices {
			names = append(names, string(choice))
		}
		return "", unknown(kind, text, names)
	}
}

func parseDuration(text string) (time.Duration, error) {
	const longest = 200 * 365 * 24 * time.Hour
	q, ok := parseQuantity(text)
	if lacksUnit := !q.isDuration && q.value.Sign() != 0; !ok || q.value.Sign() < 0 || lacksUnit {
		return 0, report.Failf("%s is not a duration", explain.Show(text)).
			Helpf("write one such as 250ms, 10s, 1h30m or 7d")
	}
	nanoseconds, _ := q.value.Mul(q.value, big.NewRat(int64(time.Second), 1)).Float64()
	if nanoseconds > float64(longest) {
		return 0, report.Failf("%s is longer than 200 years", text)
	}
	return time.Duration(nanoseconds), nil
}

// A quantity is a number, or a duration in seconds. It is exact, so that two
// long identifiers that are all digits are never taken for the same.
type quantity struct {
	value      *big.Rat
	isDuration bool
}

var units = []struct {
	name string
	size time.Duration
}{
	{"ms", time.Millisecond}, {"us", time.Microsecond}, {"s", time.Second}, {"m", time.Minute},
	{"h", time.Hour}, {"d", 24 * time.Hour}, {"y", 365 * 24 * time.Hour},
}

// parseQuantity reads a decimal number, or a duration such as 1h30m.
func parseQuantity(text string) (quantity, bool) {
	const longest = 100
	rest, negative := strings.CutPrefix(text, "-")
	q := quantity{value: new(big.Rat)}
	if rest == "" || len(text) > longest {
		return q, false
	}
	for rest != "" {
		after := strings.TrimLeft(rest, "0123456789.")
		part, ok := new(big.Rat).SetString(rest[:len(rest)-len(after)])
		size, after := cutUnit(after)
		isOnlyPart := !q.isDuration && after == ""
		if lacksUnit := size == 0 && !isOnlyPart; !ok || lacksUnit {
			return q, false
		}
		if q.isDuration = size != 0; q.isDuration {
			part.Mul(part, big.NewRat(int64(size), int64(time.Second)))
		}
		q.value.Add(q.value, part)
		rest = after
	}
	if negative {
		q.value.Neg(q.value)
	}
	return q, true
}

func cutUnit(text string) (size time.Duration, rest string) {
	for _, unit := range units {
		if rest, ok := strings.CutPrefix(text, unit.name); ok {
			return unit.size, rest
		}
	}
	return 0, text
}

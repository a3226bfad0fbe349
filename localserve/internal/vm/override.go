package vm

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// overrides holds the constants that stand in for variables, by [currentName].
type overrides map[string]operand

func configuredOverrides(variables []project.Variable) (overrides, error) {
	var problems diag.List
	fixed := overrides{}
	for _, v := range variables {
		if err := fixed.add(v.Name, v.Value); err != nil {
			problems = append(problems, configError(v.Span, err))
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	return fixed, nil
}

func (o overrides) add(name, value string) error {
	def, member := builtin.LookupVariable(name)
	switch {
	case def == nil:
		return unknownVariable(name)
	case strings.HasSuffix(def.Name, ".healthy"):
		return fmt.Errorf("%s cannot be overridden: set the backend's health instead", name)
	case member != "", variableRows()[currentName(def)].owned, def.Name == "LF":
		return fmt.Errorf("%s cannot be overridden: requests, responses and VCL decide it", name)
	}
	fixed, want := parseConstant(def.Type, value)
	if fixed == nil {
		return fmt.Errorf("%s is of type %s, so %q will not do: give %s", name, def.Type, value, want)
	}
	o[currentName(def)] = fixed
	return nil
}

func unknownVariable(name string) error {
	near := diag.Nearest(name, func(yield func(string) bool) {
		for v := range builtin.Variables() {
			if !strings.Contains(v.Name, "{") && !yield(v.Name) {
				return
			}
		}
	})
	return fmt.Errorf("there is no variable %s%s", name, didYouMean(near))
}

// parseConstant reads a value's string form. If it cannot, it says what it wants.
func parseConstant(t builtin.Type, s string) (_ operand, want string) {
	switch t {
	case builtin.Integer:
		n, err := strconv.ParseInt(s, 10, 64)
		return constantIf(n, err == nil), "a whole number"
	case builtin.Float:
		f, err := strconv.ParseFloat(s, 64)
		return constantIf(f, err == nil), "a number"
	case builtin.Bool:
		b, err := strconv.ParseBool(s)
		return constantIf(b, err == nil), "true or false"
	case builtin.IP:
		addr := stdlib.Address(s)
		return constantIf(addr, addr.IsValid()), "an address such as 192.0.2.1"
	case builtin.RTime:
		return constantIf(parseRTime(s)), "seconds, or a duration such as 5m"
	case builtin.Time:
		return constantIf(parseTime(s)), "a date such as 2026-01-01T00:00:00Z, or seconds since 1970"
	}
	return constantIf(s, !strings.Contains(s, "\x00")), "text without a NUL byte"
}

func constantIf[T any](v T, ok bool) operand {
	if !ok {
		return nil
	}
	return constant(v)
}

func parseRTime(s string) (time.Duration, bool) {
	const day = 24 * time.Hour
	number := strings.TrimRight(s, "smhdwy")
	unit, known := map[string]time.Duration{
		"": time.Second, "ms": time.Millisecond, "s": time.Second, "m": time.Minute,
		"h": time.Hour, "d": day, "w": 7 * day, "y": 365 * day,
	}[s[len(number):]]
	f, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	return fractionalSeconds(f * unit.Seconds()), known && err == nil
}

func parseTime(s string) (time.Time, bool) {
	if seconds, err := strconv.ParseInt(s, 10, 64); err == nil {
		return time.Unix(seconds, 0).UTC(), true
	}
	t, err := time.Parse(time.RFC3339, s)
	if err != nil {
		t, err = http.ParseTime(s)
	}
	return t.UTC(), err == nil
}

func configError(at source.Span, err error) diag.Diagnostic {
	return diag.Diagnostic{Severity: diag.Error, Rule: "config", Span: at, Message: err.Error()}
}

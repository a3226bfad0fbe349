package fiddle

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/jsdata"
)

// An assertion is one line of a request's tests: [LABEL] TARGET COMPARISON REFERENCE.
// Every error in this file says why one cannot be judged.
type assertion struct {
	target     string
	comparison comparison
	negated    bool
	reference  string
}

type comparison struct {
	holds func(target *jsdata.Value, reference string) (bool, error)
	// unary comparisons take no reference.
	unary bool
	// finds says that one which holds would also hold if the text had more in it.
	finds bool
}

func comparisons() map[string]comparison {
	includes, oneOf := comparison{holds: includes, finds: true}, comparison{holds: oneOf}
	more, less := ordered(1), ordered(-1)
	is := func(v *jsdata.Value, reference string) (bool, error) { return equal(v, parseReference(reference)), nil }
	isTrue := func(v *jsdata.Value, _ string) (bool, error) { return v.Text == "true", nil }
	isJSON := func(v *jsdata.Value, _ string) (bool, error) { return json.Valid([]byte(v.Text)), nil }
	return map[string]comparison{
		"is": {holds: is}, "isAtLeast": ordered(0, 1), "isAtMost": ordered(0, -1),
		"isMoreThan": more, "isAbove": more, "isLessThan": less, "isBelow": less,
		"includes": includes, "contains": includes, "oneOf": oneOf, "isOneOf": oneOf,
		"startsWith": ofText(strings.HasPrefix), "endsWith": ofText(strings.HasSuffix),
		"matches": {holds: matches, finds: true},
		"isTrue":  {holds: isTrue, unary: true},
		"isJSON":  {holds: isJSON, unary: true, finds: true},
	}
}

func parseAssertion(line string) (a assertion, err error) {
	if strings.HasPrefix(line, "[") {
		_, line, _ = strings.Cut(line, "]")
	}
	var name string
	a.target, line = firstWord(line)
	name, a.reference = firstWord(line)
	known := comparisons()
	var names []string
	for positive, c := range known {
		negative := "not" + strings.ToUpper(positive[:1]) + positive[1:]
		if rest, ok := strings.CutPrefix(positive, "is"); ok && rest != "" {
			negative = "isNot" + rest
		}
		if names = append(names, positive, negative); name == positive || name == negative {
			a.comparison, a.negated = c, name == negative
		}
	}
	switch {
	case name == "":
		return a, errors.New("it is not TARGET COMPARISON VALUE")
	case a.comparison.holds == nil:
		return a, unknown("the comparison", name, names)
	case a.comparison.unary && a.reference != "":
		return a, fmt.Errorf("%s takes no value", name)
	case !a.comparison.unary && a.reference == "":
		return a, fmt.Errorf("%s needs a value", name)
	}
	return a, nil
}

// firstWord ends a word at a space that is outside parentheses.
func firstWord(line string) (word, rest string) {
	line, depth := strings.TrimSpace(line), 0
	for i, c := range line {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case (c == ' ' || c == '\t') && depth <= 0:
			return line[:i], strings.TrimSpace(line[i:])
		}
	}
	return line, ""
}

func unknown(kind, name string, known []string) error {
	if near := diag.Nearest(name, slices.Values(known)); near != "" {
		return fmt.Errorf("%s %s is not known here; did you mean %s?", kind, name, near)
	}
	return fmt.Errorf("%s %s is not known here", kind, name)
}

func (a assertion) heldBy(target *jsdata.Value) (bool, error) {
	if target.Kind == jsdata.Null {
		return false, nil // nothing can be said of an event that did not happen
	}
	holds, err := a.comparison.holds(target, a.reference)
	return holds != a.negated, err
}

// find returns the target's value in a request's results: null if an index is past the end.
func (a assertion) find(v *jsdata.Value) (*jsdata.Value, error) {
	for rest := "." + a.target; rest != "" && v.Kind != jsdata.Null; {
		var err error
		if inside, indexed := strings.CutPrefix(rest, "["); indexed {
			var digits string
			digits, rest, _ = strings.Cut(inside, "]")
			v, err = item(v, digits)
		} else {
			end := strings.IndexAny(rest[1:]+".", ".[(") + 1
			name, after := rest[1:end], rest[end:]
			if inside, called := strings.CutPrefix(after, "("); called {
				var argument string
				argument, rest, _ = strings.Cut(inside, ")")
				v, err = aggregate(v, name, argument)
			} else {
				v, err = property(v, name)
				rest = after
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return v, nil
}

func item(list *jsdata.Value, digits string) (*jsdata.Value, error) {
	index, err := strconv.Atoi(digits)
	switch {
	case err != nil || index < 0 || list.Kind != jsdata.Array:
		return nil, fmt.Errorf("[%s] cannot be taken of %s", digits, list.Kind)
	case index >= len(list.Items):
		return new(jsdata.Value), nil
	}
	return list.Items[index], nil
}

func property(v *jsdata.Value, name string) (*jsdata.Value, error) {
	if found := v.Get(name); found != nil {
		return found, nil
	}
	var keys []string
	for _, f := range v.Fields {
		keys = append(keys, f.Key)
	}
	return nil, unknown("the property", name, keys)
}

func aggregate(list *jsdata.Value, function, argument string) (*jsdata.Value, error) {
	switch {
	case list.Kind != jsdata.Array:
		return nil, fmt.Errorf("%s() cannot be taken of %s", function, list.Kind)
	case function == "count":
		return number(int64(len(list.Items))), nil
	case function == "where":
		return where(list, argument)
	case function == "concat" && argument == "":
		var lines []string
		for _, item := range list.Items {
			if item.Kind != jsdata.String {
				return nil, errors.New("concat() is known here only for strings")
			}
			lines = append(lines, item.Text)
		}
		return text(strings.Join(lines, "\n")), nil
	}
	return nil, unknown("the function", function+"("+argument+")", []string{"count()", "concat()"})
}

func where(list *jsdata.Value, condition string) (*jsdata.Value, error) {
	key, wanted, isEquation := strings.Cut(condition, "=")
	key, reference := strings.TrimSpace(key), parseReference(strings.TrimSpace(wanted))
	if _, isState := builtin.LookupState(reference.Text); key == "fnName" && !isState {
		return nil, fmt.Errorf("runs of %s are not recorded here", reference.Text)
	} else if !isEquation {
		return nil, errors.New("where() takes NAME=VALUE")
	}
	var kept []*jsdata.Value
	var unknownKey error
	known := false
	for _, item := range list.Items {
		v, err := assertion{target: key}.find(item)
		if known, unknownKey = known || err == nil, cmp.Or(unknownKey, err); err == nil && equal(v, reference) {
			kept = append(kept, item)
		}
	}
	if !known && unknownKey != nil {
		return nil, unknownKey
	}
	return array(kept), nil
}

// parseReference reads a literal, and takes anything else for a string without quotes.
func parseReference(reference string) *jsdata.Value {
	noFiles := func(string) (*source.File, error) { return nil, errors.ErrUnsupported }
	handed, err := jsdata.Read(source.New("", reference), noFiles)
	if err == nil && len(handed) == 1 && len(handed[0]) == 1 {
		return handed[0][0]
	}
	return text(reference)
}

// equal is as loose as Fiddle's: 200 is "200".
func equal(a, b *jsdata.Value) bool {
	if a.Kind == jsdata.Array || b.Kind == jsdata.Array {
		return a.Kind == b.Kind && slices.EqualFunc(a.Items, b.Items, equal)
	}
	return a.Kind != jsdata.Object && b.Kind != jsdata.Object && a.Text == b.Text
}

func ordered(orders ...int) comparison {
	return comparison{holds: func(v *jsdata.Value, reference string) (bool, error) {
		got, errGot := strconv.ParseFloat(v.Text, 64)
		bound, errBound := strconv.ParseFloat(parseReference(reference).Text, 64)
		if errGot != nil || errBound != nil {
			return false, errors.New("it orders what is not a number")
		}
		return slices.Contains(orders, cmp.Compare(got, bound)), nil
	}}
}

func ofText(test func(text, part string) bool) comparison {
	return comparison{holds: func(v *jsdata.Value, reference string) (bool, error) {
		return test(v.Text, parseReference(reference).Text), needText(v)
	}}
}

func needText(v *jsdata.Value) error {
	if v.Kind == jsdata.Array || v.Kind == jsdata.Object {
		return fmt.Errorf("it looks for text in %s", v.Kind)
	}
	return nil
}

func includes(v *jsdata.Value, reference string) (bool, error) {
	part := parseReference(reference)
	if v.Kind == jsdata.Array {
		return slices.ContainsFunc(v.Items, func(item *jsdata.Value) bool { return equal(item, part) }), nil
	}
	return strings.Contains(v.Text, part.Text), needText(v)
}

func oneOf(v *jsdata.Value, reference string) (bool, error) {
	choices := parseReference(reference)
	if choices.Kind != jsdata.Array {
		return false, fmt.Errorf("%s is not an array", reference)
	}
	return slices.ContainsFunc(choices.Items, func(choice *jsdata.Value) bool { return equal(v, choice) }), nil
}

// matches takes /PATTERN/FLAGS, or a bare pattern, which Fiddle gives the flags i and m.
func matches(v *jsdata.Value, reference string) (bool, error) {
	pattern, flags := reference, "im"
	if end := strings.LastIndexByte(reference, '/'); end > 0 && reference[0] == '/' {
		if rest := reference[end+1:]; strings.Trim(rest, "gimsu") == "" {
			pattern, flags = reference[1:end], strings.NewReplacer("g", "", "u", "").Replace(rest)
		}
	}
	if flags != "" {
		pattern = "(?" + flags + ")" + pattern
	}
	parsed, err := pcre.Parse(pattern)
	if err = cmp.Or(err, needText(v)); err != nil {
		return false, err
	}
	re, err := parsed.Compile()
	if err != nil {
		return false, err
	}
	return re.Matches(v.Text)
}

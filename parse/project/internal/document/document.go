// Package document reads TOML into values that know where they were written.
//
// The TOML library judges the syntax and decodes the values, but it cannot say
// which of two [[tables]] a key is in, or where an item of a list is. So once
// the text is known to be valid, a second pass finds the places.
package document

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A Kind is the type of a value.
type Kind uint8

// The kinds.
const (
	Table Kind = iota
	List
	String
	Integer
	Float
	Bool
	Date
)

func (k Kind) String() string {
	return [...]string{"a table", "a list", "a string", "a whole number", "a number", "true or false", "a date"}[k]
}

// A Value is a table, a list or a scalar.
type Value struct {
	Kind Kind
	// Key is the value's name in its table. An item has that of its list.
	Key           string
	KeySpan, Span source.Span
	// Text is the string form of a scalar.
	Text string
	// Items are a list's items or a table's fields, in the order written.
	Items []*Value

	fields map[string]*Value
}

// Field returns a table's value for key, or nil.
func (v *Value) Field(key string) *Value { return v.fields[key] }

// Parse returns the top-level table of file. The error is a [diag.Diagnostic]
// with no rule.
func Parse(file *source.File) (*Value, error) {
	file = source.New(file.Name, asUTF8(strings.TrimPrefix(file.Text, source.ByteOrderMark)))
	if at, found := (&locator{file: file}).tooDeep(); found {
		return nil, diag.Diagnostic{
			Severity: diag.Error, Span: at,
			Message: fmt.Sprintf("tables and lists are nested more than %d deep", maxDepth),
		}
	}
	var data map[string]any
	if _, err := toml.Decode(file.Text, &data); err != nil {
		return nil, syntaxError(file, err)
	}
	root := &Value{Span: file.Span(0, 0)}
	(&locator{file: file}).document(root)
	root.fill(data)
	return root, nil
}

// asUTF8 reads each byte that is not UTF-8 as Latin-1, which keeps its column.
func asUTF8(text string) string {
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 {
			r = rune(text[0])
		}
		b.WriteRune(r)
		text = text[size:]
	}
	return b.String()
}

// fill gives kinds and text to a tree that has only places.
func (v *Value) fill(data any) {
	switch data := data.(type) {
	case map[string]any:
		v.Kind = Table
		for _, key := range slices.Sorted(maps.Keys(data)) {
			v.field(key, v.KeySpan).fill(data[key])
		}
	case []map[string]any:
		fillList(v, data)
	case []any:
		fillList(v, data)
	case string:
		v.Kind, v.Text = String, data
	case int64:
		v.Kind, v.Text = Integer, strconv.FormatInt(data, 10)
	case float64:
		v.Kind, v.Text = Float, strconv.FormatFloat(data, 'f', -1, 64)
	case bool:
		v.Kind, v.Text = Bool, strconv.FormatBool(data)
	case time.Time:
		v.Kind, v.Text = Date, v.Span.Text()
	}
}

func fillList[T any](list *Value, items []T) {
	list.Kind = List
	for i, item := range items {
		if i == len(list.Items) {
			list.item(list.Span)
		}
		list.Items[i].fill(item)
	}
}

// field returns the value for key, which is first written at span if it is new.
func (v *Value) field(key string, span source.Span) *Value {
	if v.fields == nil {
		v.fields = map[string]*Value{}
	}
	if v.fields[key] == nil {
		v.fields[key] = &Value{Key: key, KeySpan: span, Span: span}
		v.Items = append(v.Items, v.fields[key])
	}
	return v.fields[key]
}

func (v *Value) item(span source.Span) *Value {
	item := &Value{Key: v.Key, KeySpan: span, Span: span}
	v.Kind, v.Items = List, append(v.Items, item)
	return item
}

func syntaxError(file *source.File, err error) diag.Diagnostic {
	d := diag.Diagnostic{Severity: diag.Error, Message: err.Error(), Span: file.Span(0, 0)}
	failure, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return d
	}
	start := min(max(failure.Position.Start, 0), len(file.Text))
	end := min(start+max(failure.Position.Len, 0), len(file.Text))
	d.Message, d.Span = failure.Message, file.Span(source.Pos(start), source.Pos(end))
	nameLookalike(&d)
	return d
}

// nameLookalike blames the error on a character that a word processor or a web
// page put on its line, since that is invisible in the library's own message.
func nameLookalike(d *diag.Diagnostic) {
	file := d.Span.File
	line := file.Line(d.Span.Line())
	scan := locator{file: file, next: int(line.Start)}
	for token := scan.token(); token.Start < line.End; token = scan.token() {
		if isQuote(token.Text()[0]) {
			continue
		}
		for offset, r := range token.Text() {
			if name, advice := lookalike(r); name != "" {
				start := token.Start + source.Pos(offset)
				d.Span = file.Span(start, start+source.Pos(utf8.RuneLen(r)))
				d.Message, d.Help = fmt.Sprintf("found a %s (%U)", name, r), advice
				return
			}
		}
	}
	// A string that opens with a plain quote and closes with a smart one never ends.
	if i := strings.LastIndexAny(line.Text(), "”’"); i >= 0 &&
		strings.Count(line.Text(), `"`)%2+strings.Count(line.Text(), `'`)%2 > 0 {
		start := line.Start + source.Pos(i)
		d.Span = file.Span(start, start+source.Pos(len("”")))
		d.Message, d.Help = "a smart quote does not close a string", `write a plain "`
	}
}

func lookalike(r rune) (name, advice string) {
	switch r {
	case '“', '”', '„', '‘', '’', '\u0091', '\u0092', '\u0093', '\u0094': // the last four are Windows-1252's
		return "smart quote", `write a plain "`
	case '\u00a0', '\u2007', '\u202f':
		return "non-breaking space", "write a plain space"
	case '\u200b', '\u2060', '\ufeff':
		return "zero-width space", "delete it"
	}
	return "", ""
}

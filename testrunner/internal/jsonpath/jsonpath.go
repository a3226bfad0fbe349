// Package jsonpath picks a value out of a JSON text, by a path such as
// items[0].name.
package jsonpath

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Path is keys of objects and indexes of arrays. A negative index counts from
// the end, and the key "length" of an array is the number of its items.
type Path []segment

type segment struct {
	key     string
	index   int
	indexes bool
}

// Parse reads a path. A key that holds a dot or a bracket is written ["a.b"].
func Parse(text string) (Path, error) {
	var path Path
	for rest := text; rest != "" || path == nil; {
		next, after, ok := firstSegment(rest, path == nil)
		if !ok {
			return nil, fmt.Errorf("%q is not a JSON path", text)
		}
		path, rest = append(path, next), after
	}
	return path, nil
}

func firstSegment(text string, opensPath bool) (s segment, rest string, ok bool) {
	inside, bracketed := strings.CutPrefix(text, "[")
	if !bracketed {
		name, dotted := strings.CutPrefix(text, ".")
		end := strings.IndexAny(name+".", ".[")
		return segment{key: name[:end]}, name[end:], end > 0 && (dotted || opensPath)
	}
	if quoted, err := strconv.QuotedPrefix(inside); err == nil {
		s.key, _ = strconv.Unquote(quoted) // it was just found to be valid
		rest, ok = strings.CutPrefix(inside[len(quoted):], "]")
		return s, rest, ok
	}
	number, rest, closed := strings.Cut(inside, "]")
	index, err := strconv.Atoi(number)
	return segment{index: index, indexes: true}, rest, closed && err == nil
}

// Find returns the value at the path: a string as its text, and anything else
// as JSON without spaces. Its error says why document is not JSON.
func (p Path) Find(document string) (value string, found bool, err error) {
	var raw json.RawMessage
	if err := json.Unmarshal([]byte(document), &raw); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return "", false, fmt.Errorf("%w, at byte %d", err, syntax.Offset)
		}
		return "", false, err
	}
	for _, s := range p {
		if raw = s.into(raw); raw == nil {
			return "", false, nil
		}
	}
	if raw[0] == '"' {
		err = json.Unmarshal(raw, &value)
		return value, true, err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, raw)
	return compact.String(), true, err
}

// into returns the part of a valid value that the segment names, or nil.
func (s segment) into(raw json.RawMessage) json.RawMessage {
	var fields map[string]json.RawMessage
	var items []json.RawMessage
	switch {
	case raw[0] == '{' && !s.indexes && json.Unmarshal(raw, &fields) == nil:
		return fields[s.key]
	case raw[0] != '[' || json.Unmarshal(raw, &items) != nil:
		return nil
	case s.key == "length":
		return strconv.AppendInt(nil, int64(len(items)), 10)
	case s.indexes && -len(items) <= s.index && s.index < len(items):
		return items[(s.index+len(items))%len(items)]
	}
	return nil
}

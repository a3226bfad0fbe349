package tffunc

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// maxAlternatives bounds the patterns that braces may stand for.
const maxAlternatives = 1024

func (f Files) reader(encode func(string) string) function.Function {
	return Fixed(func(args []cty.Value) (cty.Value, error) {
		file, err := f.Read(args[0].AsString())
		if err != nil {
			return cty.NilVal, err
		}
		return cty.StringVal(encode(file.Text)), nil
	}, cty.String)
}

func (f Files) exists(args []cty.Value) (cty.Value, error) {
	_, err := f.Read(args[0].AsString())
	if errors.Is(err, fs.ErrNotExist) {
		return cty.False, nil
	}
	return cty.True, err
}

// matching is fileset: the files below a folder that match a pattern, in which
// ** is any number of folders and {a,b} is either.
func (f Files) matching(args []cty.Value) (cty.Value, error) {
	patterns, err := expandBraces(args[1].AsString())
	if err != nil {
		return cty.NilVal, err
	}
	var found []cty.Value
	for _, pattern := range patterns {
		if _, err := path.Match(pattern, ""); err != nil {
			return cty.NilVal, err
		}
		segments := strings.Split(path.Clean(pattern), "/")
		segments = slices.CompactFunc(segments, func(a, b string) bool { return a == "**" && b == "**" })
		f.walk(args[0].AsString(), ".", segments, func(name string) { found = append(found, cty.StringVal(name)) })
	}
	if found == nil {
		return cty.SetValEmpty(cty.String), nil
	}
	return cty.SetVal(found), nil
}

// walk matches the segments of a pattern from dir, which is relative to root. It follows no link to a folder.
func (f Files) walk(root, dir string, segments []string, found func(name string)) {
	segment, rest := segments[0], segments[1:]
	if len(rest) > 0 && (segment == ".." || segment == "**") {
		f.walk(root, path.Join(dir, strings.Trim(segment, "*")), rest, found)
	}
	entries, _ := f.List(path.Join(root, dir)) // a folder that is not there holds no match
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		switch matches, _ := path.Match(segment, entry.Name()); {
		case !matches:
		case entry.IsDir() && segment == "**":
			f.walk(root, name, segments, found)
		case entry.IsDir() && len(rest) > 0:
			f.walk(root, name, rest, found)
		case !entry.IsDir() && len(rest) == 0:
			found(name)
		}
	}
}

// expandBraces works from the innermost braces outwards.
func expandBraces(pattern string) ([]string, error) {
	var done []string
	for queue := []string{pattern}; len(queue) > 0; queue = queue[1:] {
		before, after, closed := strings.Cut(queue[0], "}")
		open := strings.LastIndex(before, "{")
		if !closed || open < 0 {
			done = append(done, queue[0])
			continue
		}
		for choice := range strings.SplitSeq(before[open+1:], ",") {
			queue = append(queue, before[:open]+choice+after)
		}
		if len(queue)+len(done) > maxAlternatives {
			return nil, errors.New("the pattern has too many alternatives")
		}
	}
	return done, nil
}

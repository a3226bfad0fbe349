package stdlib

import (
	"slices"
	"strings"
)

// FilterSeparator is querystring.filtersep: a byte that no VCL literal can hold.
const FilterSeparator = "\xFF"

// maxSorted is the most parameters that Fastly sorts.
const maxSorted = 32

// splitQuery appends to params those of url that have a name.
func splitQuery(url string, params []string) (path string, _ []string) {
	path, query, _ := strings.Cut(url, "?")
	for param := range strings.SplitSeq(query, "&") {
		if nameOf(param) != "" {
			params = append(params, param)
		}
	}
	return path, params
}

func nameOf(param string) string {
	name, _, _ := strings.Cut(param, "=")
	return name
}

func joinQuery(path string, params []string) string {
	if len(params) == 0 {
		return path
	}
	return path + "?" + strings.Join(params, "&")
}

// RemoveQuery is querystring.remove.
func RemoveQuery(url string) string {
	path, _, _ := strings.Cut(url, "?")
	return path
}

// CleanQuery is querystring.clean.
func CleanQuery(url string) string { return joinQuery(splitQuery(url, nil)) }

// FilterQuery removes the parameters whose names match, or with except all the others.
func FilterQuery(url string, except bool, matches func(name string) bool) string {
	path, params := splitQuery(url, make([]string, 0, maxSorted))
	return joinQuery(path, slices.DeleteFunc(params, func(param string) bool {
		return matches(nameOf(param)) != except
	}))
}

// Listed reports whether name is among names, which [FilterSeparator] divides.
func Listed(names, name string) bool {
	for listed := range strings.SplitSeq(names, FilterSeparator) {
		if listed == name {
			return true
		}
	}
	return false
}

// Glob reports whether all of name fits a pattern in which * is any text and ? any byte.
func Glob(pattern, name string) bool {
	p, n, star, resume := 0, 0, -1, 0
	for n < len(name) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			star, resume, p = p, n, p+1
		case p < len(pattern) && (pattern[p] == '?' || pattern[p] == name[n]):
			p, n = p+1, n+1
		case star >= 0:
			resume++
			p, n = star+1, resume
		default:
			return false
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// GetParam is querystring.get. It looks for the name as encoded.
// A parameter with no equals sign has no value.
func GetParam(url, name string) (string, bool) {
	_, query, _ := strings.Cut(url, "?")
	encoded := EncodeURL(name)
	for param := range strings.SplitSeq(query, "&") {
		if key, value, ok := strings.Cut(param, "="); ok && key != "" && key == encoded {
			return value, true
		}
	}
	return "", false
}

// AddParam is querystring.add.
func AddParam(url, name, value string) string {
	if name == "" || value == "" {
		return url
	}
	path, params := splitQuery(url, nil)
	return joinQuery(path, append(params, EncodeURL(name)+"="+EncodeURL(value)))
}

// SetParam is querystring.set: the first of that name takes the value, and the rest go.
func SetParam(url, name, value string) string {
	path, params := splitQuery(url, nil)
	encoded := EncodeURL(name)
	named := func(param string) bool { return nameOf(param) == encoded || nameOf(param) == name }
	first := slices.IndexFunc(params, named)
	if first < 0 || value == "" {
		return AddParam(url, name, value)
	}
	return joinQuery(path, slices.Insert(slices.DeleteFunc(params, named), first, encoded+"="+EncodeURL(value)))
}

// SortQuery is querystring.sort.
func SortQuery(url string, unique bool) string {
	path, params := splitQuery(url, make([]string, 0, maxSorted))
	if len(params) > maxSorted {
		return url
	}
	if unique {
		slices.SortStableFunc(params, func(a, b string) int { return strings.Compare(nameOf(a), nameOf(b)) })
		params = slices.CompactFunc(params, func(a, b string) bool { return nameOf(a) == nameOf(b) })
	}
	slices.Sort(params)
	return joinQuery(path, params)
}

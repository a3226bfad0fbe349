package builtin

import (
	"iter"
	"strconv"
	"strings"
	"sync"
)

// A Variable is one of Fastly's variables, or a family of them.
type Variable struct {
	// Name holds {NAME} or {N} where a family's members differ,
	// as in req.http.{NAME} and re.group.{N}.
	Name        string
	Type        Type
	Read, Write Scope
	Unsettable  bool
	Deprecated  bool
	// Successor is what to write in place of a deprecated variable, when the
	// two mean the same.
	Successor string
	Doc       string
	// Approximation says how the local value differs from Fastly's.
	// It is empty when it does not.
	Approximation string
}

// Variables yields every variable, related ones together.
func Variables() iter.Seq[*Variable] {
	return entries(requestVariables, backendVariables, responseVariables, clientVariables,
		connectionVariables, platformVariables, mathVariables, retiredVariables)
}

// LookupVariable returns the variable called name, or nil. For a member of a
// family it also returns the part that varies: "Host" for req.http.Host.
func LookupVariable(name string) (v *Variable, member string) {
	index := variableIndex()
	if v := index.exact[name]; v != nil {
		return v, ""
	}
	for _, f := range index.families {
		if rest, ok := strings.CutPrefix(name, f.prefix); ok {
			if member, ok := strings.CutSuffix(rest, f.suffix); ok && f.admits(member) {
				return f.variable, member
			}
		}
	}
	return nil, ""
}

type family struct {
	variable       *Variable
	prefix, suffix string
	numbered       bool
}

func (f family) admits(member string) bool {
	if !f.numbered {
		return member != ""
	}
	n, err := strconv.ParseUint(member, 10, 8)
	return err == nil && n <= MaxCaptureGroup
}

type variableNames struct {
	exact    map[string]*Variable
	families []family
}

var variableIndex = sync.OnceValue(func() variableNames {
	index := variableNames{exact: make(map[string]*Variable, 512)}
	for v := range Variables() {
		prefix, rest, isFamily := strings.Cut(v.Name, "{")
		if !isFamily {
			index.exact[v.Name] = v
			continue
		}
		placeholder, suffix, _ := strings.Cut(rest, "}")
		index.families = append(index.families, family{v, prefix, suffix, placeholder == "N"})
	}
	return index
})

func entries[T Variable | Function](tables ...[]T) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for _, table := range tables {
			for i := range table {
				if !yield(&table[i]) {
					return
				}
			}
		}
	}
}

package fix

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A Choice says which fixes the user has asked for.
type Choice struct {
	// Unsafe admits the fixes that need a review.
	Unsafe bool
	// Rules, if any, are the only ones whose fixes count.
	Rules []string
	// Paths are the files and folders that may be edited.
	Paths []string
}

// Narrow returns findings in which Fix is one that [All] should make, and
// UnsafeFix one that only [Choice.Unsafe] is wanting for.
func (c Choice) Narrow(findings diag.List) diag.List {
	narrowed, allows := slices.Clone(findings), c.boundary()
	allowed := map[*diag.Fix]bool{}
	for i, d := range narrowed {
		fix := cmp.Or(d.Fix, d.UnsafeFix)
		if fix == nil {
			continue
		}
		if _, known := allowed[fix]; !known {
			allowed[fix] = !slices.ContainsFunc(fix.Edits, func(e diag.Edit) bool {
				return !allows(e.Span.Original().File)
			})
		}
		switch {
		case !allowed[fix], len(c.Rules) > 0 && !slices.Contains(c.Rules, d.Rule):
			narrowed[i].Fix, narrowed[i].UnsafeFix = nil, nil
		case c.Unsafe:
			narrowed[i].Fix, narrowed[i].UnsafeFix = fix, nil
		}
	}
	return narrowed
}

// boundary returns a test of whether a file is at or below the paths. A link
// in a folder does not bring in the file that it leads to.
func (c Choice) boundary() func(*source.File) bool {
	var given map[string]bool
	inside := map[*source.File]bool{}
	return func(file *source.File) bool {
		if given == nil {
			given = map[string]bool{}
			for _, path := range c.Paths {
				given[project.Disk().RealPath(path)] = true
			}
		}
		if _, known := inside[file]; !known {
			path := project.Disk().RealPath(file.Name)
			for !given[path] && path != filepath.Dir(path) {
				path = filepath.Dir(path)
			}
			inside[file] = given[path]
		}
		return inside[file]
	}
}

// Package baseline records the findings that a team has chosen to live with,
// so that only new ones fail a run.
//
// An entry holds no line number. It names the file, the rule, the enclosing
// declaration and the tokens of the statement, so it survives moved lines and
// reformatting, and stops matching once the statement itself is edited.
package baseline

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// version changes whenever an entry would come to mean something else.
const version = 1

// A Baseline is a count of accepted findings by identity.
type Baseline struct {
	// Judges, if set, says which rules the run can speak for, since lint and audit may share a file.
	Judges func(rule string) bool

	path     string
	counts   map[identity]int
	outlines map[*source.File]*outline
}

type identity struct {
	File   string `json:"file"` // from the baseline's folder, with slashes
	Rule   string `json:"rule"`
	Within string `json:"within,omitempty"`
	Code   string `json:"code"`
	At     string `json:"at,omitempty"` // the part of Code that is marked, unless it all is
}

type entry struct {
	identity
	Count int `json:"count"`
}

// New returns an empty baseline that is to be saved at path.
func New(path string) *Baseline {
	return &Baseline{path: path, counts: map[identity]int{}, outlines: map[*source.File]*outline{}}
}

// Read returns the baseline at path. If there is none, the error wraps [fs.ErrNotExist].
func Read(path string) (*Baseline, error) {
	file, err := project.Disk().Read(path)
	if err != nil {
		return nil, err
	}
	data := []byte(strings.TrimPrefix(file.Text, source.ByteOrderMark))
	var saved struct {
		Version  int     `json:"version"`
		Findings []entry `json:"findings"`
	}
	err = json.Unmarshal(data, &saved)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("line %d: %w", 1+bytes.Count(data[:syntax.Offset], []byte("\n")), err)
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("line %d: %s is out of place", 1+bytes.Count(data[:wrong.Offset], []byte("\n")), wrong.Value)
	}
	switch {
	case saved.Version > version:
		return nil, fmt.Errorf("the baseline %s has version %d, and this vcl reads version %d: upgrade vcl",
			path, saved.Version, version)
	case err != nil || saved.Version != version || saved.Findings == nil:
		return nil, fmt.Errorf("%s is not a baseline (%w): fix it, or remove it and use --write-baseline",
			path, cmp.Or(err, errors.New(`it lacks "version" or "findings"`)))
	}
	b := New(path)
	for _, e := range saved.Findings {
		b.counts[e.identity] += max(e.Count, 0)
	}
	return b, nil
}

// Save writes the baseline atomically: sorted, and an entry to a line.
func (b *Baseline) Save() error {
	var lines []string
	for _, id := range slices.SortedFunc(maps.Keys(b.counts), compare) {
		if b.counts[id] == 0 {
			continue
		}
		var line strings.Builder
		encoder := json.NewEncoder(&line)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(entry{id, b.counts[id]}); err != nil {
			return err
		}
		lines = append(lines, "\n    "+strings.TrimSpace(line.String()))
	}
	text := fmt.Sprintf("{\n  \"version\": %d,\n  \"findings\": [%s\n  ]\n}\n", version, strings.Join(lines, ","))
	return atomicfile.Write(b.path, text)
}

func compare(a, b identity) int {
	return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Rule, b.Rule),
		cmp.Compare(a.Within, b.Within), cmp.Compare(a.Code, b.Code), cmp.Compare(a.At, b.At))
}

// Filter returns the findings that the baseline does not account for.
func (b *Baseline) Filter(findings diag.List) diag.List {
	left := maps.Clone(b.counts)
	return slices.DeleteFunc(slices.Clone(findings), func(d diag.Diagnostic) bool {
		id := b.identify(d)
		left[id]--
		return acceptable(d) && left[id] >= 0
	})
}

// Record accepts the findings.
func (b *Baseline) Record(findings diag.List) { maps.Copy(b.counts, b.tally(findings)) }

// Prune forgets what the run shows to be fixed, and returns how many findings
// that is. Files that it did not check keep their entries while they exist.
func (b *Baseline) Prune(findings diag.List, checked []string) (fixed int) {
	judged := map[string]bool{}
	for _, path := range checked {
		judged[b.relative(path)] = true
	}
	// A file that does not parse hides its service's other findings.
	if slices.ContainsFunc(findings, func(d diag.Diagnostic) bool { return !acceptable(d) }) {
		clear(judged)
	}
	found := b.tally(findings)
	for id, count := range b.counts {
		ruleRan := b.Judges == nil || b.Judges(id.Rule)
		if count > found[id] && ruleRan && (judged[id.File] || b.gone(id.File)) {
			fixed += count - found[id]
			b.counts[id] = found[id]
		}
	}
	return fixed
}

// acceptable is false for a syntax error: to accept one would switch off all
// checks of the code that it hides.
func acceptable(d diag.Diagnostic) bool { return d.Rule != "syntax" }

func (b *Baseline) tally(findings diag.List) map[identity]int {
	counts := map[identity]int{}
	for _, d := range findings {
		if acceptable(d) {
			counts[b.identify(d)]++
		}
	}
	return counts
}

func (b *Baseline) identify(d diag.Diagnostic) identity {
	span := d.Span.Original()
	if span.File == nil {
		return identity{Rule: d.Rule, Code: spell(d.Message)}
	}
	if b.outlines[span.File] == nil {
		b.outlines[span.File] = newOutline(span.File)
	}
	id := b.outlines[span.File].describe(span)
	id.File, id.Rule = b.relative(span.File.Name), d.Rule
	return id
}

// relative names a file in the same way from whichever folder vcl is run.
func (b *Baseline) relative(path string) string {
	dir, dirErr := filepath.Abs(filepath.Dir(b.path))
	absolute, pathErr := filepath.Abs(path)
	if relative, err := filepath.Rel(dir, absolute); cmp.Or(dirErr, pathErr, err) == nil {
		path = relative
	}
	return spell(filepath.ToSlash(path))
}

func (b *Baseline) gone(file string) bool {
	_, err := os.Stat(filepath.Join(filepath.Dir(b.path), filepath.FromSlash(file)))
	return errors.Is(err, fs.ErrNotExist)
}

// spell returns text as entries hold it. Each character is made printable by
// itself, so that what CI runners take for commands plays no part in the format.
func spell(text string) string {
	if diag.Printable(text) == text {
		return text
	}
	var out strings.Builder
	for char := range strings.SplitSeq(text, "") {
		out.WriteString(diag.Printable(char))
	}
	return out.String()
}

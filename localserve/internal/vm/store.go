package vm

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// ErrNotFound is wrapped by the error for a table, an item or an ACL that does not exist.
var ErrNotFound = errors.New("not found")

// A Store holds what outlives a deploy: edits of dictionaries and ACLs,
// overrides, rate counters and penalty boxes. It is safe for concurrent use.
type Store struct {
	overrides atomic.Pointer[overrides] // replaced whole by each edit
	draws     atomic.Pointer[[]float64]

	mu   sync.Mutex // orders edits: requests never take it
	data *data
	// overridden makes the same overrides come out as the same pointer, by which their build is found again.
	overridden  map[addedOverride]*overrides
	noOverrides overrides
}

// data is what one program declares, by name.
type data struct {
	tables   map[string]*table
	acls     map[string]*acl
	counters map[string]*rateCounter
	boxes    map[string]*penaltyBox
}

// NewStore returns an empty store.
func NewStore() *Store {
	s := &Store{data: &data{}}
	s.Reset()
	return s
}

// Reset undoes every edit, and empties the rate counters and penalty boxes.
func (s *Store) Reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.overrides.Store(&s.noOverrides)
	s.FixDraws()
	for _, t := range s.data.tables {
		t.items.Store(&t.declared)
	}
	for _, a := range s.data.acls {
		if !slices.Equal(a.networks.Load().entries, a.declared) {
			a.replace(a.declared)
		}
	}
	for _, counter := range s.data.counters {
		counter.clear()
	}
	for _, box := range s.data.boxes {
		box.clear()
	}
}

// FixDraws takes chance out of VCL's random functions. With no fractions it puts chance back.
func (s *Store) FixDraws(fractions ...float64) { s.draws.Store(&fractions) }

// deploy returns a program's data, which takes over from that of the one before.
func (s *Store) deploy(p *check.Program) *data {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := &data{map[string]*table{}, map[string]*acl{}, map[string]*rateCounter{}, map[string]*penaltyBox{}}
	for _, a := range p.ACLs {
		d.acls[a.Name] = newACL(a.Name, a.Entries, s.data.acls[a.Name])
	}
	for _, t := range p.Tables {
		d.tables[t.Name] = d.newTable(t, s.data.tables[t.Name])
	}
	for _, counter := range p.RateCounters {
		d.counters[counter.Name] = cmp.Or(s.data.counters[counter.Name], new(rateCounter))
	}
	for _, box := range p.PenaltyBoxes {
		d.boxes[box.Name] = cmp.Or(s.data.boxes[box.Name], new(penaltyBox))
	}
	s.data = d
	return d
}

type notFoundError string

func (e notFoundError) Error() string { return string(e) }
func (notFoundError) Unwrap() error   { return ErrNotFound }

func findDeclared[T any](what, name string, declared map[string]*T) (*T, error) {
	if found := declared[name]; found != nil {
		return found, nil
	}
	near := diag.Nearest(name, slices.Values(slices.Sorted(maps.Keys(declared))))
	return nil, notFoundError(fmt.Sprintf("the service has no %s %q%s", what, name, didYouMean(near)))
}

func didYouMean(near string) string {
	if near == "" {
		return ""
	}
	return "; did you mean " + near + "?"
}

func (s *Store) dictionary(name string) (*table, error) {
	t, err := findDeclared("dictionary or table", name, s.data.tables)
	if err == nil && t.holds != builtin.String {
		return nil, fmt.Errorf("table %s holds %s values, and only a STRING table can be edited", name, t.holds)
	}
	return t, err
}

// Items returns a copy of a dictionary, or of any STRING table.
func (s *Store) Items(table string) (map[string]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	t, err := s.dictionary(table)
	if err != nil {
		return nil, err
	}
	return maps.Clone(*t.items.Load()), nil
}

// SetItem sets an item of a dictionary, or of any STRING table.
func (s *Store) SetItem(table, key, value string) error {
	return s.editItems(table, func(items map[string]string) error {
		switch {
		case utf8.RuneCountInString(key) > builtin.MaxDictionaryKey:
			return fmt.Errorf("a dictionary's key has at most %d characters", builtin.MaxDictionaryKey)
		case utf8.RuneCountInString(value) > builtin.MaxDictionaryValue:
			return fmt.Errorf("a dictionary's value has at most %d characters", builtin.MaxDictionaryValue)
		case !itemOf(items, key).Set && len(items) >= builtin.MaxDictionaryItems:
			return fmt.Errorf("%s is full: a dictionary holds at most %d items", table, builtin.MaxDictionaryItems)
		}
		items[key], _, _ = strings.Cut(value, "\x00")
		return nil
	})
}

// DeleteItem deletes an item of a dictionary, or of any STRING table.
func (s *Store) DeleteItem(table, key string) error {
	return s.editItems(table, func(items map[string]string) error {
		if !itemOf(items, key).Set {
			return notFoundError(fmt.Sprintf("%s has no item %q", table, key))
		}
		delete(items, key)
		return nil
	})
}

func (s *Store) editItems(table string, edit func(map[string]string) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	t, err := s.dictionary(table)
	if err != nil {
		return err
	}
	items := maps.Clone(*t.items.Load())
	if err := edit(items); err != nil {
		return err
	}
	t.items.Store(&items)
	return nil
}

// ACL returns a copy of an ACL's entries.
func (s *Store) ACL(name string) ([]project.ACLEntry, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	a, err := findDeclared("ACL", name, s.data.acls)
	if err != nil {
		return nil, err
	}
	return slices.Clone(a.networks.Load().entries), nil
}

// SetACL replaces an ACL's entries.
func (s *Store) SetACL(name string, entries []project.ACLEntry) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	a, err := findDeclared("ACL", name, s.data.acls)
	if err != nil {
		return err
	}
	if len(entries) > max(builtin.MaxACLEntries, len(a.networks.Load().entries)) {
		return fmt.Errorf("an ACL holds at most %d entries", builtin.MaxACLEntries)
	}
	a.replace(slices.Clone(entries))
	return nil
}

// Override fixes a variable at a value given in its string form.
func (s *Store) Override(variable, value string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	added := addedOverride{s.overrides.Load(), variable, value}
	if s.overridden[added] == nil {
		fixed := overrides{}
		maps.Copy(fixed, *added.from)
		if err := fixed.add(variable, value); err != nil {
			return err
		}
		if s.overridden == nil || len(s.overridden) >= maxAddedOverrides {
			s.overridden = map[addedOverride]*overrides{}
		}
		s.overridden[added] = &fixed
	}
	s.overrides.Store(s.overridden[added])
	return nil
}

// An addedOverride is one override on top of others.
type addedOverride struct {
	from            *overrides
	variable, value string
}

const maxAddedOverrides = 1024

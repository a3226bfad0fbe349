// Package pull copies a service from Fastly's API into a folder that runs.
//
// [Fetch] reads all of one version into memory and lays it out as files, and
// [Copy.Write] then changes the folder all at once. Nothing is ever sent but GET.
package pull

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// A scalar is the text of a JSON string, number or Boolean, and empty for null.
// The API gives one field as 1 in one answer, and as "1" or true in another.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	if bytes.ContainsAny(data[:1], `"n{[`) {
		return json.Unmarshal(data, (*string)(s))
	}
	*s = scalar(data)
	return nil
}

func (s scalar) isTrue() bool { return s == "1" || s == "true" }

// A service is one version of a service, as the API gives it.
type service struct {
	id, name     string
	version      int
	domains      []domain
	files        []customVCL
	snippets     []snippet
	dictionaries []dictionary
	acls         []acl
	settings     settings
	// notes are for the user: what was left out, and why.
	notes []string
}

type (
	details struct {
		Name, Type string
		Versions   []version
	}
	version struct{ Number, Active scalar }
	domain  struct{ Name string }

	customVCL struct {
		Name, Content string
		Main          scalar
	}
	snippet struct {
		ID, Name, Type, Content string
		Priority, Dynamic       scalar
	}
	dictionary struct {
		ID, Name  string
		WriteOnly scalar `json:"write_only"`
		items     []item
	}
	item struct {
		Key   scalar `json:"item_key"`
		Value scalar `json:"item_value"`
	}
	acl struct {
		ID, Name string
		entries  []entry
	}
	entry struct{ IP, Subnet, Negated, Comment scalar }
)

func (s *service) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// Fetch reads a version of a service, or the active one if version is 0.
func Fetch(ctx context.Context, c *Client, id string, version int) (*Copy, error) {
	f := fetcher{client: c, service: service{id: id, version: version, settings: settings{}}}
	reads := []func(context.Context) error{
		f.chooseVersion, f.readCode, f.readData, f.readSettings, f.readSettingLists,
	}
	for _, read := range reads {
		if err := read(ctx); err != nil {
			return nil, c.safeToPrint(err)
		}
	}
	if c.sawToken {
		f.note("the service holds your API token, which is written as %s", redacted)
	}
	return f.layOut(), nil
}

// A fetcher fills a service.
type fetcher struct {
	service
	client *Client
	// absent holds the settings for which the API has no route.
	absent []string
}

func (f *fetcher) servicePath(segments ...string) path {
	return path{"service", f.id}.with(segments...)
}

func (f *fetcher) versionPath(segments ...string) path {
	return f.servicePath("version", strconv.Itoa(f.version)).with(segments...)
}

func (f *fetcher) chooseVersion(ctx context.Context) error {
	found, err := getOne[details](ctx, f.client, f.servicePath("details"))
	if errors.Is(err, errNotFound) {
		return fmt.Errorf("%w; give the service's ID, not its name", err)
	} else if err != nil {
		return err
	} else if found.Type == "wasm" {
		return fmt.Errorf("%s is a Compute service, which has no VCL", f.id)
	}
	f.name = found.Name
	numbers := []int{0}
	for _, v := range found.Versions {
		number, _ := strconv.Atoi(string(v.Number))
		if numbers = append(numbers, number); f.version == 0 && v.Active.isTrue() {
			f.version = number
		}
	}
	switch latest := slices.Max(numbers); {
	case latest == 0:
		return fmt.Errorf("the API lists no version of %s", f.id)
	case f.version == 0:
		return fmt.Errorf("%s has no active version: name one, as in --version %d", f.id, latest)
	case !slices.Contains(numbers, f.version):
		return fmt.Errorf("%s has no version %d; its latest is %d", f.id, f.version, latest)
	}
	return nil
}

func (f *fetcher) readCode(ctx context.Context) (err error) {
	if f.files, err = getList[customVCL](ctx, f.client, f.versionPath("vcl"), nil); err != nil {
		return err
	}
	if f.snippets, err = getList[snippet](ctx, f.client, f.versionPath("snippet"), nil); err != nil {
		return err
	}
	for i, s := range f.snippets {
		if !s.Dynamic.isTrue() {
			continue
		}
		// Its content belongs to no version.
		current, err := getOne[snippet](ctx, f.client, f.servicePath("snippet", s.ID))
		if err != nil {
			return err
		}
		f.snippets[i].Content = current.Content
	}
	return nil
}

func (f *fetcher) readData(ctx context.Context) (err error) {
	if f.dictionaries, err = getList[dictionary](ctx, f.client, f.versionPath("dictionary"), nil); err != nil {
		return err
	}
	for i, d := range f.dictionaries {
		if d.WriteOnly.isTrue() {
			continue
		}
		items := f.servicePath("dictionary", d.ID, "items")
		if f.dictionaries[i].items, err = getList[item](ctx, f.client, items, firstPage()); err != nil {
			return err
		}
	}
	if f.acls, err = getList[acl](ctx, f.client, f.versionPath("acl"), nil); err != nil {
		return err
	}
	for i, a := range f.acls {
		entries := f.servicePath("acl", a.ID, "entries")
		if f.acls[i].entries, err = getList[entry](ctx, f.client, entries, firstPage()); err != nil {
			return err
		}
	}
	return nil
}

package project

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/source"
)

// ConfigName is the name under which a config is looked for.
const ConfigName = "vcl.toml"

// A Config is a vcl.toml that has been checked. What it says of a service is
// reached through [Load] and [Discover].
type Config struct {
	// Path is where it was read from.
	Path string
	// Fmt is the formatter's style, as its Options hold it. Zero means its default.
	Fmt struct{ Indent, Width int }

	main     pathSetting
	settings pathSetting
	include  []string
	snippets []snippetSetting
	template *document.Value // a table, or nil
	replace  map[string]*document.Value

	terraform terraformSettings
	// outside holds what every service under this config starts with.
	outside Service
}

type pathSetting struct {
	path string
	span source.Span
}

type snippetSetting struct {
	file      pathSetting
	name      string
	placement Placement
	scope     builtin.Scope
	priority  int
	// typed is false when the type is left to the file's comment or name.
	typed bool
}

// namesFiles reports whether the config says which files make up its service.
func (c *Config) namesFiles() bool {
	return c.main.path != "" || c.settings.path != "" || len(c.snippets) > 0
}

// describesService reports whether the config speaks of a service at all, rather than
// only of how to lint or format.
func (c *Config) describesService() bool {
	return c.namesFiles() || len(c.outside.Backends)+len(c.outside.Dictionaries)+len(c.outside.ACLs) > 0
}

// FindConfig returns the config named explicit or, if that is empty, the
// nearest one at or above path. It returns nil if there is none.
func FindConfig(f *Files, path, explicit string) (*Config, error) {
	if explicit != "" {
		return readConfig(f, explicit)
	}
	for _, candidate := range configCandidates(f, path) {
		if f.isFile(candidate) {
			return readConfig(f, candidate)
		}
	}
	return nil, nil
}

// configCandidates returns where a config for path may be, nearest first.
func configCandidates(f *Files, path string) []string {
	dirs := f.ancestors(f.folderOf(path))
	for i, dir := range dirs {
		dirs[i] = filepath.Join(dir, ConfigName)
	}
	return dirs
}

func readConfig(f *Files, path string) (*Config, error) {
	file, err := f.Read(path)
	if err != nil {
		return nil, err
	}
	root, err := document.Parse(file)
	if d, ok := errors.AsType[diag.Diagnostic](err); ok {
		d.Rule = ruleConfig
		return nil, d
	}
	r := configReader{Config: &Config{Path: path}, dir: filepath.Dir(path)}
	r.root(root)
	if len(r.errors) > 0 {
		return nil, r.errors.Sorted()
	}
	r.outside.Diagnostics = append(r.outside.Diagnostics, warnIfNotUTF8(file)...)
	return r.Config, nil
}

// warnIfNotUTF8 points at the first byte that is not UTF-8. Reading it as
// Latin-1 is a guess, and a wrong one changes a value that the service sees.
func warnIfNotUTF8(file *source.File) diag.List {
	for at, r := range file.Text {
		if r == utf8.RuneError && !strings.HasPrefix(file.Text[at:], string(utf8.RuneError)) {
			span := file.Span(source.Pos(at), source.Pos(at+1))
			return diag.List{{
				Severity: diag.Warning, Rule: ruleConfig, Span: span,
				Message: fmt.Sprintf("line %d is not valid UTF-8, and is read as Latin-1", span.Line()),
				Help:    "save the file as UTF-8, which TOML requires",
			}}
		}
	}
	return nil
}

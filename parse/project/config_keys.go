package project

import (
	"fmt"
	"math"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/project/internal/template"
)

func (r *configReader) root(v *document.Value) { r.table(v, r.topLevel()) }

func (r *configReader) topLevel() keys {
	return keys{
		"main":     func(v *document.Value) { r.main = r.path(v) },
		"settings": func(v *document.Value) { r.settings = r.path(v) },
		"include": r.each(document.List, func(v *document.Value) {
			r.include = append(r.include, r.path(v).path)
		}),
		"domains":      r.each(document.List, r.domain),
		"external":     r.each(document.List, r.external),
		"backends":     r.each(document.Table, r.backend),
		"dictionaries": r.each(document.Table, r.dictionary),
		"acls":         r.each(document.Table, r.acl),
		"snippets":     r.snippetList,
		"template":     r.templateValues,
		"terraform":    r.terraformTable,
		"replace":      r.each(document.Table, r.replacement),
		"variables":    r.each(document.Table, func(v *document.Value) { r.variable(v.Key, v) }),
		"geo":          r.geo,
		"logs":         r.each(document.Table, r.logFile),
		"lint":         func(v *document.Value) { r.table(v, keys{"rules": r.each(document.Table, r.severity)}) },
		"fmt":          r.style,
	}
}

func (r *configReader) domain(v *document.Value) {
	domain := strings.ToLower(r.text(v))
	if domain != "" && !isName(strings.TrimPrefix(domain, "*.")) {
		r.errorf(v.Span, "%q is not a domain",
			v.Text).Help = "write a host with no scheme or port, such as www.example.com or *.example.com"
	}
	r.outside.Domains = append(r.outside.Domains, domain)
}

func (r *configReader) external(v *document.Value) {
	r.outside.External = append(r.outside.External, r.text(v))
}

func (r *configReader) backend(v *document.Value) {
	backend := Backend{Name: r.name(v), Span: v.KeySpan}
	if v.Kind == document.String {
		r.errorf(v.Span, "%s must be a table, not a string",
			v.Key).Help = fmt.Sprintf("write %s = { url = %s }", v.Key, v.Span.Text())
		return
	}
	r.table(v, keys{
		"url":    func(v *document.Value) { backend.URL = r.url(v) },
		"shield": func(v *document.Value) { backend.Shield = r.shield(v) },
		"default": func(v *document.Value) {
			if backend.Conditional = r.is(v, document.Bool) && v.Text == "false"; v.Text == "true" {
				r.errorf(v.Span,
					"default can only be false").Help = "the default backend is the first that does not say so"
			}
		},
	})
	r.outside.Backends = append(r.outside.Backends, backend)
}

func (r *configReader) url(v *document.Value) *url.URL {
	if !r.is(v, document.String) {
		return nil
	}
	origin, err := ParseOrigin(v.Text)
	if err != nil {
		r.errorf(v.Span, "%v", err)
	}
	return origin
}

// ParseOrigin reads the URL of an origin server: http or https, a host, and
// perhaps a port.
func ParseOrigin(text string) (*url.URL, error) {
	origin, err := url.Parse(text)
	isHTTP := err == nil && (origin.Scheme == "http" || origin.Scheme == "https")
	if !isHTTP || origin.Hostname() == "" {
		return nil, fmt.Errorf("%q is not the URL of an origin: write one such as http://127.0.0.1:3000", text)
	}
	if port, err := strconv.ParseUint(origin.Port(), 10, 16); origin.Port() != "" && (err != nil || port == 0) {
		return nil, fmt.Errorf("the port of %q must be from 1 to 65535", text)
	}
	bare := &url.URL{Scheme: origin.Scheme, Host: origin.Host}
	if origin.User != nil || len(origin.Path) > len("/") || origin.RawQuery != "" || origin.Fragment != "" {
		return nil, fmt.Errorf("the URL of an origin is only a scheme, a host and a port: write %s", bare)
	}
	return bare, nil
}

func (r *configReader) shield(v *document.Value) string {
	pop := r.text(v)
	if pop != "" && !isName(pop) {
		r.errorf(v.Span, "%q is not the code of a shield POP", pop).Help = "write one such as " + defaultShield
	}
	return pop
}

func (r *configReader) dictionary(v *document.Value) {
	dictionary := Dictionary{Name: r.name(v), Items: map[string]string{}, Span: v.KeySpan}
	for _, item := range r.items(v, document.Table) {
		dictionary.Items[item.Key] = r.scalar(item)
	}
	r.outside.Dictionaries = append(r.outside.Dictionaries, dictionary)
}

func (r *configReader) acl(v *document.Value) {
	acl := ACL{Name: r.name(v), Span: v.KeySpan}
	for _, item := range r.items(v, document.List) {
		if !r.is(item, document.String) {
			continue
		}
		entry, ok := ParseACLEntry(item.Text)
		if !ok {
			r.errorf(item.Span, "%q is not an address or a network",
				item.Text).Help = `write one such as "192.0.2.0/24", "!192.0.2.7" or "2001:db8::/32"`
		}
		acl.Entries = append(acl.Entries, entry)
	}
	r.outside.ACLs = append(r.outside.ACLs, acl)
}

// ParseACLEntry reads an address, with or without a mask and a leading "!".
func ParseACLEntry(text string) (ACLEntry, bool) {
	text, negated := strings.CutPrefix(text, "!")
	text = strings.TrimSpace(text)
	if address, err := netip.ParseAddr(text); err == nil {
		return ACLEntry{netip.PrefixFrom(address, address.BitLen()), negated}, address.Zone() == ""
	}
	prefix, err := netip.ParsePrefix(text)
	return ACLEntry{prefix, negated}, err == nil
}

func (r *configReader) snippetList(v *document.Value) {
	if v.Kind == document.Table {
		r.errorf(v.Span, "snippets must be a list, not a table").Help = "open each snippet with [[snippets]]"
		return
	}
	r.each(document.List, r.snippet)(v)
}

func (r *configReader) snippet(v *document.Value) {
	snippet, before := snippetSetting{priority: defaultPriority}, len(r.errors)
	r.table(v, keys{
		"file":     func(v *document.Value) { snippet.file = r.path(v) },
		"name":     func(v *document.Value) { snippet.name = r.text(v) },
		"priority": func(v *document.Value) { snippet.priority = r.integer(v, math.MinInt32, math.MaxInt32) },
		"type": func(v *document.Value) {
			snippet.placement, snippet.scope, snippet.typed = snippetType(r.text(v))
			if !snippet.typed && len(r.errors) == before {
				r.unknown(v.Span, "snippet type", v.Text, snippetTypes())
			}
		},
	})
	switch {
	case len(r.errors) > before:
	case snippet.file.path == "":
		r.errorf(v.Span, "this snippet has no file").Help = `add file = "PATH"`
	case snippet.name != "" &&
		slices.ContainsFunc(r.snippets, func(s snippetSetting) bool { return s.name == snippet.name }):
		r.errorf(v.Field("name").Span, "another snippet is called %q", snippet.name)
	}
	r.snippets = append(r.snippets, snippet)
}

func (r *configReader) templateValues(v *document.Value) {
	if r.is(v, document.Table) {
		r.template = v
	}
}

func (r *configReader) replacement(v *document.Value) {
	if v.Key == "" {
		r.errorf(v.KeySpan, "the text to replace is empty")
	}
	if r.replace == nil {
		r.replace = map[string]*document.Value{}
	}
	if r.replace[v.Key] = v; template.FilePath(v) == nil {
		r.scalar(v)
	}
}

// variable also takes a name without quotes, which TOML reads as nested tables.
func (r *configReader) variable(name string, v *document.Value) {
	if v.Kind == document.Table {
		for _, field := range v.Items {
			r.variable(name+"."+field.Key, field)
		}
		return
	}
	variable, _ := builtin.LookupVariable(name)
	if variable == nil {
		var names []string
		for known := range builtin.Variables() {
			names = append(names, known.Name)
		}
		r.unknown(v.KeySpan, "variable", name, names)
		return
	}
	value := r.scalar(v)
	if example := exampleIfWrongType(variable.Type, value); example != "" && v.Kind != document.List {
		r.errorf(v.Span, "%s has the type %s, and %q is not one",
			name, variable.Type, value).Help = "write a value such as " + example
	}
	r.outside.Variables = append(r.outside.Variables, Variable{name, value, v.KeySpan})
}

// exampleIfWrongType returns an example of the type if value is plainly not of it.
func exampleIfWrongType(t builtin.Type, value string) (example string) {
	var err error
	switch t {
	case builtin.Integer:
		_, err = strconv.ParseInt(value, 10, 64)
		example = "42"
	case builtin.Float:
		_, err = strconv.ParseFloat(value, 64)
		example = "51.5"
	case builtin.Bool:
		_, err = strconv.ParseBool(value)
		example = "true"
	case builtin.IP:
		_, err = netip.ParseAddr(value)
		example = `"192.0.2.1"`
	}
	if err == nil {
		return ""
	}
	return example
}

func (r *configReader) geo(v *document.Value) {
	r.table(v, keys{"database": func(v *document.Value) {
		if v.Kind == document.List {
			r.each(document.List, r.geoDatabase)(v)
		} else {
			r.geoDatabase(v)
		}
	}})
}

func (r *configReader) geoDatabase(v *document.Value) {
	if path := r.path(v).path; r.outside.GeoDatabase == "" {
		r.outside.GeoDatabase = path
	} else {
		r.outside.MoreGeoDatabases = append(r.outside.MoreGeoDatabases, path)
	}
}

func (r *configReader) logFile(v *document.Value) {
	if r.outside.LogFiles == nil {
		r.outside.LogFiles = map[string]string{}
	}
	r.outside.LogFiles[v.Key] = r.path(v).path
}

// severity leaves the rule's name to package lint, which knows the rules.
func (r *configReader) severity(v *document.Value) {
	setting := RuleSeverity{Rule: v.Key, Span: v.KeySpan}
	if r.is(v, document.String) && setting.Severity.UnmarshalText([]byte(v.Text)) != nil {
		r.unknown(v.Span, "severity", v.Text, []string{"off", "note", "warning", "error"})
	}
	r.outside.Severities = append(r.outside.Severities, setting)
}

func (r *configReader) style(v *document.Value) {
	r.table(v, keys{
		"indent": func(v *document.Value) { r.Fmt.Indent = r.indent(v) },
		"width":  func(v *document.Value) { r.Fmt.Width = r.integer(v, 20, 10000) },
	})
}

// indentTab is the formatter's Tab.
const indentTab = -'\t'

func (r *configReader) indent(v *document.Value) int {
	if v.Kind != document.String {
		return r.integer(v, 1, 16)
	}
	if v.Text != "tab" && v.Text != "\t" {
		r.errors = append(r.errors, configError(v.Span, `indent must be a number from 1 to 16, or "tab"`))
	}
	return indentTab
}

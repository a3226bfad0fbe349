package project

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/internal/ascii"
	"github.com/vcl/vcl/parse/project/internal/document"
	"github.com/vcl/vcl/parse/source"
)

// A configReader fills a Config, and collects every mistake on the way.
type configReader struct {
	*Config
	dir    string
	errors diag.List
}

// keys maps each key of a table to what reads its value.
type keys map[string]func(*document.Value)

// errorf reports a mistake. The result is for adding help, at once.
func (r *configReader) errorf(span source.Span, format string, args ...any) *diag.Diagnostic {
	r.errors = append(r.errors, configError(span, format, args...))
	return &r.errors[len(r.errors)-1]
}

func configError(span source.Span, format string, args ...any) diag.Diagnostic {
	return diag.Diagnostic{Severity: diag.Error, Rule: ruleConfig, Span: span, Message: fmt.Sprintf(format, args...)}
}

// unknown reports a word that is not one of known. The suggestion is part of
// the message, so that it survives the one-line form.
func (r *configReader) unknown(span source.Span, what, word string, known []string) *diag.Diagnostic {
	d := r.errorf(span, "unknown %s %q", what, word)
	if near := diag.Nearest(word, slices.Values(known)); near != "" {
		d.Message += fmt.Sprintf(": did you mean %q?", near)
	} else if len(known) < 20 {
		d.Help = "use one of " + strings.Join(known, ", ")
	}
	return d
}

// is reports whether v has the kind, and complains if not.
func (r *configReader) is(v *document.Value, kind document.Kind) bool {
	if v.Kind != kind {
		r.errorf(v.Span, "%s must be %s, not %s", v.Key, kind, v.Kind)
	}
	return v.Kind == kind
}

// items returns what a table or a list holds.
func (r *configReader) items(v *document.Value, kind document.Kind) []*document.Value {
	if !r.is(v, kind) {
		return nil
	}
	return v.Items
}

func (r *configReader) table(v *document.Value, known keys) {
	for _, field := range r.items(v, document.Table) {
		if read := known[field.Key]; read != nil {
			read(field)
			continue
		}
		d := r.unknown(field.KeySpan, "key", field.Key, slices.Sorted(maps.Keys(known)))
		if v.Key != "" && r.topLevel()[field.Key] != nil && field.Kind != document.Table {
			d.Help = fmt.Sprintf("move %s above the first [table], where it belongs to the whole file", field.Key)
		}
	}
}

// each reads every item of a table or a list.
func (r *configReader) each(kind document.Kind, read func(*document.Value)) func(*document.Value) {
	return func(v *document.Value) {
		for _, item := range r.items(v, kind) {
			read(item)
		}
	}
}

// text returns a string that is not empty, or "" after a complaint.
func (r *configReader) text(v *document.Value) string {
	if !r.is(v, document.String) {
		return ""
	}
	if v.Text == "" {
		r.errorf(v.Span, "%s is empty", v.Key)
	}
	return v.Text
}

// scalar returns the string form of a string, a number or a Boolean.
func (r *configReader) scalar(v *document.Value) string {
	if v.Kind == document.Table || v.Kind == document.List {
		d := r.errorf(v.Span, "%s must be a string, not %s", v.Key, v.Kind)
		if v.Kind == document.Table {
			d.Help = "put a key that holds a dot in quotes"
		}
	}
	return v.Text
}

func (r *configReader) integer(v *document.Value, least, most int) int {
	if !r.is(v, document.Integer) {
		return 0
	}
	n, err := strconv.Atoi(v.Text)
	if err != nil || n < least || n > most {
		r.errorf(v.Span, "%s must be from %d to %d", v.Key, least, most)
	}
	return n
}

func (r *configReader) path(v *document.Value) pathSetting {
	return pathSetting{resolve(r.dir, r.text(v)), v.Span}
}

// name returns a key that VCL will use as a name.
func (r *configReader) name(v *document.Value) string {
	if !isName(v.Key) {
		r.errorf(v.KeySpan, "%q cannot be a name in VCL", v.Key).Help = "use letters, digits and underscores"
	}
	return v.Key
}

func isName(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return r != '_' && r != '-' && r != '.' && !ascii.IsAlphanumeric(r)
	})
}

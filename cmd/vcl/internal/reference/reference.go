// Package reference puts the catalogue of package builtin into sentences, for
// "vcl explain", the console and the editor's hover.
package reference

import (
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
)

// An Entry describes a function, a variable or a header.
type Entry struct {
	// Heading is code: a signature, or a name and its type.
	Heading string
	// Paragraphs are plain text, with `code` between backquotes.
	Paragraphs []string
}

func newEntry(heading string, paragraphs ...string) Entry {
	return Entry{heading, slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" })}
}

// Lookup returns all that is called name. A header may be named with or without its message.
func Lookup(name string) (entries []Entry) {
	if f := builtin.LookupFunction(strings.TrimSuffix(name, "()")); f != nil {
		entries = append(entries, Function(f))
	}
	if entry, ok := Variable(name); ok {
		entries = append(entries, entry)
	}
	if h := builtin.LookupSpecialHeader(name); h != nil {
		entries = append(entries, newEntry(h.Name,
			labelled("In a request: ", h.Request), labelled("In a response: ", h.Response), protection(h.Name)))
	}
	return entries
}

// Names yields the name of every function, variable and special header.
func Names() iter.Seq[string] {
	var names []string
	for f := range builtin.Functions() {
		names = append(names, f.Name)
	}
	for v := range builtin.Variables() {
		names = append(names, v.Name)
	}
	for h := range builtin.SpecialHeaders() {
		names = append(names, h.Name)
	}
	return slices.Values(names)
}

// Function describes f.
func Function(f *builtin.Function) Entry {
	var scope string
	if f.Scope != builtin.Everywhere {
		scope = "Allowed in " + States(f.Scope) + "."
	}
	return newEntry(f.Signature(), deprecation(f.Deprecated, f.Successor), f.Doc, scope, locally(f.Approximation))
}

// Variable describes the variable that a word such as req.http.Cookie:id names.
func Variable(word string) (Entry, bool) {
	name, _, _ := strings.Cut(word, ":")
	v, member := builtin.LookupVariable(strings.Replace(name, "{N}", "0", 1))
	if v == nil {
		return Entry{}, false
	}
	doc, access := v.Doc, describeAccess(v.Read, v.Write)
	if prefix, isHeader := strings.CutSuffix(v.Name, ".http.{NAME}"); isHeader {
		message, _ := builtin.LookupMessage(prefix)
		if h := builtin.LookupSpecialHeader(member); h != nil && h.Doc(message) != "" {
			doc = h.Doc(message)
		}
		if builtin.IsProtected(member) {
			access = "Read in " + States(v.Read) + ". " + protection(member)
		}
	}
	heading := word + " " + v.Type.String()
	return newEntry(heading, deprecation(v.Deprecated, v.Successor), doc, access, locally(v.Approximation)), true
}

func describeAccess(read, write builtin.Scope) string {
	switch {
	case read == write:
		return "Read and set in " + States(read) + "."
	case write == 0:
		return "Read in " + States(read) + ". It cannot be set."
	case read == 0:
		return "Set in " + States(write) + ". It cannot be read."
	}
	return "Read in " + States(read) + ". Set in " + States(write) + "."
}

func protection(header string) string {
	if builtin.IsProtected(header) {
		return "It is protected: VCL cannot set or unset it."
	}
	return ""
}

func deprecation(deprecated bool, successor string) string {
	switch {
	case successor != "":
		return "Deprecated: use `" + successor + "`."
	case deprecated:
		return "Deprecated."
	}
	return ""
}

func locally(approximation string) string { return labelled("Run locally: ", approximation) }

func labelled(label, text string) string {
	if text == "" {
		return ""
	}
	return label + text
}

// States lists the subroutines of a scope.
func States(scope builtin.Scope) string {
	switch scope {
	case 0:
		return "no state"
	case builtin.Everywhere:
		return "every state"
	}
	return "`" + strings.ReplaceAll(scope.String(), ", ", "`, `") + "`"
}

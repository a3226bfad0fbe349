package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/parse/diag"
)

// explainBuiltin describes a function, a variable or a special header, or lists
// a family of them such as "querystring". It returns "" for any other name.
func explainBuiltin(name string, out *terminal) string {
	var blocks []string
	for _, entry := range reference.Lookup(name) {
		blocks = append(blocks, out.paint(diag.Strong, diag.Printable(entry.Heading)))
		for _, paragraph := range entry.Paragraphs {
			blocks = append(blocks, wrapWords(strings.ReplaceAll(paragraph, "`", ""), proseWidth))
		}
	}
	if blocks != nil {
		return strings.Join(blocks, "\n\n") + "\n"
	}
	var list strings.Builder
	for _, member := range slices.Compact(slices.Sorted(reference.Names())) {
		if strings.HasPrefix(member, strings.TrimRight(name, ".*")+".") {
			for _, entry := range reference.Lookup(member) {
				fmt.Fprintln(&list, entry.Heading)
			}
		}
	}
	return list.String()
}

// unknownBuiltin returns the error for a name that seems meant as a function's,
// a variable's or a header's, and otherwise nil.
func unknownBuiltin(name string) error {
	if near := diag.Nearest(name, reference.Names()); near != "" {
		return fmt.Errorf("there is nothing called %q; did you mean %s?", name, near)
	}
	if strings.ContainsAny(name, "._") {
		return fmt.Errorf(`there is no function or variable %q; "vcl explain std" lists a family of them`, name)
	}
	return nil
}

const proseWidth = 80

func wrapWords(text string, width int) string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(" ")+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

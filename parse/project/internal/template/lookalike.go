package template

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// This file knows two things that look like templates and are not: log formats,
// and text that the VCL replaces while it runs.

var logDirective = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`%\{[^\n]+\}[VioCt]\b|%>s|%h %l`)
})

// isLogFormat reports whether a file is the format of a logging endpoint, which
// teams keep beside their VCL and under its extension.
func isLogFormat(file *source.File) bool {
	if !strings.Contains(file.Text, "%") || !logDirective().MatchString(file.Text) {
		return false
	}
	tree, _ := parse.File(file)
	hasVCL := slices.ContainsFunc(tree.Nodes, func(node parse.Node) bool {
		switch node.(type) {
		case *parse.BadStmt, *parse.BlockStmt, *parse.LabelStmt, *parse.ExprStmt:
			return false // JSON's braces and key=value pairs can pass for these
		}
		return true
	})
	return !hasVCL && !strings.HasSuffix(strings.TrimSpace(file.Text), ";")
}

func logFormat(file *source.File) Result {
	result := blocked(file, &diag.Diagnostic{
		Severity: diag.Note, Rule: "syntax", Span: file.Line(1),
		Message: "this file is a log format, not VCL, and is not checked",
	})
	result.LogFormat = true
	return result
}

// withoutReplaced drops each placeholder whose whole text the file searches for
// with regsub or std.replace. It also returns all such texts.
func withoutReplaced(file *source.File, open []placeholder, sure evidence) ([]placeholder, []string) {
	replacesText := strings.Contains(file.Text, "regsub") || strings.Contains(file.Text, "std.replace")
	// A pattern such as \{\{name\}\} may be for a placeholder in another file.
	if !replacesText || len(open) == 0 && !strings.Contains(file.Text, `\{`) {
		return open, nil
	}
	replaced := searchedTexts(file)
	isReplaced := func(p placeholder) bool {
		return p.context != inCode && slices.Contains(replaced, file.Text[p.start:p.end])
	}
	// Terraform would leave no ${name} for the VCL to see.
	byTerraform := sure == certain || slices.ContainsFunc(open, func(p placeholder) bool {
		return p.syntax == terraformSyntax && !isReplaced(p) && !p.mayBeText()
	})
	return slices.DeleteFunc(open, func(p placeholder) bool {
		return isReplaced(p) && (p.syntax != terraformSyntax || !byTerraform)
	}), replaced
}

// searchedTexts returns the second arguments of the functions that replace text.
func searchedTexts(file *source.File) (texts []string) {
	type call struct {
		function string
		commas   int
	}
	calls, previous := []call{{}}, ""
	for token := range parse.Tokens(file) {
		text, current := file.Text[token.From:token.To], &calls[len(calls)-1]
		switch token.Kind {
		case parse.LeftParen:
			calls = append(calls, call{function: previous})
		case parse.RightParen:
			calls = calls[:max(len(calls)-1, 1)]
		case parse.Comma:
			current.commas++
		case parse.String, parse.LongString:
			text = text[strings.IndexByte(text, '"')+1 : strings.LastIndexByte(text, '"')]
			switch {
			case current.commas != 1:
			case strings.HasPrefix(current.function, "std.replace"):
				texts = append(texts, text)
			// As a pattern, ${name} matches nothing until it is filled in.
			case strings.HasPrefix(current.function, "regsub") && !strings.HasPrefix(text, "$"):
				texts = append(texts, strings.ReplaceAll(text, `\`, ""))
			}
		}
		previous = text
	}
	return texts
}

package lsp

import (
	"slices"
	"strings"
	"unicode"

	"go.lsp.dev/protocol"
)

// markdown joins the paragraphs that are not empty.
func markdown(paragraphs ...string) *protocol.MarkupContent {
	paragraphs = slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" })
	return &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: strings.Join(paragraphs, "\n\n")}
}

func codeBlock(code string) string { return "```vcl\n" + code + "\n```" }

// escape keeps text from becoming a link, an image, HTML or emphasis. An
// underscore within a word is harmless, and common in names.
func escape(text string) string {
	var out strings.Builder
	previous := ' '
	for _, r := range text { // bytes that are not UTF-8 become U+FFFD
		if strings.ContainsRune("\\`*[<&#~", r) || r == '_' && !isAlphanumeric(previous) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
		previous = r
	}
	return out.String()
}

func isAlphanumeric(r rune) bool {
	return r <= unicode.MaxASCII && unicode.In(r, unicode.Letter, unicode.Digit)
}

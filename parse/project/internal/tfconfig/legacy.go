package tfconfig

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// Terraform before 0.12 took syntax that HCL now refuses, and services of that
// age are still about. A file that does not parse is tried again after edits
// that keep every byte's offset, which is all that places are made from:
//
//	format = "%{req.url}V"        the brace is hidden, since it opens no directive
//	backend { a = 1, b = 2 }      commas and spaces between attributes become line ends
//	items { "/a" = "b" }          a block with quoted keys becomes items={ ... }
//	resource "a" "b"\n{           the line end becomes a space

// hiddenBrace takes the place of the brace in a %{ that is only text.
const hiddenBrace = "\x01"

// mayBeLegacy is false for a file that only a later provider could have read.
func mayBeLegacy(text string) bool {
	return !strings.Contains(text, "fastly_service_vcl") && !strings.Contains(text, "fastly_service_cdn")
}

func withoutDirectives(text string) []byte {
	return []byte(strings.ReplaceAll(text, "%{", "%"+hiddenBrace))
}

// modernized edits the blocks of text in place.
func modernized(text []byte) []byte {
	tokens, _ := hclsyntax.LexConfig(slices.Clone(text), "", hcl.InitialPos) // the parser reports the same
	replaceSpace := func(at int, with byte) {
		if at >= 0 && at < len(text) && (text[at] == ' ' || text[at] == '\t') {
			text[at] = with
		}
	}
	isBlock := []bool{true} // for each bracket that is open, and the file itself
	for i, token := range tokens {
		inBlock, start := isBlock[len(isBlock)-1], token.Range.Start.Byte
		switch token.Type {
		case hclsyntax.TokenOBrace:
			before := lastCode(tokens[:i])
			opensBlock := inBlock && (before.Type == hclsyntax.TokenIdent || before.Type == hclsyntax.TokenCQuote)
			if opensBlock && before.Type == hclsyntax.TokenIdent && hasQuotedKey(tokens[i+1:]) {
				replaceSpace(start-1, '=')
				opensBlock = false
			} else if opensBlock {
				copy(text[before.Range.End.Byte:], strings.Repeat(" ", start-before.Range.End.Byte))
				replaceSpace(start+1, '\n')
			}
			isBlock = append(isBlock, opensBlock)
		case hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenTemplateInterp:
			isBlock = append(isBlock, false)
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenTemplateSeqEnd:
			if inBlock {
				replaceSpace(start-1, '\n')
			}
			isBlock = isBlock[:max(len(isBlock)-1, 1)]
		case hclsyntax.TokenComma:
			if inBlock {
				text[start] = '\n'
			}
		case hclsyntax.TokenEqual:
			if i > 0 && tokens[i-1].Type == hclsyntax.TokenIdent {
				replaceSpace(tokens[i-1].Range.Start.Byte-1, '\n')
			}
		}
	}
	return text
}

func isLayout(token hclsyntax.Token) bool {
	return token.Type == hclsyntax.TokenNewline || token.Type == hclsyntax.TokenComment
}

func lastCode(tokens hclsyntax.Tokens) hclsyntax.Token {
	for _, token := range slices.Backward(tokens) {
		if !isLayout(token) {
			return token
		}
	}
	return hclsyntax.Token{}
}

// hasQuotedKey looks at the start of a body, as far as its first brace.
func hasQuotedKey(body hclsyntax.Tokens) bool {
	for i, token := range body {
		switch {
		case token.Type == hclsyntax.TokenOBrace || token.Type == hclsyntax.TokenCBrace:
			return false
		case token.Type == hclsyntax.TokenEqual && i > 0 && body[i-1].Type == hclsyntax.TokenCQuote:
			return true
		}
	}
	return false
}

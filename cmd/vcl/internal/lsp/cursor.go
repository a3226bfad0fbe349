package lsp

import (
	"slices"

	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A cursor is a place in a document, with what surrounds it. It goes by tokens,
// since the statement being typed has no tree yet.
type cursor struct {
	*analysis
	doc      *document
	programs []*check.Program // that the document is a part of
	// region is the VCL that pos is in: most often the whole document.
	region source.Span
	pos    source.Pos
	// token is the word, literal or comment that pos touches, or else empty at pos.
	token parse.Token
	// heading holds the words that open the declaration that pos is in, such as
	// "sub" and "vcl_recv", and depth how many braces are open.
	heading []string
	depth   int
	// statement holds the text of the statement's tokens before token.
	statement []string
	// afterDeclaration says that the file has a declaration before pos.
	afterDeclaration bool
}

// cursor returns nil for a place that is not in open VCL.
func (w *workspace) cursor(p protocol.TextDocumentPositionParams) *cursor {
	d := w.codeDocument(p.TextDocument)
	if d == nil {
		return nil
	}
	c := &cursor{analysis: &w.analysis, doc: d, programs: w.programsOf(d), pos: d.offset(p.Position)}
	for _, region := range w.regions(d) {
		if touches(region, c.pos) {
			c.region = region
		}
	}
	if c.region.File == nil {
		return nil
	}
	// The files of one script may belong to several services.
	c.programs = slices.DeleteFunc(c.programs, func(p *check.Program) bool {
		return !slices.ContainsFunc(filesOf(p), c.usesRegion)
	})
	c.token.Range = parse.Range{From: c.pos, To: c.pos}
	for token := range tokensIn(c.region) {
		if token.From > c.pos {
			break
		}
		if token.To >= c.pos && isOperand(token.Kind) {
			c.token = token
			break
		}
		if token.To <= c.pos && token.Kind != parse.Comment {
			c.advance(token)
		}
	}
	return c
}

// inRegion reports whether s was made from the VCL that the cursor is in.
func (c *cursor) inRegion(s source.Span) bool { return c.overlaps(c.doc, c.region, s) }

// usesRegion reports the same of any part of a file.
func (c *cursor) usesRegion(file *source.File) bool { return c.isMadeFrom(file, c.doc, c.region) }

func isOperand(kind parse.Kind) bool {
	operands := []parse.Kind{parse.Word, parse.Number, parse.String, parse.LongString, parse.Comment, parse.Illegal}
	return slices.Contains(operands, kind)
}

// advance takes account of a token that lies before the cursor.
func (c *cursor) advance(token parse.Token) {
	text := c.doc.file.Text[token.From:token.To]
	switch token.Kind {
	case parse.LeftBrace:
		// A declaration starts afresh, even after a block that was left open.
		if len(c.statement) > 1 && isDeclarationKeyword(c.statement[0]) {
			c.heading, c.depth, c.afterDeclaration = c.statement, 0, true
		}
		c.depth++
	case parse.RightBrace:
		if c.depth = max(c.depth-1, 0); c.depth == 0 {
			c.heading = nil
		}
	case parse.Semicolon:
	case parse.Illegal:
		// A template's directive on a line of its own is no part of a statement.
		if !c.startsLine(token.From) {
			c.statement = append(c.statement, text)
		}
		return
	case parse.Colon:
		if c.in("table") {
			c.statement = append(c.statement, text)
			return
		}
	default:
		// So does a statement, after one that lacks its ";".
		if text != "if" && c.startsLine(token.From) && (isStatementKeyword(text) || isDeclarationKeyword(text)) {
			c.statement = nil
		}
		c.statement = append(c.statement, text)
		return
	}
	c.statement = nil
}

func (c *cursor) startsLine(pos source.Pos) bool {
	text := c.doc.file.Text
	for pos > 0 && (text[pos-1] == ' ' || text[pos-1] == '\t') {
		pos--
	}
	return pos == 0 || text[pos-1] == '\n'
}

// in reports whether the cursor is within the braces of such a declaration.
func (c *cursor) in(keyword string) bool { return len(c.heading) > 0 && c.heading[0] == keyword }

func (c *cursor) inSub(name string) bool { return c.in("sub") && c.heading[1] == name }

// isOn reports whether the cursor touches the text that s was made from.
func (c *cursor) isOn(s source.Span) bool {
	at, ok := c.within(c.doc, s)
	return ok && touches(at, c.pos)
}

// after reports whether the statement so far is exactly these tokens.
func (c *cursor) after(tokens ...string) bool { return slices.Equal(c.statement, tokens) }

func (c *cursor) text() string { return c.doc.file.Text[c.token.From:c.token.To] }

// call returns the function whose arguments the cursor is among, and which of them it is at.
func (c *cursor) call() (name string, argument int) {
	closed := 0
	for i := len(c.statement) - 1; i > 0; i-- {
		switch text := c.statement[i]; {
		case text == ")":
			closed++
		case text == "(" && closed > 0:
			closed--
		case text == "(":
			return c.statement[i-1], argument
		case text == "," && closed == 0:
			argument++
		}
	}
	return "", 0
}

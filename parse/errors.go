package parse

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/parse/diag"
)

// A problem is what to say about a mistake. The zero problem says nothing.
type problem struct{ message, help string }

func problemf(format string, args ...any) problem {
	return problem{message: fmt.Sprintf(format, args...)}
}

// report records an error, unless its line has one: the second is mostly an
// echo of the first.
func (p *parser) report(at Range, what problem) {
	count := len(p.errors)
	if p.stopped {
		return
	}
	if count > 0 && p.file.Position(p.errors[count-1].Span.Start).Line == p.file.Position(at.From).Line {
		p.repeats++
		if p.repeats < maxErrors {
			return
		}
	}
	if count == maxErrors || p.repeats >= maxErrors {
		what = problemf("too many errors: the rest of the file is not read")
		p.stop()
	}
	p.errors = append(p.errors, diag.Diagnostic{
		Severity: diag.Error,
		Rule:     "syntax",
		Message:  what.message,
		Help:     what.help,
		Span:     p.file.Span(at.From, at.To),
	})
}

// fail reports an error and gives up on the present statement.
func (p *parser) fail(at Range, what problem) {
	p.report(at, what)
	panic(bailout{})
}

// failLimit gives up on the whole file.
func (p *parser) failLimit(format string, limit int) {
	what := problemf(format, limit)
	what.help = "move some of it to another subroutine, or to a table"
	p.report(p.tok.Range, what)
	p.stop()
	panic(bailout{})
}

func (p *parser) failExpected(what string) {
	p.reportExpected(what)
	panic(bailout{})
}

// reportExpected reports that the next token is not what should be there.
func (p *parser) reportExpected(what string) {
	if at, known := p.diagnoseToken(); known.message != "" {
		p.report(at, known)
		return
	}
	at := p.tok.Range
	if p.tok.Kind == EOF || p.startsLine() && !p.betweenItems() {
		at = p.lastCharacter() // the line before was left unfinished
	}
	p.report(at, problemf("expected %s, found %s", what, p.quote(p.tok)))
}

// betweenItems reports whether the last token completed something.
func (p *parser) betweenItems() bool {
	switch p.prev.Kind {
	case EOF, Semicolon, LeftBrace, RightBrace, Comma:
		return true
	}
	return false
}

func (p *parser) lastCharacter() Range { return Range{max(p.prev.To-1, 0), p.prev.To} }

// reportMissing reports a forgotten ";" or "," at the place where it belongs.
func (p *parser) reportMissing(sign Kind) {
	count := len(p.errors)
	p.report(p.lastCharacter(), problemf("expected %s after %s", sign.quoted(), p.quote(p.prev)))
	if len(p.errors) > count {
		p.errors[count].Label = "add " + sign.quoted() + " after this"
	}
}

// failAfterValue is failExpected for the token after a complete value, which
// is where operators from other languages turn up.
func (p *parser) failAfterValue(what string) {
	if known := p.diagnoseOperator(); known.message != "" {
		p.fail(p.tok.Range, known)
	}
	p.failExpected(what)
}

// failStatement reports that no statement starts with the next token.
func (p *parser) failStatement() {
	if p.adrift && (p.tok.Kind == RightBrace || isElse(p.word()) || p.startsClause()) {
		panic(bailout{})
	}
	at, known := p.diagnoseToken()
	if known.message == "" {
		known = p.diagnoseStatement()
	}
	p.fail(at, known)
}

// quote returns a token as messages show it.
func (p *parser) quote(tok Token) string {
	switch tok.Kind {
	case EOF:
		return "the end of the file"
	case String, LongString:
		return "a string"
	}
	return fmt.Sprintf("%q", clip(p.text(tok.Range)))
}

// landmark names the next token for a message that points somewhere else.
func (p *parser) landmark() string {
	if p.tok.Kind == EOF {
		return p.quote(p.tok)
	}
	return "the next " + p.quote(p.tok)
}

// clip shortens text to fit in a message.
func clip(text string) string {
	const longest = 60
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "..."
}

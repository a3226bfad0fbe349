package archive

import (
	"os"
	"regexp"
	"strings"

	"github.com/vcl/vcl/parse/source"
)

// A Command is a line of a script that does something.
type Command struct {
	Line int
	// Span leaves out the conditions before the command and a comment after it.
	Span    source.Span
	Negated bool
	// Conditions is the text before the command, such as "[linux] ".
	Conditions string
	// Words holds the command's name and then its arguments.
	Words []Word
}

// Name returns the command's name.
func (c Command) Name() string { return c.Words[0].Text }

// A Word is an argument, split off as testscript will split it.
type Word struct {
	Span source.Span
	// Text is without quotes, but with variables not yet expanded.
	Text string
	// Varies says that the word holds a variable.
	Varies bool
}

// IsCondition reports whether the word is in square brackets.
func (w Word) IsCondition() bool {
	return strings.HasPrefix(w.Text, "[") && strings.HasSuffix(w.Text, "]")
}

// Expand returns the word as testscript will pass it, given each variable's value.
func (w Word) Expand(value func(name string) string) string {
	expanded, _ := firstWord(w.Span, func(bare string) string { // it was read once already
		return os.Expand(bare, func(name string) string {
			if name, inPattern := strings.CutSuffix(name, "@R"); inPattern {
				return regexp.QuoteMeta(value(name))
			}
			return value(name)
		})
	})
	return expanded.Text
}

const separators = " \t\r#"

func (a *Archive) readCommands() error {
	for n := 1; n <= a.lines; n++ {
		words, err := split(a.Source.Line(n))
		if err != nil {
			return err
		}
		if len(words) == 0 {
			continue
		}
		first, last := words[0].Span, words[len(words)-1].Span
		for len(words) > 1 && words[0].IsCondition() {
			words = words[1:]
		}
		c := Command{Line: n, Span: a.Source.Span(words[0].Span.Start, last.End), Words: words}
		c.Conditions = a.Source.Text[first.Start:c.Span.Start]
		if len(words) > 1 && words[0].Text == "!" {
			c.Negated, c.Words = true, words[1:]
		}
		a.Commands = append(a.Commands, c)
	}
	return nil
}

func split(line source.Span) ([]Word, error) {
	var words []Word
	for {
		rest := strings.TrimLeft(line.Text(), " \t\r")
		if rest == "" || rest[0] == '#' {
			return words, nil
		}
		line.Start = line.End - source.Pos(len(rest))
		word, err := firstWord(line, func(bare string) string { return bare })
		if err != nil {
			return nil, err
		}
		words = append(words, word)
		line.Start = word.Span.End
	}
}

// firstWord passes the parts of the word that are outside quotes through expand.
func firstWord(line source.Span, expand func(bare string) string) (Word, error) {
	word, rest := Word{Span: line}, line.Text()
	var text strings.Builder
	for rest != "" && !strings.Contains(separators, rest[:1]) {
		if rest[0] != '\'' {
			end := strings.IndexAny(rest, separators+"'")
			if end < 0 {
				end = len(rest)
			}
			os.Expand(rest[:end], func(string) string { word.Varies = true; return "" })
			text.WriteString(expand(rest[:end]))
			rest = rest[end:]
			continue
		}
		quoted, after, closed := strings.Cut(rest[1:], "'")
		if !closed {
			line.Start = line.End - source.Pos(len(rest))
			return Word{}, refuse(line, "within single quotes, '' stands for one", "this quote is never closed")
		}
		text.WriteString(quoted)
		if rest = after; strings.HasPrefix(rest, "'") {
			text.WriteByte('\'')
		}
	}
	word.Text, word.Span.End = text.String(), line.End-source.Pos(len(rest))
	return word, nil
}

// Quote returns the word that stands for text, which must hold no line end.
func Quote(text string) string {
	if text != "" && !strings.ContainsAny(text, separators+`'"$`) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

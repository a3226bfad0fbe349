// Package console is "vcl eval" on a terminal: it reads VCL a line at a time and
// runs it on one request.
//
// Each entry is checked afresh as a snippet of the chosen state, together with
// what earlier entries declared. An entry with an error is forgotten.
package console

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// Options say what a console starts with.
type Options struct {
	Service *project.Service
	Request localserve.EvalRequest
	State   builtin.State
	// HistoryFile keeps the lines that were typed, unless it is empty.
	HistoryFile string
	// Paint colours text. Explain describes one of Fastly's names.
	Paint   func(diag.Role, string) string
	Explain func(name string) (string, error)
}

// entryName stands where a message would name a file.
const entryName = "<console>"

// A session is a console without its line editor.
type session struct {
	Options
	out    io.Writer
	engine *localserve.Console
	// accepted holds the entries so far, and program is the last of them, checked.
	accepted []*source.File
	program  *check.Program
	// unfinished holds the lines of an entry whose brackets are still open.
	unfinished string
	done       bool
}

// newSession fails with a [diag.List] if the service has errors.
func newSession(o Options) (*session, error) {
	s := &session{Options: o}
	return s, s.reset()
}

func (s *session) reset() (err error) {
	program, problems := check.SnippetIn(s.State, s.Service, source.New("", ""))
	if problems.Worst() == diag.Error {
		return errorsIn(problems)
	}
	s.accepted, s.program = nil, program
	s.engine, err = localserve.NewConsole(s.Request)
	return err
}

func errorsIn(problems diag.List) diag.List {
	return slices.DeleteFunc(problems, func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
}

func (s *session) prompt() string {
	if s.unfinished != "" {
		return strings.Repeat(".", len(s.State.String())) + "> "
	}
	return s.State.String() + "> "
}

// enter takes a line, and runs the entry if that completes it.
func (s *session) enter(line string) {
	text := s.unfinished + line
	s.unfinished = ""
	switch trimmed := strings.TrimSpace(text); {
	case trimmed == "":
	case trimmed == "help": // a newcomer does not know of the colon
		s.printError(s.command("help", nil))
	case trimmed == "quit" || trimmed == "exit":
		s.done = true
	case strings.HasPrefix(trimmed, ":"):
		words := strings.Fields(trimmed)
		s.printError(s.command(words[0][1:], words[1:]))
	case isUnfinished(text):
		s.unfinished = text + "\n"
	default:
		s.printError(s.run(source.New(entryName, withSemicolon(text))))
	}
}

func (s *session) run(entry *source.File) error {
	program, problems := check.SnippetIn(s.State, s.Service, entry, s.accepted...)
	if problems.Worst() == diag.Error {
		return errorsIn(problems)
	}
	result, err := s.engine.Run(program, s.State)
	if err != nil {
		return err
	}
	s.accepted, s.program = append(s.accepted, entry), program
	for _, problem := range problems {
		if problem.Rule == check.RuleRefused && problem.Span.File == entry {
			s.printError(problem) // it runs here, but Fastly would not take it
		}
	}
	for _, value := range result.Log {
		for line := range strings.SplitSeq(value, "\n") {
			fmt.Fprintln(s.out, diag.Printable(line))
		}
	}
	for _, remark := range result.Remarks {
		fmt.Fprintln(s.out, s.Paint(diag.Faint, diag.Printable(remark)))
	}
	return result.Stopped
}

func (s *session) printError(err error) {
	switch err := err.(type) { //nolint:errorlint // they are made here, and not wrapped
	case nil:
	case diag.List:
		for _, d := range err {
			s.printError(d)
		}
	case diag.Diagnostic:
		_ = diag.Printer{Paint: s.Paint}.Print(s.out, err) // the next read fails too
	default:
		fmt.Fprintln(s.out, s.Paint(diag.Failed, "error")+":", diag.Printable(err.Error()))
	}
}

const help = `Type an expression to see its value, or statements and declarations to run them.
The request, the locals and the captures last from one entry to the next.

  :state NAME     go on in another state, such as fetch
  :explain NAME   describe a function, a variable or a header
  :reset          start again with a new request
  :quit           leave, as Ctrl-D does

Tab completes a name. The arrow keys bring back earlier lines. Ctrl-C drops the entry.
`

func commandNames() []string { return []string{":explain", ":help", ":quit", ":reset", ":state"} }

func (s *session) command(name string, args []string) error {
	switch {
	case name == "help":
		fmt.Fprint(s.out, help)
	case name == "quit":
		s.done = true
	case name == "reset":
		return s.reset()
	case name == "state":
		state, err := ParseState(strings.Join(args, " "))
		if err == nil {
			s.State = state
		}
		return err
	case name == "explain" && len(args) == 1:
		text, err := s.Explain(args[0])
		fmt.Fprint(s.out, text)
		return err
	case name == "explain":
		return fmt.Errorf(":%s takes one name, such as beresp.ttl", name)
	default:
		return fmt.Errorf("there is no command :%s; use %s", name, strings.Join(commandNames(), ", "))
	}
	return nil
}

// ParseState reads "fetch" or "vcl_fetch".
func ParseState(name string) (builtin.State, error) {
	state, ok := builtin.LookupState(strings.TrimPrefix(strings.ToLower(name), "vcl_"))
	if !ok {
		return 0, fmt.Errorf("%q is not a state; choose from %s", name, strings.Join(stateNames(), ", "))
	}
	return state, nil
}

func stateNames() (names []string) {
	for state := range builtin.Everywhere.States() {
		names = append(names, state.String())
	}
	return names
}

// isUnfinished reports whether a bracket, a long string or a comment is left open.
func isUnfinished(text string) bool {
	open := 0
	for token := range parse.Tokens(source.New("", text)) {
		switch token.Kind {
		case parse.LeftBrace, parse.LeftParen:
			open++
		case parse.RightBrace, parse.RightParen:
			open--
		case parse.Illegal:
			rest := text[token.From:]
			return int(token.To) == len(text) && (strings.HasPrefix(rest, "{") || strings.HasPrefix(rest, "/*"))
		}
	}
	return open > 0
}

// withSemicolon ends a statement that was typed without one.
func withSemicolon(text string) string {
	var words []string
	var last parse.Token
	for token := range parse.Tokens(source.New("", text)) {
		if token.Kind != parse.Comment {
			words, last = append(words, text[token.From:token.To]), token
		}
	}
	if words == nil || last.Kind == parse.Semicolon || last.Kind == parse.RightBrace {
		return text
	}
	isStatement := words[0] != "if" && slices.Contains(reference.StatementKeywords(), words[0])
	f := builtin.LookupFunction(words[0])
	isVoidCall := f != nil && f.Result == builtin.Void
	if isStatement || isVoidCall || slices.Contains(words, ";") {
		return text[:last.To] + ";" + text[last.To:]
	}
	return text
}

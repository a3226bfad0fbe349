package console

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/vcl/vcl/parse/diag"
)

// Run reads entries from a terminal until the user leaves.
func Run(in, out *os.File, o Options) error {
	s, err := newSession(o)
	if err != nil {
		return err
	}
	usual, err := term.MakeRaw(int(in.Fd()))
	if err != nil {
		return fmt.Errorf("cannot edit lines on this terminal: %w", err)
	}
	defer term.Restore(int(in.Fd()), usual) //nolint:errcheck // nothing more can be done
	return s.interact(in, out, func() (width, height int) {
		width, height, _ = term.GetSize(int(out.Fd())) // zero if it is not known
		return cmp.Or(width, 80), cmp.Or(height, 24)
	})
}

func (s *session) interact(in io.Reader, out io.Writer, size func() (width, height int)) error {
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{keyboard{in}, out}, "")
	s.out = editor
	editor.History = loadHistory(s.HistoryFile, s.printError)
	editor.AutoCompleteCallback = func(line string, pos int, key rune) (string, int, bool) {
		switch key {
		case keyCancel:
			dropped := s.prompt() + line + "^C"
			s.unfinished = ""
			editor.SetPrompt(s.Paint(diag.Strong, s.prompt()))
			fmt.Fprintln(editor, dropped)
			return "", 0, true
		case '\t':
			width, _ := size()
			added := s.completeOrList(line[:pos], width)
			return line[:pos] + added + line[pos:], pos + len(added), true
		}
		return "", 0, false
	}
	fmt.Fprintln(editor, s.Paint(diag.Faint, "Type VCL, or :help. Ctrl-D leaves."))
	for !s.done {
		editor.SetPrompt(s.Paint(diag.Strong, s.prompt()))
		if err := editor.SetSize(size()); err != nil {
			return err
		}
		line, err := editor.ReadLine()
		if errors.Is(err, io.EOF) {
			_, err = io.WriteString(out, "\r\n")
			return err
		} else if err != nil && !errors.Is(err, term.ErrPasteIndicator) {
			return err
		}
		s.enter(line)
	}
	return nil
}

// completeOrList returns what all completions of typed would add. If that is nothing, it lists them.
func (s *session) completeOrList(typed string, width int) string {
	word, choices := s.complete(typed)
	if word == "" && strings.TrimSpace(typed) == "" {
		return "  " // an indent, as in pasted code
	}
	if len(choices) == 0 {
		return ""
	}
	added := commonPrefix(choices)[len(word):]
	if added == "" && len(choices) > 1 {
		fmt.Fprint(s.out, listing(word, choices, width))
	}
	return added
}

// The line editor takes Ctrl-C for the end of the input. A keyboard hands it
// Ctrl-G instead, which it leaves to the console.
const (
	keyInterrupt = 'C' - '@'
	keyCancel    = 'G' - '@'
)

type keyboard struct{ io.Reader }

func (k keyboard) Read(keys []byte) (int, error) {
	if len(keys) == 0 {
		// An escape sequence with no end has filled the editor's buffer, and it
		// would ask for no keys for ever. Nothing more can be read, so the console ends.
		return 0, io.EOF
	}
	n, err := k.Reader.Read(keys)
	for i, key := range keys[:n] {
		if key == keyInterrupt {
			keys[i] = keyCancel
		}
	}
	return n, err
}

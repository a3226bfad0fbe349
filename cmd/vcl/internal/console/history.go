package console

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

const maxHistory = 1000

// A history is the lines that were typed, oldest first, and the file that keeps them.
type history struct {
	lines      []string
	path       string // or empty
	printError func(error)
}

func loadHistory(path string, printError func(error)) *history {
	h := &history{path: path, printError: printError}
	text, _ := os.ReadFile(path) // there is none the first time, and saving reports any other trouble
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); line != "" && !strings.ContainsFunc(line, unicode.IsControl) {
			h.lines = append(h.lines, line)
		}
	}
	if excess := len(h.lines) - maxHistory; excess > 0 {
		h.lines = slices.Delete(h.lines, 0, excess)
		h.save(os.O_TRUNC, h.lines...)
	}
	return h
}

func (h *history) Len() int          { return len(h.lines) }
func (h *history) At(age int) string { return h.lines[len(h.lines)-1-age] }

// Add leaves out a repeat. As in a shell, a line that starts with a space is not saved.
func (h *history) Add(line string) {
	if strings.TrimSpace(line) == "" || h.Len() > 0 && h.At(0) == line {
		return
	}
	if h.lines = append(h.lines, line); line[0] != ' ' {
		h.save(os.O_APPEND, line)
	}
}

// save writes a file that only its owner can read, since a line may hold a key.
func (h *history) save(mode int, lines ...string) {
	if h.path == "" {
		return
	}
	_ = os.MkdirAll(filepath.Dir(h.path), 0o700) // opening the file fails too
	file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_CREATE|mode, 0o600)
	if err == nil {
		_, err = file.WriteString(strings.Join(lines, "\n") + "\n")
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		h.path = ""
		h.printError(fmt.Errorf("the history will not be saved: %w", err))
	}
}

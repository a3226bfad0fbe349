// Package sheet reads rows of CSV and TSV, in the forms that spreadsheets save.
package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/vcl/vcl/parse/source"
)

// A Row is a line that holds something, without the empty cells at its end.
type Row struct {
	// Line is where the row starts, counting from 1.
	Line  int
	Cells []string
}

// An Error is a mistake on one line.
type Error struct {
	Line    int
	Problem string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Problem) }

// Plain returns a file's text as UTF-8 with LF line ends and no byte-order
// mark. Excel's plain "CSV" is Windows-1252, and its "Macintosh" ends lines with CR.
func Plain(text string) string {
	if text = strings.TrimPrefix(text, source.ByteOrderMark); !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning there
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
}

// Read returns the rows of a file's [Plain] text. Its error is an [*Error].
func Read(name, text string) ([]Row, error) {
	separator := separatorOf(name, text)
	if first, rest, _ := strings.Cut(text, "\n"); len(first) == len("sep=;") && strings.HasPrefix(first, "sep=") {
		separator, text = first[len(first)-1], "\n"+rest // Excel's hint
	}
	rows, err := readQuoted(text, separator)
	if err != nil && separator == '\t' {
		// Excel quotes in TSV too, but Google Sheets leaves every quote as it is.
		rows, err = readBare(text), nil
	}
	for i := range rows {
		cells := rows[i].Cells
		for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
			cells = cells[:len(cells)-1]
		}
		rows[i].Cells = cells
	}
	return slices.DeleteFunc(rows, func(r Row) bool { return len(r.Cells) == 0 }), err
}

// separatorOf goes by the first line, since a ".csv" has semicolons wherever
// the decimal mark is a comma.
func separatorOf(name, text string) byte {
	first, _, _ := strings.Cut(strings.TrimLeft(text, "\n"), "\n")
	var unquoted strings.Builder
	for i, part := range strings.Split(first, `"`) {
		if i%2 == 0 {
			unquoted.WriteString(part)
		}
	}
	switch line := unquoted.String(); {
	case strings.EqualFold(filepath.Ext(name), ".tsv") || strings.Contains(line, "\t"):
		return '\t'
	case strings.Count(line, ";") > strings.Count(line, ","):
		return ';'
	}
	return ','
}

func readQuoted(text string, separator byte) (rows []Row, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = rune(separator), -1
	reader.TrimLeadingSpace = separator != '\t' // as people type it: a, b
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if mistake, ok := errors.AsType[*csv.ParseError](err); ok {
			const problem = `a quote is out of place; put the whole cell in quotes, and double each " in it`
			return nil, &Error{mistake.StartLine, problem}
		} else if err != nil {
			return nil, &Error{1, fmt.Sprintf("%q cannot separate cells", separator)}
		}
		line, _ := reader.FieldPos(0)
		rows = append(rows, Row{line, cells})
	}
}

func readBare(text string) (rows []Row) {
	for i, line := range strings.Split(text, "\n") {
		rows = append(rows, Row{i + 1, strings.Split(line, "\t")})
	}
	return rows
}

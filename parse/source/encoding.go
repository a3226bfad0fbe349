package source

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// An Encoding is how a file's text is saved. The zero Encoding saves it byte
// for byte, which covers UTF-8 and Latin-1. The others are UTF-16, as Windows
// PowerShell writes it, and UTF-32, which is recognised only to be refused.
type Encoding struct {
	unitSize  int // in bytes: 0, 2 or 4
	bigEndian bool
	marked    bool // it opens with a byte-order mark
}

// EncodingOf tells the encoding of data from its first four bytes. Without a
// byte-order mark, the zero halves of ASCII characters give UTF-16 away.
func EncodingOf(data string) Encoding {
	switch {
	case strings.HasPrefix(data, "\xff\xfe\x00\x00"), strings.HasPrefix(data, "\x00\x00\xfe\xff"):
		return Encoding{unitSize: 4}
	case strings.HasPrefix(data, "\xff\xfe"), strings.HasPrefix(data, "\xfe\xff"):
		return Encoding{unitSize: 2, bigEndian: data[0] == 0xfe, marked: true}
	case len(data) < 4:
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return Encoding{unitSize: 2}
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return Encoding{unitSize: 2, bigEndian: true}
	}
	return Encoding{}
}

// Decode returns the text that data holds. UTF-16 becomes UTF-8, without its
// byte-order mark. Data that [Encoding.Encode] could not give back is refused.
func (e Encoding) Decode(data string) (string, error) {
	switch e.unitSize {
	case 0:
		return data, nil
	case 4:
		return "", errors.New("it is saved as UTF-32; save it as UTF-8")
	}
	if e.marked {
		data = data[min(2, len(data)):]
	}
	var text strings.Builder
	text.Grow(len(data) / 2)
	for data != "" {
		r, size := e.firstRune(data)
		if size == 0 {
			line := strings.Count(text.String(), "\n") + 1
			return "", fmt.Errorf("it is saved as UTF-16, but line %d has half a character; save it as UTF-8", line)
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String(), nil
}

// firstRune returns the character that opens UTF-16 data and its size in bytes,
// which is 0 if it is not whole.
func (e Encoding) firstRune(data string) (r rune, size int) {
	unit := func(at int) rune {
		if e.bigEndian {
			return rune(data[at])<<8 | rune(data[at+1])
		}
		return rune(data[at+1])<<8 | rune(data[at])
	}
	if len(data) >= 2 && !utf16.IsSurrogate(unit(0)) {
		return unit(0), 2
	}
	if len(data) >= 4 {
		if r := utf16.DecodeRune(unit(0), unit(2)); r != utf8.RuneError {
			return r, 4
		}
	}
	return 0, 0
}

// Encode returns text as it is to be saved.
func (e Encoding) Encode(text string) string {
	if e.unitSize != 2 {
		return text
	}
	var order binary.AppendByteOrder = binary.LittleEndian
	if e.bigEndian {
		order = binary.BigEndian
	}
	if e.marked {
		text = ByteOrderMark + text
	}
	data := make([]byte, 0, 2*len(text))
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

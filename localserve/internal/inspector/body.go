package inspector

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/andybalholm/brotli"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/diag"
)

// A body is as much of one as the page shows.
type body struct {
	Size int64 `json:"size"`
	// Text is empty for a body that is not text, or that was not kept.
	Text string `json:"text"`
	// Remark says how Text differs from the body, if it does.
	Remark string `json:"remark"`
}

// showBody takes the start of a body that had size bytes in all.
func showBody(start []byte, size int64, h message.Header) body {
	b := body{Size: max(size, int64(len(start)))}
	if b.Size > 0 && len(start) == 0 {
		b.Remark = "not kept"
		return b
	}
	var remarks []string
	cut := int64(len(start)) < b.Size
	coding := h.Get(message.NewName("Content-Encoding"))
	if decoded := decode(start, coding); len(decoded) > 0 {
		start, remarks = decoded, append(remarks, "decoded from "+coding)
	}
	if cut || len(start) > maxBody {
		start, remarks = withoutSplitRune(start[:min(len(start), maxBody)]), append(remarks, "only its start is shown")
	}
	if !utf8.Valid(start) || bytes.IndexByte(start, 0) >= 0 {
		b.Remark = "not text"
		return b
	}
	var lines []string
	for line := range strings.Lines(string(start)) {
		lines = append(lines, diag.Printable(strings.TrimRight(line, "\r\n")))
	}
	b.Text, b.Remark = strings.Join(lines, "\n"), strings.Join(remarks, "; ")
	return b
}

// decode returns up to one byte more than is shown, or nothing if it cannot.
func decode(data []byte, coding string) []byte {
	var plain io.Reader
	switch coding {
	case "gzip":
		reader, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil
		}
		plain = reader
	case "br":
		plain = brotli.NewReader(bytes.NewReader(data))
	default:
		return nil
	}
	decoded, _ := io.ReadAll(io.LimitReader(plain, maxBody+1)) // the data may have been cut anywhere
	return decoded
}

func withoutSplitRune(text []byte) []byte {
	for range utf8.UTFMax - 1 {
		if r, size := utf8.DecodeLastRune(text); r == utf8.RuneError && size == 1 {
			text = text[:len(text)-1]
		}
	}
	return text
}

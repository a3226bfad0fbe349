package vm

import "strings"

const blanks = " \t"

// separator returns what stands between the header's subfields.
func (h *header) separator() byte {
	if strings.EqualFold(h.name.String(), "Cookie") {
		return ';'
	}
	return ','
}

func (h *header) subfield(key string) expr[String] {
	separator := h.separator()
	return func(c *Context) String { return findItem(h.get(c).Text, key, separator).value }
}

func (h *header) setSubfield(c *Context, key, value string) {
	separator, between, equals := h.separator(), ",", "="
	switch value = firstLine(value); {
	case value == "":
		equals = ""
	case separator == ',' && strings.ContainsAny(value, blanks+`=@()[]{}?/\;:'<>,`):
		value = c.concat(`"`, strings.ReplaceAll(value, `"`, `\"`), `"`)
	}
	others := withoutItem(h.get(c).Text, key, separator)
	if others == "" {
		between = ""
	} else if separator == ';' {
		between = "; "
	}
	h.set(c, text(c.concat(others, between, key, equals, value)))
}

func (h *header) unsetSubfield(c *Context, key string) {
	list := h.get(c).Text
	if others := withoutItem(list, key, h.separator()); others != list {
		h.set(c, textIf(others, others != ""))
	}
}

// An item is a subfield, and the text on either side of it.
type item struct {
	value         String
	before, after string
}

// findItem returns the first item with that key. As on Fastly, the search
// takes no notice of quotes.
func findItem(list, key string, separator byte) item {
	for rest := list; key != ""; {
		rest = strings.TrimLeft(rest, blanks)
		if hasPrefixFold(rest, key) {
			if value, after, ok := cutValue(rest[len(key):], separator); ok {
				return item{text(value), list[:len(list)-len(rest)], after}
			}
		}
		next := strings.IndexByte(rest, separator)
		if next < 0 {
			break
		}
		rest = rest[next+1:]
	}
	return item{}
}

// cutValue reads what follows a key. It fails if that is more of a longer key.
func cutValue(s string, separator byte) (value, after string, ok bool) {
	if s != "" && s[0] == separator {
		return "", s[1:], true
	}
	if s = strings.TrimLeft(s, blanks); s == "" || s[0] == separator {
		return "", pastSeparator(s, separator), true
	}
	if s[0] != '=' {
		return "", "", false
	}
	if s = s[1:]; separator != ' ' {
		s = strings.TrimLeft(s, blanks)
	}
	if end := closingQuote(s); end > 0 {
		return strings.ReplaceAll(s[1:end], `\"`, `"`), pastSeparator(s[end:], separator), true
	}
	end := 0
	for end < len(s) && s[end] != separator && s[end] != ' ' && s[end] != '\t' {
		end++
	}
	return s[:end], pastSeparator(s[end:], separator), true
}

// closingQuote returns where the quoted string that opens s ends, or 0.
func closingQuote(s string) (end int) {
	if !strings.HasPrefix(s, `"`) {
		return 0
	}
	for i := 1; i < len(s); i++ {
		if s[i] == '"' {
			if end = i; s[i-1] != '\\' {
				break
			}
		}
	}
	return end
}

func pastSeparator(s string, separator byte) string {
	if i := strings.IndexByte(s, separator); i >= 0 {
		return s[i+1:]
	}
	return ""
}

func withoutItem(list, key string, separator byte) string {
	found := findItem(list, key, separator)
	if !found.value.Set {
		return list
	}
	if after := strings.TrimLeft(found.after, blanks); after != "" {
		return found.before + after
	}
	return strings.TrimRight(found.before, blanks+string(separator))
}

package memconn

import (
	"strings"

	"github.com/vcl/vcl/localserve/message"
)

// A SetCookie is one Set-Cookie line of a response.
type SetCookie struct {
	Name, Value string
	// Attributes is all that follows the first semicolon.
	Attributes string
}

// SetCookies returns the cookies that a response sets, in order.
func SetCookies(response message.Header) (cookies []SetCookie) {
	setCookie := message.NewName("Set-Cookie")
	for _, field := range response {
		pair, attributes, _ := strings.Cut(field.Value, ";")
		if name, value, named := strings.Cut(pair, "="); named && field.Name.Is(setCookie) {
			cookies = append(cookies, SetCookie{strings.TrimSpace(name), strings.TrimSpace(value), attributes})
		}
	}
	return cookies
}

// Attribute returns an attribute's value, which is empty for one such as Secure.
func (c SetCookie) Attribute(name string) (value string, found bool) {
	for attribute := range strings.SplitSeq(c.Attributes, ";") {
		if key, text, _ := strings.Cut(attribute, "="); strings.EqualFold(strings.TrimSpace(key), name) {
			value, found = strings.TrimSpace(text), true // the last one counts
		}
	}
	return value, found
}

package trace

import "strings"

// SplitLog splits "syslog SERVICE ENDPOINT :: TEXT", the line of a [Log] event.
// A line without that prefix has no endpoint.
func SplitLog(line string) (endpoint, text string) {
	prefix, text, ok := strings.Cut(line, " :: ")
	words := strings.SplitN(prefix, " ", 3)
	if !ok || len(words) < 3 || words[0] != "syslog" {
		return "", line
	}
	return strings.TrimSpace(words[2]), text
}

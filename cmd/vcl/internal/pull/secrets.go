package pull

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/vcl/vcl/parse/project"
)

// Secrets are told by the words around them. The notes name places, never values.
var (
	secretWord = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)secret|token|passw|credential|authoriz|hmac|salt|signature|` +
			`(api|access|private|signing|shared|auth)[-_ ]?key|(^|[^a-z])auth([^a-z]|$)`)
	})
	// opaqueString matches a literal that has no spaces but after a scheme, as keys do.
	opaqueString = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`"([\w-]+: )?((Basic|Bearer) )?[\w+=!@#$*-][\w+/=!@#$*.:-]{7,}\\?"`)
	})
)

// noteSecretsInCode names the lines that seem to hold a key, and makes their files private.
func (l *layout) noteSecretsInCode() {
	for i, file := range l.written {
		var numbers []string
		lines := strings.Split(file.Text, "\n")
		for n, line := range lines {
			context := line
			if file.Path == settingsName {
				// A header's name stands a few lines above its value, and a field's name is no value.
				context = strings.Join(lines[max(n-maxHeaderFields, 0):n+1], "\n")
				line = valueInSettings(line)
			}
			hasKey := secretWord().MatchString(context) && opaqueString().MatchString(line)
			if hasKey || strings.Contains(line, "PRIVATE KEY") {
				numbers = append(numbers, strconv.Itoa(n+1))
			}
		}
		if len(numbers) > 0 {
			l.note("%s may hold a secret, on line %s", file.Path, firstFew(numbers))
			l.written[i].Private = true
		}
	}
}

// maxHeaderFields is how far a header's source can be from its destination, in lines.
const maxHeaderFields = 6

// valueInSettings returns the part of a line of settings.json that may hold a
// literal: the VCL of a header or a condition, or a health check's header.
func valueInSettings(line string) string {
	field, value, isField := strings.Cut(strings.TrimSpace(line), `": "`)
	if !isField && strings.Contains(line, ": ") && !strings.Contains(line, `": `) {
		return line
	} else if field == `"source` || field == `"statement` {
		return value
	}
	return ""
}

// noteSecretsInDictionaries reports whether any item seems to be one.
func (l *layout) noteSecretsInDictionaries() (found bool) {
	var copied []string
	for _, d := range l.dictionaries {
		var keys []string
		for _, item := range d.items {
			if secretWord().MatchString(d.Name) || secretWord().MatchString(string(item.Key)) {
				keys = append(keys, strconv.Quote(string(item.Key)))
			}
		}
		if len(d.items) > 0 {
			copied = append(copied, d.Name)
		}
		// In a dictionary of tokens, the keys are the secrets.
		if len(keys) > 0 && secretWord().MatchString(d.Name) {
			l.note("dictionary %q may hold secrets, to judge by its name", d.Name)
		} else if len(keys) > 0 {
			l.note("dictionary %q may hold a secret, under %s", d.Name, firstFew(keys))
		}
		found = found || len(keys) > 0
	}
	if len(copied) > 0 {
		l.note("%s has the items of %s in plain text, and any may be secret: read it before you commit it",
			project.ConfigName, firstFew(copied))
	}
	return found
}

func firstFew(items []string) string {
	const most = 5
	if len(items) > most {
		return strings.Join(items[:most], ", ") + " and " + strconv.Itoa(len(items)-most) + " more"
	}
	return strings.Join(items, ", ")
}

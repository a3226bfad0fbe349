package scaffold

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/tomltext"
	"github.com/vcl/vcl/parse/project"
)

const header = "# What Fastly keeps outside the VCL.\n"

// A config is the text of a vcl.toml. It only ever gains lines and list items,
// so the user's values, order and comments stay as they are.
type config struct {
	path, text string
	// added says what is new, and refused what the user must add by hand.
	added, refused []string
}

// files returns the disk as it will be with the config saved.
func (c *config) files() *project.Files {
	return project.Disk().WithBuffers(map[string]string{c.path: c.text})
}

// insert puts text at an offset, unless TOML forbids it there, as it does a
// second table for one that the user wrote inline.
func (c *config) insert(at int, text, what string) {
	if at > 0 && c.text[at-1] != '\n' && strings.HasSuffix(text, "\n") {
		text = "\n" + text
	}
	if strings.Contains(c.text, "\r\n") {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	before := c.text
	c.text = before[:at] + text + before[at:]
	if _, err := project.FindConfig(c.files(), "", c.path); err != nil {
		c.text, c.refused = before, append(c.refused, what)
	} else {
		c.added = append(c.added, what)
	}
}

func (c *config) find(pattern string, args ...any) []int {
	return regexp.MustCompile(fmt.Sprintf(pattern, args...)).FindStringIndex(c.text)
}

// addKey adds a line above the first table, and above the comments that lead up to that.
func (c *config) addKey(line, what string) {
	at := len(c.text)
	if table := c.find(`(?m)(^[ \t]*\r?\n)?(^[ \t]*#.*\n)*^[ \t]*\[\[?[\w"'. -]+\]`); table != nil {
		at = table[0]
	}
	if strings.HasPrefix(c.text, header) {
		at = max(at, len(header))
	}
	c.insert(at, line+"\n", what)
}

// addItems adds to a list at the top level, or makes it.
func (c *config) addItems(key string, items []string, comment string) {
	if len(items) == 0 {
		return
	}
	list := strings.Join(items, ", ")
	// Added at the end, a folder cannot hide a file of the folders before it.
	old := c.find(`(?m)^%s\s*=\s*\[(\s*("[^"\n]*"|'[^'\n]*'|,|#.*\n))*`, key)
	switch {
	case old == nil:
		c.addKey(fmt.Sprintf("%s%s = [%s]", comment, key, list), key+" = ["+list+"]")
	case strings.ContainsAny(c.text[old[1]-1:old[1]], `"'`):
		c.insert(old[1], ", "+list, list+" in "+key)
	default:
		c.insert(old[1], " "+list, list+" in "+key)
	}
}

func (c *config) addTable(text, what string) { c.insert(len(c.text), "\n"+text+"\n", what) }

// addToTable adds lines under a table's header, or makes it.
func (c *config) addToTable(table, comment string, lines []string, what string) {
	if len(lines) == 0 {
		return
	}
	text := strings.Join(lines, "\n")
	if old := c.find(`(?m)^[ \t]*\[%s\].*\n?`, table); old != nil {
		c.insert(old[1], text+"\n", what)
	} else {
		c.addTable(comment+"["+table+"]\n"+text, what)
	}
}

// mentions reports whether the text has a name as a key, a table or a string. One in
// a comment counts: the user has turned it off, or has been told of it before.
func (c *config) mentions(name string) bool {
	name = regexp.QuoteMeta(strings.ToValidUTF8(name, "?"))
	return c.find(`(?m)["']%[1]s["']|\.%[1]s\]|^[# \t]*%[1]s\s*=`, name) != nil
}

// splitStyle returns the tables of a config that say how to lint and to format, and its other settings.
func splitStyle(text string) (style, rest string) {
	inStyle := false
	for line := range strings.Lines(text) {
		trimmed := strings.TrimSpace(line)
		if strings.HasPrefix(trimmed, "[") {
			inStyle = strings.HasPrefix(trimmed, "[lint") || strings.HasPrefix(trimmed, "[fmt")
		}
		if inStyle {
			style = cmp.Or(style, "\n") + line
		} else if trimmed != "" && trimmed[0] != '#' {
			rest += line
		}
	}
	return style, rest
}

// namesFiles reports whether the text of a config names any file of its service.
func namesFiles(text string) bool {
	return (&config{text: text}).find(`(?m)^\s*(main|settings|snippets|file)\s*=`) != nil
}

// load returns the service that a config names.
func load(c *config) (*project.Service, error) {
	services, err := project.Discover(c.files(), []string{c.path}, project.Options{})
	if err != nil {
		return nil, err
	}
	return services[0], nil
}

// declare adds the backends, dictionaries and ACLs.
func (c *config) declare(names outsideNames) {
	for _, name := range names.backends {
		table := "[backends." + tomltext.Key(name) + "]"
		text := table + "\nurl = \"http://127.0.0.1:3000\""
		if names.hasDefault {
			text += "\ndefault = false"
		}
		if !c.mentions(name) {
			c.addTable(text, table)
		}
	}
	for _, name := range names.dictionaries {
		if table := "[dictionaries." + tomltext.Key(name) + "]"; !c.mentions(name) {
			c.addTable(table, table)
		}
	}
	var lines, acls []string
	for _, name := range names.acls {
		if !c.mentions(name) {
			lines, acls = append(lines, tomltext.Key(name)+" = []"), append(acls, name)
		}
	}
	c.addToTable("acls", "", lines, strings.Join(acls, ", ")+" in [acls]")
}

// addMissingValues adds a line for each missing value. The lines are comments: a made-up
// value would pass for a real one, where lint knows a stand-in for what it is.
func (c *config) addMissingValues(values []project.MissingValue) {
	for _, table := range []string{"template", "replace"} {
		var lines, names []string
		for _, v := range values {
			key := tomltext.Key(v.Name)
			if v.Literal != (table == "replace") || slices.Contains(names, v.Name) {
				continue
			}
			if !c.mentions(v.Name) && !strings.Contains(c.text, key+" = "+v.Example) {
				lines, names = append(lines, "# "+key+" = "+v.Example), append(names, v.Name)
			}
		}
		const comment = "# Fill in a value, or { file = \"PATH\" }, and remove the #.\n"
		c.addToTable(table, comment, lines, "a draft of "+strings.Join(names, ", ")+" in ["+table+"]")
	}
}

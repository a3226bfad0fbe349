package pull

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/cmd/vcl/internal/tomltext"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
)

const settingsName = "settings.json"

// A Copy is a version of a service, as files.
type Copy struct {
	ID, Name string
	Version  int
	// Notes say what was left out, and what may be secret.
	Notes []string

	files []atomicfile.Change
}

// A layout turns a service into files, and a vcl.toml that names them.
type layout struct {
	*service
	written []atomicfile.Change
	config  strings.Builder
	// renamed maps an include statement to one that names the file as it is written.
	renamed map[string]string
}

func (s *service) layOut() *Copy {
	l := layout{service: s, renamed: map[string]string{}}
	l.line("# Written by: vcl pull %s", tomltext.Comment(s.id))
	l.addCustomVCL()
	l.line("settings = %s", tomltext.String(settingsName))
	l.add(settingsName, string(encode(s.settings)))
	l.addDomains()
	l.addBackends()
	l.addDictionaries()
	l.addACLs()
	l.addSnippets()
	if len(l.renamed) > 0 {
		l.line("\n# These files have names on Fastly that a disk does not take.\n[replace]")
		for _, statement := range slices.Sorted(maps.Keys(l.renamed)) {
			l.line("%s = %s", tomltext.String(statement), tomltext.String(l.renamed[statement]))
		}
	}
	l.noteSecretsInCode()
	l.written = append(l.written, atomicfile.Change{
		Path: project.ConfigName, Text: l.config.String(), Private: l.noteSecretsInDictionaries(),
	})
	return &Copy{ID: s.id, Name: s.name, Version: s.version, Notes: s.notes, files: l.written}
}

func (l *layout) line(format string, args ...any) { fmt.Fprintf(&l.config, format+"\n", args...) }

func (l *layout) add(path, text string) {
	l.written = append(l.written, atomicfile.Change{Path: path, Text: text})
}

// addCode writes VCL into folder, and returns the name by which it is included.
// The API's name may be anything, so the file's is made of safe characters, and
// differs from all others even on a disk that ignores case.
func (l *layout) addCode(folder, name, text string) string {
	const longest = 100
	base := sanitize(strings.TrimSuffix(name, ".vcl"), "-")
	base = cmp.Or(strings.TrimLeft(base[:min(len(base), longest)], "-"), "unnamed")
	if isDeviceName(base) {
		base += "_"
	}
	for stem, n := base, 2; ; stem, n = base+"_"+strconv.Itoa(n), n+1 {
		path := folder + "/" + stem + ".vcl"
		if !slices.ContainsFunc(l.written, func(f atomicfile.Change) bool { return strings.EqualFold(f.Path, path) }) {
			l.add(path, text)
			return stem
		}
	}
}

// isDeviceName reports whether Windows keeps a name for itself, whatever its extension.
func isDeviceName(name string) bool {
	return slices.Contains([]string{"con", "prn", "aux", "nul", "com", "lpt"},
		strings.TrimRight(strings.ToLower(name), "0123456789"))
}

// sanitize puts an underscore for each character but letters, digits and those of also.
func sanitize(name, also string) string {
	return strings.Map(func(r rune) rune {
		isAlphanumeric := r <= unicode.MaxASCII && unicode.In(r, unicode.Letter, unicode.Digit)
		if isAlphanumeric || strings.ContainsRune(also, r) {
			return r
		}
		return '_'
	}, name)
}

func (l *layout) addCustomVCL() {
	slices.SortStableFunc(l.files, func(a, b customVCL) int { return cmp.Compare(a.Name, b.Name) })
	hasMain := false
	for _, file := range l.files {
		stem := l.addCode("vcl", file.Name, file.Content)
		if file.Main.isTrue() && !hasMain {
			l.line("main = %s", tomltext.String("vcl/"+stem+".vcl"))
			hasMain = true
		}
		if stem != strings.TrimSuffix(file.Name, ".vcl") {
			l.redirectIncludes(file.Name, stem)
		}
	}
	if len(l.files) > 0 {
		l.line(`include = ["vcl"]`)
	}
}

func (l *layout) redirectIncludes(name, stem string) {
	name = regexp.QuoteMeta(strings.ToValidUTF8(strings.TrimSuffix(name, ".vcl"), "?"))
	statement, err := regexp.Compile(`include\s*"` + name + `(\.vcl)?"`)
	if err != nil {
		return // no VCL includes a name that is too long for a pattern
	}
	redirect := func(text string) {
		for _, found := range statement.FindAllString(text, -1) {
			l.renamed[found] = `include "` + stem + `"`
		}
	}
	for _, file := range l.files {
		redirect(file.Content)
	}
	for _, s := range l.snippets {
		redirect(s.Content)
	}
}

func (l *layout) addDomains() {
	var names []string
	for _, d := range l.domains {
		names = append(names, tomltext.String(d.Name))
	}
	if slices.Sort(names); len(names) > 0 {
		l.line("# With this line, other hosts are refused, localhost too:\n# domains = [%s]", strings.Join(names, ", "))
	}
}

func (l *layout) addBackends() {
	var backends []settings
	_ = json.Unmarshal(l.settings["backend"], &backends) // a service may have none
	seen := map[string]bool{}
	for _, b := range backends {
		if name := "F_" + sanitize(string(b.scalar("name")), ""); !seen[name] {
			seen[name] = true
			address := tomltext.Comment(string(b.scalar("address") + ":" + b.scalar("port")))
			l.line("\n[backends.%s]\n# This is %s. To point it elsewhere:", name, address)
			l.line(`# url = "http://127.0.0.1:3000"`)
		}
	}
}

func (l *layout) addDictionaries() {
	slices.SortStableFunc(l.dictionaries, func(a, b dictionary) int { return cmp.Compare(a.Name, b.Name) })
	for _, d := range l.dictionaries {
		l.line("\n[dictionaries.%s]", tomltext.Key(sanitize(d.Name, "")))
		if d.WriteOnly.isTrue() {
			l.line("# This dictionary is write-only: Fastly shows its items to nobody.")
			l.note("dictionary %q is write-only, so it is empty here: give it items in %s", d.Name, project.ConfigName)
		}
		// An item that is added during the pull moves another onto a second page.
		slices.SortStableFunc(d.items, func(a, b item) int { return cmp.Compare(a.Key, b.Key) })
		for _, item := range slices.CompactFunc(slices.Clone(d.items), func(a, b item) bool { return a.Key == b.Key }) {
			l.line("%s = %s", tomltext.Key(string(item.Key)), tomltext.String(string(item.Value)))
		}
	}
}

func (l *layout) addACLs() {
	slices.SortStableFunc(l.acls, func(a, b acl) int { return cmp.Compare(a.Name, b.Name) })
	if len(l.acls) > 0 {
		l.line("\n[acls]")
	}
	for _, a := range l.acls {
		var lines []string
		for _, e := range a.entries {
			lines = append(lines, e.line())
		}
		slices.Sort(lines)
		l.line("%s = [\n%s]", tomltext.Key(sanitize(a.Name, "")), strings.Join(slices.Compact(lines), ""))
	}
}

func (e entry) line() string {
	network, comment := string(e.IP), ""
	if e.Subnet != "" {
		network += "/" + string(e.Subnet)
	}
	if e.Negated.isTrue() {
		network = "!" + network
	}
	if e.Comment != "" {
		comment = " # " + tomltext.Comment(string(e.Comment))
	}
	return "  " + tomltext.String(network) + "," + comment + "\n"
}

func (l *layout) addSnippets() {
	slices.SortStableFunc(l.snippets, func(a, b snippet) int { return cmp.Compare(a.Name, b.Name) })
	for _, s := range l.snippets {
		stem := l.addCode("snippets", s.Name, s.Content)
		path := "snippets/" + stem + ".vcl"
		if _, isState := builtin.LookupState(s.Type); !isState && s.Type != "init" && s.Type != "none" {
			l.note("%s is not run, as its type %q is not modelled", path, s.Type)
			continue
		}
		l.line("\n[[snippets]]\nname = %s", tomltext.String(cmp.Or(s.Name, stem)))
		l.line("file = %s\ntype = %s", tomltext.String(path), tomltext.String(s.Type))
		if priority, err := strconv.ParseInt(string(s.Priority), 10, 32); err == nil {
			l.line("priority = %d", priority)
		}
	}
}

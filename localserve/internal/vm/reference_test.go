package vm

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/builtin"
)

var update = flag.Bool("update", false, "rewrite docs/functions.md and docs/variables.md")

const regenerate = "go test ./localserve/internal/vm -run TestReference -update"

func TestReference(t *testing.T) {
	for name, page := range map[string]string{"functions.md": functionsPage(), "variables.md": variablesPage()} {
		intro, err := os.ReadFile(filepath.Join("testdata", "intro-"+name))
		must(t, err)
		page = "<!-- Generated from parse/builtin by: " + regenerate + " -->\n\n" + string(intro) + page
		path := filepath.Join("..", "..", "..", "docs", name)
		if *update {
			must(t, os.WriteFile(path, []byte(page), 0o644))
		}
		if saved, err := os.ReadFile(path); err != nil || string(saved) != page {
			t.Errorf("docs/%s is stale; run %s", name, regenerate)
		}
	}
}

// A section takes the entries whose names start with one of its prefixes.
// The longest prefix wins.
type section struct{ title, prefixes string }

type entry struct{ name, row string }

func layOut(sections []section, head string, entries []entry) string {
	rows := make([][]string, len(sections))
	slices.SortFunc(entries, func(a, b entry) int {
		return strings.Compare(strings.ToLower(a.name), strings.ToLower(b.name))
	})
	for _, e := range entries {
		best, longest := 0, 0
		for i, s := range sections {
			for prefix := range strings.FieldsSeq(s.prefixes) {
				if strings.HasPrefix(e.name, prefix) && len(prefix) > longest {
					best, longest = i, len(prefix)
				}
			}
		}
		rows[best] = append(rows[best], e.row)
	}
	var contents []string
	var tables strings.Builder
	for i, s := range sections {
		contents = append(contents,
			fmt.Sprintf("[%s](#%s)", s.title, strings.ReplaceAll(strings.ToLower(s.title), " ", "-")))
		fmt.Fprintf(&tables, "\n## %s\n\n%s\n%s|\n%s",
			s.title, head, strings.Repeat("| --- ", strings.Count(head, "|")-1), strings.Join(rows[i], ""))
	}
	return "\n" + strings.Join(contents, " · ") + "\n" + tables.String()
}

func row(cells ...string) string {
	for i, c := range cells {
		cells[i] = strings.ReplaceAll(c, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

func states(scope builtin.Scope) string {
	switch missing := builtin.Everywhere &^ scope; {
	case missing == 0:
		return "all"
	case missing&(missing-1) == 0: // one state
		return "all but " + states(missing)
	}
	return strings.ReplaceAll(scope.String(), "vcl_", "")
}

// plain keeps Markdown from reading anything into a text but its code spans.
func plain(doc string) string {
	pieces := strings.Split(doc, "`")
	for i := 0; i < len(pieces); i += 2 {
		pieces[i] = strings.NewReplacer(`\`, `\\`, "<", "&lt;", "&", "&amp;", "*", `\*`).Replace(pieces[i])
	}
	return strings.Join(pieces, "`")
}

func describe(doc, approximation string, deprecated bool, successor string) string {
	doc = plain(doc)
	if successor != "" {
		doc += " **Deprecated:** use `" + successor + "`."
	} else if deprecated {
		doc += " **Deprecated.**"
	}
	if approximation != "" {
		doc += " **Approximated:** " + plain(approximation)
	}
	return doc
}

func functionsPage() string {
	var entries []entry
	for f := range builtin.Functions() {
		about := describe(f.Doc, f.Approximation, f.Deprecated, f.Successor)
		if f.Scope != builtin.Everywhere {
			about += " Runs in " + states(f.Scope) + "."
		}
		entries = append(entries, entry{f.Name, row("`"+f.Signature()+"`", about)})
	}
	return layOut([]section{
		{"Strings", ""},
		{"Numbers", "math. std.ato std.itoa std.strtof std.strtol"},
		{"Time", "time. strftime std.time std.integer2time parse_time_delta"},
		{"URLs and query strings", "querystring. boltsort. url"},
		{"Headers and cookies", "header. setcookie. subfield std.collect std.count accept. http_status"},
		{"Digests and encryption", "digest. crypto. bin. fastly.hash"},
		{"Addresses", "addr. std.ip std.str2ip std.anystr2ip"},
		{"Randomness and UUIDs", "random uuid."},
		{"Tables", "table."},
		{"Rate limiting", "ratelimit."},
		{"Delivery", "early_hints fastly. h2. h3. resp."},
	}, "| function | what it does |", entries)
}

func variablesPage() string {
	var entries []entry
	for v := range builtin.Variables() {
		approximation := v.Approximation
		successor, _ := builtin.LookupVariable(v.Successor)
		if approximation != "" && successor != nil && successor.Approximation == approximation {
			approximation = "Like its successor."
		}
		about := describe(v.Doc, approximation, v.Deprecated, v.Successor)
		if r := variableRows()[currentName(v)]; r.standIn {
			about += " Default: " + show(stringForm(r.value)(&Context{Client: Client{IsTLS: true}}), v.Type) + "."
		}
		entries = append(entries, entry{
			v.Name, row("`"+v.Name+"`", v.Type.String(), states(v.Read), states(v.Write), about),
		})
	}
	return layOut([]section{
		{"Request", "req. esi. re. LF"},
		{"Backends", "backend. director. req.backend bereq. beresp."},
		{"Object and response", "obj. resp. stale."},
		{"Segmented caching", "segmented_caching."},
		{"Client", "client."},
		{"Location", "client.geo. client.as."},
		{
			"Devices and bots",
			"client.b client.class. client.display. client.identified client.os. client.platform. fastly.bot.",
		},
		{"TLS", "tls."},
		{"TCP and QUIC", "client.socket. backend.socket. quic. transport."},
		{"Platform", "fastly. fastly_info. server. workspace."},
		{"Time", "now time."},
		{"Rate counters", "ratecounter."},
		{"Constants", "math."},
		{"Retired", "geoip. waf."},
	}, "| variable | type | read in | written in | meaning |", entries)
}

func show(value String, t builtin.Type) string {
	switch {
	case !value.Set:
		return "not set"
	case t == builtin.String:
		return "`\"" + value.Text + "\"`"
	case t == builtin.Bool:
		return fmt.Sprintf("`%v`", value.Text == "1")
	}
	return "`" + value.Text + "`"
}

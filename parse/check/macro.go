package check

import (
	"embed"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// macroFiles holds a file for each state's macro, the parts that they include,
// and the boilerplate. An include there may also name a slot: see fillSlot.
//
//go:embed macros/*.vcl
var macroFiles embed.FS

// macroTrees maps a file's name, without its folder and extension, to its tree.
var macroTrees = sync.OnceValue(func() map[string]*parse.Tree {
	trees := map[string]*parse.Tree{}
	// Nothing here can fail on what the compiler embedded.
	entries, _ := macroFiles.ReadDir("macros")
	for _, entry := range entries {
		text, _ := macroFiles.ReadFile("macros/" + entry.Name())
		name := strings.TrimSuffix(entry.Name(), ".vcl")
		trees[name], _ = parse.File(macroFile(name, string(text)))
	}
	return trees
})

const macroFilePrefix = "#FASTLY "

func isMacroFile(f *source.File) bool { return f.Builtin && strings.HasPrefix(f.Name, macroFilePrefix) }

func macroFile(name, text string) *source.File {
	f := source.New(macroFilePrefix+name, text)
	f.Builtin = true
	return f
}

// addGenerated checks statements that were written for this service.
func (c *checker) addGenerated(to *Block, name, text string) {
	tree, diags := parse.File(macroFile(name, text))
	c.diags = append(c.diags, diags...)
	defer c.enter(c.enter(tree.File))
	c.addAll(to, tree.Nodes)
}

// completeStates gives a body to each state that the custom VCL leaves out.
func (c *checker) completeStates() {
	custom := slices.ContainsFunc(c.states[:], func(r *routine) bool { return r.inMain })
	boilerplate := macroTrees()["boilerplate"]
	for _, n := range boilerplate.Nodes {
		sub := n.(*parse.SubDecl)
		state, _ := builtin.LookupState(strings.TrimPrefix(sub.Name.Text, "vcl_"))
		r, body := c.states[state], *sub.Body
		if r.inMain {
			continue
		}
		// Hash keeps its return, or falling off its end would add to the key again.
		if custom && state != builtin.Hash {
			macro := slices.IndexFunc(body.Stmts, func(s parse.Stmt) bool { return is[*parse.MacroStmt](s) })
			body.Stmts = body.Stmts[macro : macro+1]
		}
		r.definitions = append(r.definitions, definition{boilerplate.File, &body})
	}
}

func (c *checker) macro(state builtin.State, comment *parse.MacroStmt) *Macro {
	m := &Macro{State: state, Body: &Block{}}
	if !c.file.Builtin {
		m.node = c.at(comment)
	}
	m.Body.node = m.node
	if r := c.frame.routine; r.fits.Has(state) && r.kind != pipeSub {
		c.frame.macro = m
		c.spliceMacroFile(m.Body, state.String(), c.span(comment))
		c.frame.macro = nil
	}
	return m
}

func (c *checker) spliceMacroFile(to *Block, name string, at source.Span) {
	tree := macroTrees()[name]
	c.splice(tree.File, at, func() { c.addAll(to, tree.Nodes) })
}

const defaultFallbackTTL = time.Hour

// fillSlot expands an include in a macro or in the boilerplate.
func (c *checker) fillSlot(to *Block, s *parse.IncludeStmt) {
	m := c.frame.macro
	switch name := s.Path.Value; name {
	case "snippets":
		c.placeSnippets(to, m.State)
	case "early settings", "settings":
		for _, setting := range c.service.Settings {
			if setting.State == m.State && setting.Early == (name != "settings") {
				c.spliceStatements(to, setting.File)
			}
		}
	case "default backend", "shields":
		slot := &Block{node: c.at(s)}
		to.Stmts = append(to.Stmts, slot)
		c.routes = append(c.routes, route{slot, c.frame, name == "shields"})
	case "fallback TTL":
		ttl := defaultFallbackTTL
		if c.service.FallbackTTL != nil {
			ttl = *c.service.FallbackTTL
		}
		c.addGenerated(to, name, fmt.Sprintf("set beresp.ttl = %ds;\n", ttl/time.Second))
	case "default key":
		if !c.states[builtin.Hash].inMain {
			c.spliceMacroFile(to, "key", m.span)
		}
	default:
		c.spliceMacroFile(to, name, m.span)
	}
}

func (c *checker) placeSnippets(to *Block, state builtin.State) {
	for _, snippet := range c.service.Snippets {
		if snippet.Placement == project.InMacro && snippet.Scope.Has(state) {
			c.frame.open = c.frame.open || c.service.Fragment
			c.spliceStatements(to, snippet.File)
		}
	}
}

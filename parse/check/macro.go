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
func (c *stmtChecker) addGenerated(to *Block, name, text string) {
	tree, diags := parse.File(macroFile(name, text))
	c.diags = append(c.diags, diags...)
	defer c.enter(c.enter(tree.File))
	c.addAll(to, tree.Nodes)
}

// completeStates gives a body to each state that the custom VCL leaves out.
func (st *symbolTable) completeStates() {
	custom := slices.ContainsFunc(st.states[:], func(r *routine) bool { return r.inMain })
	boilerplate := macroTrees()["boilerplate"]
	for _, n := range boilerplate.Nodes {
		sub := n.(*parse.SubDecl)
		state, _ := builtin.LookupState(strings.TrimPrefix(sub.Name.Text, "vcl_"))
		r, body := st.states[state], *sub.Body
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

// macro expands a #FASTLY comment. In a subroutine that cannot run in its state, it is empty.
func (c *stmtChecker) macro(state builtin.State, comment *parse.MacroStmt) *Macro {
	m := &Macro{State: state, Body: &Block{}}
	if !c.file.Builtin {
		m.node = c.at(comment)
	}
	m.Body.node = m.node
	if r := c.frame.routine; r.allowed.Has(state) && r.kind != pipeSub {
		c.frame.macro = m
		c.spliceMacroFile(m.Body, state.String(), c.span(comment))
		c.frame.macro = nil
	}
	return m
}

func (c *stmtChecker) spliceMacroFile(to *Block, name string, at source.Span) {
	tree := macroTrees()[name]
	c.loader.splice(tree.File, at, func() { c.addAll(to, tree.Nodes) })
}

const defaultFallbackTTL = time.Hour

// fillSlot expands an include in a macro or in the boilerplate.
func (c *stmtChecker) fillSlot(to *Block, s *parse.IncludeStmt) {
	m := c.frame.macro
	switch name := s.Path.Value; name {
	case "snippets":
		c.spliceSnippets(to, m.State)
	case "early settings", "settings":
		for _, setting := range c.service.Settings {
			if setting.State == m.State && setting.Early == (name != "settings") {
				c.spliceStatements(to, setting.File)
			}
		}
	case "default backend", "shields":
		slot := &Block{node: c.at(s)}
		to.Stmts = append(to.Stmts, slot)
		c.slots = append(c.slots, backendSlot{slot, name == "shields"})
	case "fallback TTL":
		ttl := defaultFallbackTTL
		if c.service.FallbackTTL != nil {
			ttl = *c.service.FallbackTTL
		}
		c.addGenerated(to, name, fmt.Sprintf("set beresp.ttl = %ds;\n", ttl/time.Second))
	case "default key":
		if !c.symbols.states[builtin.Hash].inMain {
			c.spliceMacroFile(to, "key", m.span)
		}
	default:
		c.spliceMacroFile(to, name, m.span)
	}
}

// spliceSnippets adds the snippets that belong in a state's macro.
func (c *stmtChecker) spliceSnippets(to *Block, state builtin.State) {
	for _, snippet := range c.service.Snippets {
		if snippet.Placement == project.InMacro && snippet.Scope.Has(state) {
			c.frame.partial = c.frame.partial || c.service.Fragment
			c.spliceStatements(to, snippet.File)
		}
	}
}

// A backendSlot is a slot of the recv macro that waits for every backend to be known.
type backendSlot struct {
	block   *Block
	shields bool // rather than the default backend
}

// An unfinishedBody is one that has backend slots, as it stood at its end.
type unfinishedBody struct {
	frame  frame
	locals localScope
	slots  []backendSlot
}

// fillBackendSlots writes what the router chose into the recv macro.
func (c *stmtChecker) fillBackendSlots() {
	program := c.symbols.program
	shields := shieldSelection(program.Backends)
	for _, body := range c.unfinished {
		*c.frame, c.locals.localScope = body.frame, body.locals
		for _, slot := range body.slots {
			if slot.shields {
				c.addGenerated(slot.block, "shields", shields)
			} else {
				c.addGenerated(slot.block, "default backend", defaultAssignment(program.DefaultBackend, shields != ""))
			}
		}
	}
}

// shieldSelection returns the recv macro's choice of a shield, for each backend that has one.
func shieldSelection(all []*Backend) string {
	var text strings.Builder
	for _, b := range all {
		if b.Shield != nil && isPlainName(b.Name) {
			fmt.Fprintf(&text, "if (var.fastly_req_do_shield && req.backend == %s) {\n"+
				"  set req.backend = fastly.try_select_shield(%s, %[1]s);\n}\n", b.Name, b.Shield.Name)
		}
	}
	return text.String()
}

// defaultAssignment returns the recv macro's choice of a backend. Fastly writes
// one only for a backend of the service's settings, so a service that declares
// its own may choose among them above the macro.
func defaultAssignment(b *Backend, shielded bool) string {
	switch {
	case b == nil || !isPlainName(b.Name):
		return ""
	case !b.handWritten:
		return fmt.Sprintf("set req.backend = %s;\n", b.Name)
	case shielded:
		// Or a restart would find the shield still chosen.
		return fmt.Sprintf("if (req.backend.is_shield) {\n  set req.backend = %s;\n}\n", b.Name)
	}
	return ""
}

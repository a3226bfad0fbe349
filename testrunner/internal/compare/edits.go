package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sergi/go-diff/diffmatchpatch"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// edits are the statements that only one version has.
type edits struct {
	hunks []*hunk
	of    map[check.Stmt]*hunk
	// twin pairs the statements that both have.
	twin map[check.Stmt]check.Stmt
	// values are the keys and the addresses that only one version's tables or ACLs have.
	values []string
}

// A hunk is changed statements that stand next to each other in one block.
type hunk struct {
	side       int
	statements []check.Stmt
	// rows are the changed entries of the tables and ACLs that they use.
	rows []source.Span
	// moved says that the other version has the same statements elsewhere.
	moved bool
	// matters says that it has had a part in a difference.
	matters bool
}

// A token is a statement less those inside it, or the start or the end of a block.
type token struct {
	text string
	stmt check.Stmt
	// brace marks a block's edge. Its stmt is the if or the switch.
	brace bool
}

func findEdits(before, after *check.Program) *edits {
	e := &edits{of: map[check.Stmt]*hunk{}, twin: map[check.Stmt]check.Stmt{}}
	programs := [2]*check.Program{before, after}
	var tokens [2][]token
	var ids [2][]rune
	var texts [2]map[string]bool
	known := map[string]rune{}
	for side, program := range programs {
		tokens[side], texts[side] = tokenise(program), map[string]bool{}
		for _, t := range tokens[side] {
			if known[t.text] == 0 {
				known[t.text] = rune(0xE000 + len(known)) // past the surrogates, which a string cannot hold
			}
			ids[side], texts[side][t.text] = append(ids[side], known[t.text]), true
		}
	}
	differ := diffmatchpatch.New()
	differ.DiffTimeout = 0 // or a slow machine would get another answer
	for _, part := range differ.DiffMainRunes(ids[older], ids[newer], false) {
		count := len([]rune(part.Text))
		switch part.Type {
		case diffmatchpatch.DiffEqual:
			for i, t := range tokens[older][:count] {
				if other := tokens[newer][i].stmt; !t.brace {
					e.twin[t.stmt], e.twin[other] = other, t.stmt
				}
			}
			tokens[older], tokens[newer] = tokens[older][count:], tokens[newer][count:]
		case diffmatchpatch.DiffDelete:
			e.add(older, tokens[older][:count], texts[newer])
			tokens[older] = tokens[older][count:]
		default:
			e.add(newer, tokens[newer][:count], texts[older])
			tokens[newer] = tokens[newer][count:]
		}
	}
	for _, s := range e.hunks {
		e.findRows(s, programs[1-s.side])
	}
	return e
}

// add makes hunks of some changed tokens. Elsewhere holds the texts of the other version's.
func (e *edits) add(side int, changed []token, elsewhere map[string]bool) {
	var current *hunk
	for _, t := range changed {
		_, opens := t.stmt.(*check.If)
		if t.brace || opens {
			current = nil
		}
		if t.stmt == nil || e.of[t.stmt] != nil {
			continue
		}
		if current == nil {
			current = &hunk{side: side, moved: true}
			e.hunks = append(e.hunks, current)
		}
		current.statements, e.of[t.stmt] = append(current.statements, t.stmt), current
		if !t.brace && !elsewhere[t.text] {
			current.moved = false
		}
	}
}

func tokenise(program *check.Program) (tokens []token) {
	var add func(check.Stmt)
	block := func(owner check.Stmt, opening string, body check.Stmt) {
		// A brace names its owner, or the diff would pair it with any other.
		name := opening + " " + search.Heading(owner).Text()
		tokens = append(tokens, token{"{" + name, owner, true})
		add(body)
		tokens = append(tokens, token{"}" + name, owner, true})
	}
	add = func(stmt check.Stmt) {
		if lineage.Acts(stmt) {
			tokens = append(tokens, token{text: meaning(stmt), stmt: stmt})
		}
		switch s := stmt.(type) {
		case *check.Block:
			for _, inner := range s.Stmts {
				add(inner)
			}
		case *check.Macro:
			add(s.Body)
		case *check.If:
			if block(s, "then", s.Then); s.Else != nil {
				block(s, "else", s.Else)
			}
		case *check.Switch:
			for _, c := range s.Cases {
				test, _ := lineage.Constant(c.Test)
				block(s, fmt.Sprint(test, c.Fallthrough), c.Body)
			}
		}
	}
	subs := slices.SortedFunc(slices.Values(program.Subs), func(a, b *check.Sub) int {
		return cmp.Compare(a.Name, b.Name)
	})
	for _, sub := range slices.Concat(program.States[:], subs) {
		tokens = append(tokens, token{text: "sub " + sub.Name, brace: true})
		for _, body := range sub.Bodies {
			add(body)
		}
	}
	return tokens
}

// findRows notes the entries of a hunk's tables and ACLs that the other version lacks.
func (e *edits) findRows(s *hunk, other *check.Program) {
	for _, stmt := range s.statements {
		ownParts(stmt, func(n check.Node) {
			switch n := n.(type) {
			case *check.TableRef:
				theirs := tableRows(named(other.Tables, n.Table.Name, func(t *check.Table) string { return t.Name }))
				for _, entry := range n.Table.Entries {
					if _, shared := slices.BinarySearch(theirs, tableRow(entry)); !shared {
						e.values, s.rows = append(e.values, entry.Key), append(s.rows, entry.Value.Span())
					}
				}
			case *check.ACLRef:
				theirs := named(other.ACLs, n.ACL.Name, func(a *check.ACL) string { return a.Name })
				for _, entry := range n.ACL.Entries {
					if !slices.Contains(theirs.Entries, entry) {
						e.values = append(e.values, entry.Prefix.Addr().String())
						s.rows = append(s.rows, rowOf(n.ACL.Span, `"`+entry.Prefix.Addr().String()+`"`))
					}
				}
			}
		})
	}
}

// rowOf returns the place of a text within a declaration, or else the declaration's.
func rowOf(declaration source.Span, text string) source.Span {
	declaration.Start += source.Pos(max(strings.Index(declaration.Text(), text), 0))
	declaration.End = declaration.Start
	return declaration
}

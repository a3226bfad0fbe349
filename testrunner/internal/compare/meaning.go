package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// ownParts visits a statement and its expressions, but not the statements inside it.
func ownParts(stmt check.Stmt, visit func(check.Node)) {
	check.Walk(stmt, func(n check.Node) bool {
		if inner, ok := n.(check.Stmt); ok && inner != stmt {
			return false
		}
		visit(n)
		return true
	})
}

// meaning returns a text that is the same for statements that differ only in
// layout, comments or the names of locals. It holds the data that they use.
func meaning(stmt check.Stmt) string {
	var text strings.Builder
	ownParts(stmt, func(n check.Node) {
		value, _ := lineage.Constant(n)
		fmt.Fprintf(&text, "%T ", n)
		switch n := n.(type) {
		case *check.Header:
			value = strings.ToLower(fmt.Sprint(n.Message, " ", n.Name, " ", n.Field, n.Prefix))
		case *check.Variable:
			value = fmt.Sprint(strings.Replace(n.Def.Name, ".request", ".method", 1), n.Group)
			if n.Backend != nil {
				value += n.Backend.Name
			}
		case *check.Set:
			value = n.Op.String()
		case *check.Compare:
			value = n.Op.String()
		case *check.Logical:
			value = n.Op.String()
		case *check.Match:
			value = fmt.Sprint(n.Negated)
		case *check.TimeOffset:
			value = n.Offset.String()
		case *check.Concat:
			value = fmt.Sprint(len(n.Parts))
		case *check.FuncCall:
			value = fmt.Sprint(n.Func.Name, len(n.Args))
		case *check.Call:
			value = n.Sub.Name
		case *check.SubCall:
			value = n.Sub.Name
		case *check.Exit:
			value = n.Action.String()
		case *check.Goto:
			value = n.Label.Name
		case *check.TableRef:
			value += fmt.Sprint(tableRows(n.Table))
		case *check.ACLRef:
			value += fmt.Sprint(aclRows(n.ACL))
		case *check.BackendRef:
			value += fmt.Sprint(backendRows(n.Backend))
		}
		fmt.Fprintf(&text, "%q ", value)
	})
	return text.String()
}

func tableRows(t *check.Table) (rows []string) {
	for _, entry := range t.Entries {
		rows = append(rows, tableRow(entry))
	}
	slices.Sort(rows)
	return rows
}

func tableRow(entry check.TableEntry) string {
	value, _ := lineage.Constant(entry.Value)
	return fmt.Sprintf("%q %q", entry.Key, value)
}

func aclRows(a *check.ACL) (rows []string) {
	for _, entry := range a.Entries {
		rows = append(rows, fmt.Sprint(entry))
	}
	slices.Sort(rows)
	return rows
}

func backendRows(b *check.Backend) []string {
	if b.Director == nil {
		return []string{fmt.Sprint(b.Declared, b.HostHeader, b.AlwaysUseHostHeader)}
	}
	rows := []string{fmt.Sprint(b.Director.Kind, b.Director.POP)}
	for _, member := range b.Director.Members {
		rows = append(rows, backendRows(member.Backend)...)
	}
	return rows
}

// contentOf returns what a declaration holds, or nil if no file declares it.
func contentOf(program *check.Program, name cases.Name) []string {
	switch name.Kind {
	case cases.Backend:
		if b := named(program.Backends, name.Text, func(b *check.Backend) string { return b.Name }); !b.External {
			return backendRows(b)
		}
	case cases.Table:
		if t := named(program.Tables, name.Text, func(t *check.Table) string { return t.Name }); !t.External {
			return append(tableRows(t), t.Type.String())
		}
	case cases.ACL:
		if a := named(program.ACLs, name.Text, func(a *check.ACL) string { return a.Name }); !a.External {
			return append(aclRows(a), "")
		}
	}
	return nil
}

// named returns the declaration that has a name, or an empty one.
func named[T any](all []*T, name string, nameOf func(*T) string) *T {
	if i := slices.IndexFunc(all, func(item *T) bool { return nameOf(item) == name }); i >= 0 {
		return all[i]
	}
	return new(T)
}

// pairRenamed tells each version what it calls the other's backends, tables and
// ACLs that have only changed their name. One that no file declares has no
// content by which to know it again.
func pairRenamed(a, b *cases.Service) {
	unmatched := func(own, other *cases.Service) []cases.Name {
		return slices.DeleteFunc(cases.Names(own.Program), func(n cases.Name) bool {
			_, shared := other.Own(n.Kind, n.Text)
			return shared
		})
	}
	added := unmatched(b, a)
	for _, gone := range unmatched(a, b) {
		content := contentOf(a.Program, gone)
		same := func(n cases.Name) bool {
			return n.Kind == gone.Kind && content != nil && slices.Equal(contentOf(b.Program, n), content)
		}
		if i := slices.IndexFunc(added, same); i >= 0 {
			a.Renamed[added[i]], b.Renamed[gone] = gone.Text, added[i].Text
			added = slices.Delete(added, i, i+1)
		}
	}
}

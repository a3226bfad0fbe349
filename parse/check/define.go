package check

import (
	"net/netip"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
)

// A definer checks what is between the braces of a backend, a director, a table
// or an ACL. That is all constants, so it needs nothing that a body needs.
type definer struct {
	*cursor
	service   *project.Service
	symbols   *symbolTable
	converter *converter
}

// constant checks a value in a declaration: a literal, or the name of a backend or an ACL.
func (df *definer) constant(e parse.Expr, typ builtin.Type, what string) Expr {
	if lit := df.converter.literal(df.at(e), e); lit != nil {
		return df.converter.coerce(lit, typ, passableTypes, what)
	}
	if name, ok := e.(*parse.Name); ok {
		wantsName := typ == builtin.Backend || typ == builtin.ACL
		if wantsName && !isPlainName(name.Text) {
			return df.errorf(ruleType, df.span(e), "%s must be the name of %s, not a variable",
				what, withArticle(typ)).bad()
		}
		if ref := df.symbols.reference(df.at(name), name.Text, typ); ref != nil {
			return ref
		}
	}
	if typ == builtin.Invalid {
		return &Bad{df.at(e)}
	}
	return df.errorf(ruleType, df.span(e), "%s must be %s literal", what, withArticle(typ)).bad()
}

func (df *definer) defineTable(t *Table, d *parse.TableDecl) {
	if t.Type == builtin.Time {
		df.errorf(ruleDeclaration, df.span(d.Type), "a table cannot hold a TIME").
			help("keep it as an INTEGER or a STRING")
		t.Type = builtin.Invalid
	}
	what := "a value of " + t.Name
	seen := make(map[string]*parse.StringLit, len(d.Entries))
	t.Entries = make([]TableEntry, 0, len(d.Entries))
	for _, entry := range d.Entries {
		key := entry.Key.Value
		if first := seen[key]; first != nil {
			df.errorf(ruleDuplicate, df.span(entry.Key), "table %s has the key %q twice", t.Name, key).
				related(df.span(first), "the first is here")
			continue
		}
		seen[key] = entry.Key
		t.Entries = append(t.Entries, TableEntry{key, df.constant(entry.Value, t.Type, what)})
	}
}

func (df *definer) defineACL(acl *ACL, d *parse.ACLDecl) {
	seen := make(map[netip.Prefix]*parse.ACLEntry, len(d.Entries))
	for _, entry := range d.Entries {
		for _, network := range df.networks(entry) {
			first := seen[network]
			if first == nil {
				seen[network] = entry
				acl.Entries = append(acl.Entries, project.ACLEntry{Prefix: network, Negated: entry.Negated})
			} else if first.Negated != entry.Negated {
				df.errorf(ruleDuplicate, df.span(entry), "ACL %s both admits and shuts out %s", acl.Name, network).
					related(df.span(first), "the other entry is here")
				break
			}
		}
	}
}

// networks returns what an entry covers: one network, two for localhost, or none after an error.
func (df *definer) networks(entry *parse.ACLEntry) []netip.Prefix {
	text, at := entry.Address.Value, df.span(entry.Address)
	if text == "localhost" {
		if entry.Mask != nil {
			df.errorf(ruleDeclaration, df.span(entry.Mask), "localhost takes no mask")
		}
		return []netip.Prefix{
			netip.PrefixFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), 32),
			netip.PrefixFrom(netip.IPv6Loopback(), 128),
		}
	}
	addr, err := netip.ParseAddr(text)
	if err != nil || addr.Zone() != "" {
		r := df.errorf(ruleDeclaration, at, "%q is not an IP address", text)
		if address, mask, masked := strings.Cut(text, "/"); masked {
			r.help(`the mask goes outside the quotes: "` + address + `"/` + mask)
		} else {
			r.note("localhost is the only host name that an ACL can hold")
		}
		return nil
	}
	bits := addr.BitLen()
	if mask := entry.Mask; mask != nil {
		if mask.Value < 0 || mask.Value > int64(bits) {
			df.errorf(ruleDeclaration, df.span(mask), "the mask of this address must be from 0 to %d", bits)
			return nil
		}
		bits = int(mask.Value)
	}
	return []netip.Prefix{netip.PrefixFrom(addr, bits).Masked()}
}

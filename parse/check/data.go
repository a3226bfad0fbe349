package check

import (
	"net/netip"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/project"
)

func (c *checker) defineTable(t *Table, d *parse.TableDecl) {
	if t.Type == builtin.Time {
		c.errorf(ruleDeclaration, c.span(d.Type), "a table cannot hold a TIME").
			help("keep it as an INTEGER or a STRING")
		t.Type = builtin.Invalid
	}
	what := "a value of " + t.Name
	seen := make(map[string]*parse.StringLit, len(d.Entries))
	t.Entries = make([]TableEntry, 0, len(d.Entries))
	for _, entry := range d.Entries {
		key := entry.Key.Value
		if first := seen[key]; first != nil {
			c.errorf(ruleDuplicate, c.span(entry.Key), "table %s has the key %q twice", t.Name, key).
				related(c.span(first), "the first is here")
			continue
		}
		seen[key] = entry.Key
		t.Entries = append(t.Entries, TableEntry{key, c.constant(entry.Value, t.Type, what)})
	}
}

// constant checks a value in a declaration: a literal, or the name of a backend or an ACL.
func (c *checker) constant(e parse.Expr, typ builtin.Type, what string) Expr {
	switch e := e.(type) {
	case *parse.StringLit, *parse.IntegerLit, *parse.FloatLit, *parse.RTimeLit, *parse.BoolLit, *parse.PercentLit:
		return c.passed(e, typ, what)
	case *parse.Name:
		if !isPlainName(e.Text) && (typ == builtin.Backend || typ == builtin.ACL) {
			return c.errorf(ruleType, c.span(e), "%s must be the name of %s, not a variable", what, a(typ)).bad()
		}
		if ref := c.reference(e, typ); ref != nil {
			return ref
		}
	}
	if typ == builtin.Invalid {
		return &Bad{c.at(e)}
	}
	return c.errorf(ruleType, c.span(e), "%s must be %s literal", what, a(typ)).bad()
}

func (c *checker) defineACL(acl *ACL, d *parse.ACLDecl) {
	seen := make(map[netip.Prefix]*parse.ACLEntry, len(d.Entries))
	for _, entry := range d.Entries {
		for _, network := range c.networks(entry) {
			first := seen[network]
			if first == nil {
				seen[network] = entry
				acl.Entries = append(acl.Entries, project.ACLEntry{Prefix: network, Negated: entry.Negated})
			} else if first.Negated != entry.Negated {
				c.errorf(ruleDuplicate, c.span(entry), "ACL %s both admits and shuts out %s", acl.Name, network).
					related(c.span(first), "the other entry is here")
				break
			}
		}
	}
}

func (c *checker) networks(entry *parse.ACLEntry) []netip.Prefix {
	text, at := entry.Address.Value, c.span(entry.Address)
	if text == "localhost" {
		if entry.Mask != nil {
			c.errorf(ruleDeclaration, c.span(entry.Mask), "localhost takes no mask")
		}
		return []netip.Prefix{
			netip.PrefixFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), 32),
			netip.PrefixFrom(netip.IPv6Loopback(), 128),
		}
	}
	addr, err := netip.ParseAddr(text)
	if err != nil || addr.Zone() != "" {
		r := c.errorf(ruleDeclaration, at, "%q is not an IP address", text)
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
			c.errorf(ruleDeclaration, c.span(mask), "the mask of this address must be from 0 to %d", bits)
			return nil
		}
		bits = int(mask.Value)
	}
	return []netip.Prefix{netip.PrefixFrom(addr, bits).Masked()}
}

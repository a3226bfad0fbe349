package format

import "github.com/vcl/vcl/parse"

func (p *printer) decl(decl parse.Decl) {
	switch decl := decl.(type) {
	case *parse.SubDecl:
		p.sub(decl)
	case *parse.BackendDecl:
		p.properties(decl.Body)
	case *parse.DirectorDecl:
		p.properties(decl.Body)
	case *parse.ACLDecl:
		p.braces(func() { p.aclEntries(decl.Entries) })
	case *parse.TableDecl:
		p.braces(func() { p.tableEntries(decl.Entries) })
	case *parse.PenaltyBoxDecl, *parse.RateCounterDecl:
		p.braces(func() {})
	case *parse.DescribeDecl:
		p.braces(func() { p.testGroup(decl) })
	case *parse.DirectiveDecl:
		for p.tok.From < decl.End() {
			p.before.tight = p.tok.Kind == parse.Bang || p.prev.Op == parse.Minus
			p.token()
		}
	}
}

func (p *printer) sub(sub *parse.SubDecl) {
	if p.upTo(sub.Name.End()); p.tok.Kind == parse.LeftParen {
		p.before.tight = true
		p.list(len(sub.Params), len(sub.Params) > 1, func(i int) { p.upTo(sub.Params[i].End()) })
	}
	p.block(sub.Body)
}

func (p *printer) aclEntries(entries []*parse.ACLEntry) {
	for _, entry := range entries {
		p.startLine(p.spacing())
		p.upTo(entry.End())
	}
}

func (p *printer) tableEntries(entries []*parse.TableEntry) {
	for _, entry := range entries {
		p.startLine(p.spacing())
		if p.value(entry.Value); p.tok.Kind == parse.Comma {
			p.token()
		}
	}
}

func (p *printer) properties(body *parse.Properties) {
	p.braces(func() {
		for list, members := body.List, body.Members; len(list)+len(members) > 0; {
			p.startLine(p.spacing())
			if p.tok.Kind == parse.LeftBrace {
				p.member(members[0])
				members = members[1:]
			} else {
				p.property(list[0])
				list = list[1:]
			}
		}
	})
}

func (p *printer) property(property *parse.Property) {
	if property.Block != nil {
		p.properties(property.Block)
	}
	p.fill = wrapWithGroup // each string of a probe's request is a line of it
	p.value(property.Value)
	p.fill = wrapIfFull
	p.upTo(property.End())
}

// member prints a director's member, on one line if it is of the usual kind.
func (p *printer) member(member *parse.Properties) {
	const usual = 3 // backend, weight, id
	simple := len(member.List) > 0 && len(member.List) <= usual && !p.hasComments(member.End())
	for _, property := range member.List {
		simple = simple && property.Value != nil && isAtom(property.Value)
	}
	if !simple {
		p.properties(member)
		return
	}
	for _, property := range member.List {
		p.property(property)
	}
	p.token()
}

// testGroup prints the hooks and subs of a "describe", which may be mixed.
func (p *printer) testGroup(group *parse.DescribeDecl) {
	above := blankNever
	for hooks, subs := group.Hooks, group.Subs; len(hooks)+len(subs) > 0; above = blankAlways {
		p.startLine(above)
		if len(subs) > 0 && subs[0].Pos() == p.tok.From {
			p.sub(subs[0])
			subs = subs[1:]
		} else {
			p.block(hooks[0].Body)
			hooks = hooks[1:]
		}
	}
}

package parse

import (
	"strings"

	"github.com/vcl/vcl/parse/source"
)

func (p *parser) startsDeclaration() bool {
	switch word := p.word(); word {
	case "C", "W":
		return p.peek().Kind == Bang
	case "vcl":
		return p.peek().Kind == Number
	default:
		return isDeclarationKeyword(word) && p.peek().Kind != Colon
	}
}

func (p *parser) declaration() Decl {
	start := p.tok.From
	var decl Decl
	if !p.try(func() { decl = p.declarationOrFail() }) {
		p.skipDeclaration()
		return &BadStmt{p.since(start)}
	}
	return decl
}

func (p *parser) declarationOrFail() Decl {
	start, keyword := p.tok.From, p.word()
	if keyword == "sub" {
		return p.sub()
	}
	p.next()
	switch keyword {
	case "acl":
		return p.acl(start)
	case "backend":
		name := p.name("the backend's name")
		if word := p.word(); word == "none" || word == "None" {
			p.fail(p.tok.Range, varnish(`"backend ... none"`, "leave the declaration out"))
		}
		body := p.properties("backend")
		return &BackendDecl{p.since(start), name, body}
	case "director":
		name, kind := p.name("the director's name"), p.name("the director's kind, such as random")
		body := p.properties("director")
		return &DirectorDecl{p.since(start), name, kind, body}
	case "table":
		return p.table(start)
	case "penaltybox":
		name := p.emptyDeclaration(keyword)
		return &PenaltyBoxDecl{p.since(start), name}
	case "ratecounter":
		name := p.emptyDeclaration(keyword)
		return &RateCounterDecl{p.since(start), name}
	case "describe":
		return p.describe(start)
	}
	p.directive(keyword)
	return &DirectiveDecl{p.since(start), keyword}
}

// directive parses what follows the keyword.
func (p *parser) directive(keyword string) {
	switch keyword {
	case "C", "W":
		p.next()
		return
	case "vcl":
		p.next()
	case "import":
		p.name("a module's name")
		if p.word() == "from" {
			p.fail(p.tok.Range, varnish(`"import ... from"`, "Fastly's functions need no import"))
		}
	case "pragma":
		p.name("the pragma's name")
		for p.tok.Op == Minus || p.startsOperand() {
			p.next()
		}
	}
	p.semicolon()
}

// items parses: { item... }
// A bad item is left out, and parsing resumes past the next separator.
func (p *parser) items(owner string, separator Kind, item func()) {
	open := p.openBrace(owner)
	for p.tok.Kind != RightBrace && p.tok.Kind != EOF && !p.startsUnrelatedDeclaration() {
		if start := p.tok.From; !p.try(item) {
			p.skipItem(start, separator)
		}
	}
	p.closeBrace(open)
}

// acl parses: Name { [!] String [/ Number] ; ... }
func (p *parser) acl(start source.Pos) *ACLDecl {
	acl := &ACLDecl{Name: p.name("the ACL's name")}
	p.items("ACL", Semicolon, func() {
		from := p.tok.From
		entry := &ACLEntry{Negated: p.accept(Bang)}
		entry.Address = p.stringLit("an address in quotes")
		if p.accept(Slash) {
			entry.Mask = p.mask()
		}
		p.semicolon()
		entry.Range = p.since(from)
		acl.Entries = append(acl.Entries, entry)
	})
	acl.Range = p.since(start)
	return acl
}

func (p *parser) mask() *IntegerLit {
	const what = `a prefix length after "/"`
	if p.tok.Kind != Number {
		p.failExpected(what)
	}
	tok := p.tok
	mask, ok := p.number().(*IntegerLit)
	if !ok {
		p.fail(tok.Range, problemf("expected %s, found %s", what, p.quote(tok)))
	}
	return mask
}

// properties parses: { .Name = Value ; ... }
// A director's may hold members, which are lists of the same form.
func (p *parser) properties(owner string) *Properties {
	start, body := p.tok.From, &Properties{}
	p.items(owner, Semicolon, func() {
		if owner == "director" && p.tok.Kind == LeftBrace {
			body.Members = append(body.Members, p.properties("member"))
		} else {
			body.List = append(body.List, p.property())
		}
	})
	body.Range = p.since(start)
	return body
}

func (p *parser) property() *Property {
	start := p.tok.From
	if !p.accept(Dot) {
		p.failExpected(`a property that starts with "."`)
	}
	property := &Property{Name: p.name("a property's name")}
	p.assignSign()
	if p.tok.Kind == LeftBrace {
		property.Block = p.properties("probe")
		p.accept(Semicolon)
	} else {
		property.Value = p.propertyValue()
		p.semicolon()
	}
	property.Range = p.since(start)
	return property
}

func (p *parser) propertyValue() Expr {
	value := p.concatenation()
	var percent float64
	switch number := value.(type) {
	case *IntegerLit:
		percent = float64(number.Value)
	case *FloatLit:
		percent = number.Value
	default:
		return value
	}
	if !p.accept(Percent) {
		return value
	}
	return &PercentLit{p.since(value.Pos()), percent}
}

// table parses: Name [Type] { String : Value , ... }
func (p *parser) table(start source.Pos) *TableDecl {
	table := &TableDecl{Name: p.name("the table's name")}
	if p.tok.Kind == Word {
		table.Type = p.name("the table's type")
	}
	p.items("table", Comma, func() {
		key := p.stringLit("a key in quotes")
		p.expect(Colon, "after the key")
		value := p.operand()
		table.Entries = append(table.Entries, p.entries.New(TableEntry{p.since(key.From), key, value}))
		if p.tok.Kind != RightBrace && p.tok.Kind != EOF && !p.startsUnrelatedDeclaration() {
			p.terminator(Comma)
		}
	})
	table.Range = p.since(start)
	return table
}

// emptyDeclaration parses: Name { }
func (p *parser) emptyDeclaration(keyword string) *Name {
	name := p.name("the " + keyword + "'s name")
	p.items(keyword, RightBrace, func() {
		p.fail(p.tok.Range, problemf(`expected "}": the body of a %s must be empty`, keyword))
	})
	return name
}

// sub parses: sub Name [( Type Name , ... )] [Type] Block
func (p *parser) sub() *SubDecl {
	start := p.next().From
	sub := &SubDecl{Name: p.name("the subroutine's name")}
	if p.accept(LeftParen) {
		for p.tok.Kind != RightParen {
			if sub.Params != nil {
				p.expect(Comma, `or ")" after the parameter`)
			}
			typ, name := p.name("a parameter's type"), p.name("a parameter's name after its type")
			sub.Params = append(sub.Params, &Param{p.since(typ.From), typ, name})
		}
		p.next()
	}
	if p.tok.Kind == Word && !isKeyword(p.word()) {
		sub.Result = p.name("the result's type")
	}
	sub.Body = p.block("subroutine")
	sub.Range = p.since(start)
	return sub
}

// describe parses: Name { Hook or Sub ... }
func (p *parser) describe(start source.Pos) *DescribeDecl {
	group := &DescribeDecl{Name: p.name("the group's name")}
	open := p.openBrace("group")
	for p.tok.Kind != RightBrace && p.tok.Kind != EOF && p.word() != "describe" {
		if from := p.tok.From; !p.try(func() { p.groupMember(group) }) {
			p.skipItem(from, Semicolon)
		}
	}
	p.closeBrace(open)
	group.Range = p.since(start)
	return group
}

func (p *parser) groupMember(group *DescribeDecl) {
	switch word := p.word(); {
	case word == "sub":
		group.Subs = append(group.Subs, p.sub())
	case strings.HasPrefix(word, "before_"), strings.HasPrefix(word, "after_"):
		name, body := p.name("a hook"), p.block("hook")
		group.Hooks = append(group.Hooks, &Hook{p.since(name.From), name, body})
	default:
		p.failExpected(`"sub" or a hook such as before_recv`)
	}
}

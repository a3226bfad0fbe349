package check

import (
	"slices"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A propertyReader reads a list of properties. Each method asks for one, and
// leaves its destination alone if that is absent or wrong. What was never
// asked for is unknown.
type propertyReader struct {
	*cursor
	definer *definer
	owner   string // such as "a backend"
	list    []*parse.Property
	known   []string
	// missing holds the required properties that were absent.
	missing []string
}

func (df *definer) properties(owner string, body *parse.Properties) *propertyReader {
	return &propertyReader{cursor: df.cursor, definer: df, owner: owner, list: body.List}
}

func (p *propertyReader) find(name string) *parse.Property {
	p.known = append(p.known, name)
	var found *parse.Property
	for _, prop := range p.list {
		if prop.Name.Text == name && found != nil {
			p.duplicate("."+name, p.span(prop.Name), p.span(found.Name))
		} else if prop.Name.Text == name {
			found = prop
		}
	}
	return found
}

func (p *propertyReader) has(name string) bool {
	return slices.ContainsFunc(p.list, func(prop *parse.Property) bool { return prop.Name.Text == name })
}

func (p *propertyReader) require(name string) {
	if !p.has(name) {
		p.missing = append(p.missing, name)
	}
}

// value returns a property's value, or nil.
func (p *propertyReader) value(name string) parse.Expr {
	prop := p.find(name)
	if prop == nil {
		return nil
	}
	if prop.Value == nil {
		p.errorf(ruleType, p.span(prop.Name), ".%s takes a value, not a block", name)
	}
	return prop.Value
}

// constant returns a property's checked value, or nil.
func (p *propertyReader) constant(name string, typ builtin.Type) Expr {
	if e := p.value(name); e != nil {
		return p.definer.constant(e, typ, "."+name)
	}
	return nil
}

func (p *propertyReader) text(name string, into *string) {
	if lit, ok := p.constant(name, builtin.String).(*StringLit); ok {
		*into = lit.Value
	}
}

func (p *propertyReader) flag(name string, into *bool) {
	if lit, ok := p.constant(name, builtin.Bool).(*BoolLit); ok {
		*into = lit.Value
	}
}

func (p *propertyReader) duration(name string, into *time.Duration) {
	if lit, ok := p.constant(name, builtin.RTime).(*RTimeLit); ok && lit.Value < 0 {
		p.errorf(ruleDeclaration, lit.span, ".%s cannot be negative", name)
	} else if ok {
		*into = lit.Value
	}
}

func (p *propertyReader) number(name string, most int64, into *int) {
	switch lit, ok := p.constant(name, builtin.Integer).(*IntegerLit); {
	case !ok:
	case lit.Value < 0 || lit.Value > most:
		p.errorf(ruleDeclaration, lit.span, ".%s must be from 0 to %d", name, most)
	default:
		*into = int(lit.Value)
	}
}

// choice returns the bare word that a property holds, or "".
func (p *propertyReader) choice(name string, choices ...string) string {
	e := p.value(name)
	if word, ok := e.(*parse.Name); ok && slices.Contains(choices, word.Text) {
		return word.Text
	}
	if e != nil {
		p.errorf(ruleType, p.span(e), ".%s must be %s, with no quotes", name, joinWords(choices, "or"))
	}
	return ""
}

// close reports what is unknown, with the given severity, and what is missing from whole.
func (p *propertyReader) close(unknown diag.Severity, whole source.Span) {
	for _, prop := range p.list {
		name := prop.Name.Text
		if slices.Contains(p.known, name) {
			continue
		}
		near := p.nearest(name, slices.Values(p.known))
		rule, severity := ruleDeclaration, unknown
		if i := slices.Index(p.missing, near); i >= 0 {
			// One misspelling is both.
			p.missing, severity = slices.Delete(p.missing, i, i+1), diag.Error
		}
		if severity != diag.Error {
			rule = ruleUnknownProperty
		}
		r := p.errorf(rule, p.span(prop.Name), ".%s is not a known property of %s", name, p.owner).
			severity(severity)
		if near != "" {
			r.suggest("." + near)
		}
	}
	for _, name := range p.missing {
		if !hasSyntaxErrors(p.definer.service, whole.File) {
			p.errorf(ruleDeclaration, whole, "%s needs .%s", p.owner, name)
		}
	}
}

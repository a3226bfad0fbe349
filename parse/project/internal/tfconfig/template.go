package tfconfig

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/project/internal/tffunc"
	"github.com/vcl/vcl/parse/source"
)

// render returns the text of a string, a heredoc or a template, and remembers where it came from.
func (s *scope) render(template hclsyntax.Expression, escaping source.Escaping) cty.Value {
	if wrapper, ok := template.(*hclsyntax.TemplateWrapExpr); ok {
		return s.eval(wrapper.Wrapped)
	}
	var out output
	s.write(&out, template, escaping)
	if out.Len() > tffunc.MaxText {
		return s.giveUp(template.Range())
	}
	return s.bounded(s.origins.remember(out.file(s.span(template.Range()))), template.Range())
}

func (s *scope) write(out *output, template hclsyntax.Expression, escaping source.Escaping) {
	body, ok := template.(*hclsyntax.TemplateExpr)
	if !ok {
		s.interpolate(out, template)
		return
	}
	for _, part := range body.Parts {
		if out.Len() > tffunc.MaxText {
			return
		}
		written := s.span(part.Range())
		isDirective := strings.HasPrefix(written.Text(), "%{")
		if literal, ok := part.(*hclsyntax.LiteralValueExpr); ok && literal.Val.Type() == cty.String {
			out.literal(strings.ReplaceAll(literal.Val.AsString(), "%"+hiddenBrace, "%{"), written, escaping)
		} else if choice, ok := part.(*hclsyntax.ConditionalExpr); ok && isDirective {
			s.write(out, s.branch(choice), escaping)
		} else if join, ok := part.(*hclsyntax.TemplateJoinExpr); ok {
			loop := join.Tuple.(*hclsyntax.ForExpr)
			for turn := range s.turns(loop) {
				turn.write(out, loop.ValExpr, escaping)
			}
		} else {
			s.interpolate(out, part)
		}
	}
}

// interpolate writes the value of ${expr}. Code leads back to where it was
// written, and a mere name or number to the placeholder.
func (s *scope) interpolate(out *output, expr hclsyntax.Expression) {
	outer := s.log.beginExpression()
	value := s.eval(expr)
	text := s.convert(value, cty.String, expr.Range()).AsString()
	s.log.endExpression(outer)
	if origin := s.origins[text]; origin != nil && isCode(text) {
		out.add(text, source.Piece{End: source.Pos(len(text)), Copied: true, From: origin})
		return
	}
	at := placeholderAround(s.span(expr.Range()))
	out.add(text, source.Piece{Start: at.Start, End: at.End, StandIn: asUnknown(value) != nil})
}

func isCode(text string) bool { return strings.ContainsAny(text, ";\n") }

// placeholderAround widens an expression to its ${ and }.
func placeholderAround(at source.Span) source.Span {
	const padding = "~ \t\r\n"
	before := strings.TrimRight(at.File.Text[:at.Start], padding)
	after := strings.TrimLeft(at.File.Text[at.End:], padding)
	if strings.HasSuffix(before, "${") && strings.HasPrefix(after, "}") {
		at.Start, at.End = source.Pos(len(before)-len("${")), source.Pos(len(at.File.Text)-len(after)+len("}"))
	}
	return at
}

func (s *scope) templateFile(path, values cty.Value, written hclsyntax.Expression, at hcl.Range) cty.Value {
	if asUnknown(path) != nil {
		return path
	}
	file, err := s.read(s.convert(path, cty.String, at).AsString())
	if err != nil {
		return s.failToRead(err, path, at)
	}
	return s.expand(file, values, written, at)
}

// failToRead blames a guess only if it is a part of the path.
func (s *scope) failToRead(err error, path cty.Value, at hcl.Range) cty.Value {
	return s.blame(s.standIns.guessesIn(s.convert(path, cty.String, at).AsString()), "file", at, "%v", err)
}

func (s *scope) templateText(template, values cty.Value, written hclsyntax.Expression, at hcl.Range) cty.Value {
	if asUnknown(template) != nil {
		return template
	}
	return s.expand(s.origins.of(s.convert(template, cty.String, at).AsString(), s.span(at)), values, written, at)
}

// expand renders a template with values. Written is the expression that gave
// them, or nil for a template_file.
func (s *scope) expand(file *source.File, values cty.Value, written hclsyntax.Expression, at hcl.Range) cty.Value {
	if values = s.orStandIn(values, cty.EmptyObject); !tffunc.IsMapping(values) {
		return s.fail(at, "the values of a template must be a map")
	}
	if s.budget.templateDepth >= maxTemplateDepth {
		return s.giveUp(at)
	}
	template := s.parsedTemplates[file]
	if template == nil {
		parsed, problem := s.reader.parseTemplate(file, written == nil)
		if problem != nil {
			value := s.mistake(at, "%s", problem.Message)
			asUnknown(value).guess.Span = problem.Span
			return value
		}
		template, s.parsedTemplates[file] = parsed, parsed
	}
	inner := &scope{instance: s.instance, names: map[string]cty.Value{}}
	maps.Copy(inner.names, values.AsValueMap())
	for name, value := range s.inputs.lastResorts {
		if given, ok := inner.names[name]; !ok || asUnknown(given) != nil {
			inner.names[name] = value
		}
	}
	if _, listed := written.(*hclsyntax.ObjectConsExpr); !listed {
		// A map that was merged from others lacks what a guessed one would have brought.
		inner.given = slices.Concat(s.given, s.log.ofOperands())
	}
	inner.missing = func(name string, at hcl.Range) cty.Value {
		return s.blame(inner.given, name, at, "the template is given no value for %s", name)
	}
	s.budget.templateDepth++
	defer func() { s.budget.templateDepth-- }()
	return inner.render(template, source.TerraformTemplate)
}

// renderedData returns the attribute "rendered" of a template_file.
func (s *scope) renderedData(block *hclsyntax.Block) cty.Value {
	values := cty.EmptyObjectVal
	if sets(block.Body, "vars") {
		values = s.mapping(block.Body, "vars")
	}
	if template, ok := s.attributeOrBlocks(block.Body, "template"); ok {
		return s.templateText(template, values, nil, block.DefRange())
	}
	if path, ok := s.attributeOrBlocks(block.Body, "filename"); ok {
		return s.templateFile(path, values, nil, block.DefRange())
	}
	return s.mistake(block.DefRange(), "this template_file has no template")
}

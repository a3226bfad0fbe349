package tfconfig

import (
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/vcl/vcl/parse/source"
)

// RewriteHeredocs is project.RewriteHeredocs.
func RewriteHeredocs(file *source.File, rewrite func(code *source.File) string) (string, error) {
	r := NewReader(nil)
	body, problem := r.parseConfig(file)
	if problem != nil {
		problem.Rule = "syntax"
		return "", *problem
	}
	var text strings.Builder
	var done source.Pos
	for _, block := range body.Blocks {
		if block.Type != "resource" || len(block.Labels) == 0 || !isFastly(block.Labels[0]) {
			continue
		}
		for _, template := range codeIn(block.Body, block.Labels[0]) {
			if h, ok := r.heredoc(template); ok {
				text.WriteString(file.Text[done:h.lines.Start] + h.rewritten(rewrite))
				done = h.lines.End
			}
		}
	}
	return text.String() + file.Text[done:], nil
}

// codeIn returns the strings that hold VCL in a block of some kind, in order.
func codeIn(body *hclsyntax.Body, kind string) (templates []*hclsyntax.TemplateExpr) {
	holdsCode := kind == "vcl" || strings.HasSuffix(kind, "_custom_vcl") || strings.Contains(kind, "snippet")
	if content := body.Attributes["content"]; content != nil && holdsCode {
		if template, ok := content.Expr.(*hclsyntax.TemplateExpr); ok {
			return []*hclsyntax.TemplateExpr{template}
		}
	}
	for _, block := range body.Blocks {
		if block.Type == "content" {
			templates = append(templates, codeIn(block.Body, kind)...)
		} else {
			templates = append(templates, codeIn(block.Body, kindOf(block))...)
		}
	}
	return templates
}

type heredoc struct {
	// lines lie between the markers, and each starts with indent unless it is blank.
	lines        source.Span
	indent       string
	placeholders []string
}

func (r *Reader) heredoc(template *hclsyntax.TemplateExpr) (h heredoc, ok bool) {
	whole := r.span(template.Range())
	text := whole.Text()
	first, last := strings.IndexByte(text, '\n'), strings.LastIndexByte(strings.TrimRight(text, "\r\n"), '\n')
	if !strings.HasPrefix(text, "<<") || first >= last {
		return h, false
	}
	h.lines = whole.File.Span(whole.Start+source.Pos(first+1), whole.Start+source.Pos(last+1))
	for _, part := range template.Parts {
		if _, isText := part.(*hclsyntax.LiteralValueExpr); !isText {
			placeholder := placeholderAround(r.span(part.Range())).Text()
			if !strings.HasPrefix(placeholder, "${") || strings.Contains(placeholder, "\n") {
				return h, false
			}
			h.placeholders = append(h.placeholders, placeholder)
		}
	}
	// Only <<- strips the indentation. With << it is a part of any string that spans lines.
	if strings.HasPrefix(text, "<<-") {
		var indents []string
		for line := range strings.Lines(h.lines.Text()) {
			if indent, code := cutIndent(line); code != "" {
				indents = append(indents, indent)
			}
		}
		if indents == nil {
			return h, false
		}
		h.indent = slices.MinFunc(indents, func(a, b string) int { return len(a) - len(b) })
		return h, !slices.ContainsFunc(indents, func(indent string) bool {
			return !strings.HasPrefix(indent, h.indent)
		})
	}
	return h, true
}

func (h heredoc) rewritten(rewrite func(code *source.File) string) string {
	var code output
	start := h.lines.Start
	for line := range strings.Lines(h.lines.Text()) {
		end, kept := start+source.Pos(len(line)), line
		if strings.TrimSpace(line) != "" {
			kept = line[len(h.indent):]
		}
		code.add(kept, source.Piece{Start: end - source.Pos(len(kept)), End: end, Copied: true})
		start = end
	}
	rewritten := rewrite(code.file(h.lines))
	for _, text := range append(h.placeholders, "${", "$${", "%{", "%%{") {
		if strings.Count(rewritten, text) != strings.Count(code.String(), text) {
			return h.lines.Text()
		}
	}
	var lines strings.Builder
	for line := range strings.Lines(rewritten) {
		if strings.TrimSpace(line) != "" {
			lines.WriteString(h.indent)
		}
		lines.WriteString(line)
	}
	return lines.String()
}

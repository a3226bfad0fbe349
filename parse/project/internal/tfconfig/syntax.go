package tfconfig

import (
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// HCL's parser recurses with no bound of its own. Text with no more than
// maxNesting characters that can open a level is safe with no closer look.
const (
	maxNesting = 10_000
	nesters    = "([{!-?"
)

// register returns the name under which HCL is to know a file.
func (r *Reader) register(file *source.File) string {
	name := file.Name + "#" + strconv.Itoa(len(r.parsed))
	r.parsed[name] = file
	return name
}

// parseConfig returns as much of a .tf or .tfvars file as can be read, and its first error.
func (r *Reader) parseConfig(file *source.File) (*hclsyntax.Body, *diag.Diagnostic) {
	if strings.HasSuffix(file.Name, ".json") {
		return r.parseJSON(file)
	}
	name := r.register(file)
	if problem := r.tooDeep(name, hclsyntax.LexConfig); problem != nil {
		return &hclsyntax.Body{}, problem
	}
	parsed, problems := hclsyntax.ParseConfig([]byte(file.Text), name, hcl.InitialPos)
	if problems.HasErrors() && mayBeLegacy(file.Text) {
		old, problems := hclsyntax.ParseConfig(modernized(withoutDirectives(file.Text)), name, hcl.InitialPos)
		if !problems.HasErrors() {
			return old.Body.(*hclsyntax.Body), nil
		}
	}
	return parsed.Body.(*hclsyntax.Body), r.firstError(problems)
}

// parseTemplate parses a template. An old one may have %{ as plain text.
func (r *Reader) parseTemplate(file *source.File, mayBeOld bool) (hclsyntax.Expression, *diag.Diagnostic) {
	name := r.register(file)
	if problem := r.tooDeep(name, hclsyntax.LexTemplate); problem != nil {
		return nil, problem
	}
	expr, problems := hclsyntax.ParseTemplate([]byte(file.Text), name, hcl.InitialPos)
	if problems.HasErrors() && mayBeOld {
		old, problems := hclsyntax.ParseTemplate(withoutDirectives(file.Text), name, hcl.InitialPos)
		if !problems.HasErrors() {
			return old, nil
		}
	}
	return expr, r.firstError(problems)
}

func (r *Reader) parseExpression(file *source.File) (hclsyntax.Expression, *diag.Diagnostic) {
	name := r.register(file)
	if problem := r.tooDeep(name, hclsyntax.LexExpression); problem != nil {
		return nil, problem
	}
	expr, problems := hclsyntax.ParseExpression([]byte(file.Text), name, hcl.InitialPos)
	return expr, r.firstError(problems)
}

func (r *Reader) firstError(problems hcl.Diagnostics) *diag.Diagnostic {
	for _, problem := range problems {
		if problem.Severity == hcl.DiagError && problem.Subject != nil {
			return new(finding(diag.Error, r.span(*problem.Subject), "Terraform cannot read this: %s",
				detailOf(problem)))
		}
	}
	return nil
}

func detailOf(problem *hcl.Diagnostic) string {
	detail, _, _ := strings.Cut(problem.Detail, "\n")
	if detail == "" {
		detail = problem.Summary
	}
	return strings.ToLower(detail[:1]) + strings.TrimSuffix(detail[1:], ".")
}

type lexer func(text []byte, name string, start hcl.Pos) (hclsyntax.Tokens, hcl.Diagnostics)

// tooDeep adds up the brackets and directives that are open, and the operators
// in each since its last comma or equals sign.
func (r *Reader) tooDeep(name string, lex lexer) *diag.Diagnostic {
	text, count := r.parsed[name].Text, 0
	for _, c := range nesters {
		count += strings.Count(text, string(c))
	}
	if count <= maxNesting {
		return nil
	}
	tokens, _ := lex([]byte(text), name, hcl.InitialPos) // the parser reports the same
	levels, depth, directives := []int{0}, 0, 0
	for i, token := range tokens {
		last := len(levels) - 1
		switch token.Type {
		case hclsyntax.TokenOParen, hclsyntax.TokenOBrack, hclsyntax.TokenOBrace,
			hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			levels, depth = append(levels, 1), depth+1
		case hclsyntax.TokenCParen, hclsyntax.TokenCBrack, hclsyntax.TokenCBrace, hclsyntax.TokenTemplateSeqEnd:
			if last > 0 {
				levels, depth = levels[:last], depth-levels[last]
			}
		case hclsyntax.TokenBang, hclsyntax.TokenMinus, hclsyntax.TokenQuestion:
			levels[last], depth = levels[last]+1, depth+1
		case hclsyntax.TokenComma, hclsyntax.TokenEqual:
			levels[last], depth = 1, depth-levels[last]+1
		case hclsyntax.TokenIdent:
			if i > 0 && tokens[i-1].Type == hclsyntax.TokenTemplateControl {
				change := map[string]int{"if": 1, "for": 1, "endif": -1, "endfor": -1}[string(token.Bytes)]
				directives = max(directives+change, 0)
			}
		}
		if depth+directives > maxNesting {
			return new(finding(diag.Error, r.span(token.Range), "this is nested more than %d deep", maxNesting))
		}
	}
	return nil
}

package template

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// Bounds on a Terraform template. The size also bounds the depth to which its
// parser recurses.
const (
	maxTemplate   = 2 << 20
	maxIterations = 100_000
)

// An expansion renders one Terraform template. HCL evaluates the expressions,
// but the directives are walked here, so that each piece of the result knows
// its place and a missing value costs only its own placeholder.
type expansion struct {
	output
	interpolations []hcl.Range // of each outermost ${...}, in order
	missing        map[string]bool
	open           []placeholder
	iterations     int
	failure        *diag.Diagnostic
	// chooser takes the conditions that have no value. Without one they are left open.
	chooser *chooser
}

func (e *expansion) parse() hclsyntax.Expression {
	if len(e.template.Text) > maxTemplate {
		e.fail(hcl.Range{}, "a Terraform template may be %d MiB at most", maxTemplate>>20)
		return nil
	}
	text := forHCL(e.template)
	tokens, _ := hclsyntax.LexTemplate(text, "", hcl.InitialPos) // the parser reports the same
	var opener hclsyntax.Token
	depth := 0
	for _, token := range tokens {
		switch token.Type {
		case hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			if depth++; depth == 1 {
				opener = token
			}
		case hclsyntax.TokenTemplateSeqEnd:
			if depth--; depth == 0 && opener.Type == hclsyntax.TokenTemplateInterp {
				e.interpolations = append(e.interpolations, hcl.RangeBetween(opener.Range, token.Range))
			}
		}
		if depth > 0 && token.Range.Start.Byte-opener.Range.Start.Byte > maxPlaceholder {
			e.fail(opener.Range, "this placeholder does not end within %d KiB", maxPlaceholder>>10)
			return nil
		}
	}
	root, problems := hclsyntax.ParseTemplate(text, "", hcl.InitialPos)
	if e.failed(problems) {
		e.failure.Help = "for the text ${ or %{ itself, write $${ or %%{"
		return nil
	}
	_ = hclsyntax.VisitAll(root, func(node hclsyntax.Node) hcl.Diagnostics {
		if loop, ok := node.(*hclsyntax.ForExpr); ok {
			// The parentheses keep the collection in sight of later walks.
			loop.CollExpr = counted{
				&hclsyntax.ParenthesesExpr{Expression: loop.CollExpr, SrcRange: loop.CollExpr.Range()}, e,
			}
		}
		return nil
	})
	return root
}

// A counted is the collection of a loop, in a directive or in an expression.
type counted struct {
	hclsyntax.Expression
	by *expansion
}

func (c counted) Value(context *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	value, problems := c.Expression.Value(context)
	if value.IsKnown() && !value.IsNull() && value.CanIterateElements() {
		c.by.iterations += value.LengthInt()
	}
	if c.by.iterations > maxIterations {
		c.by.fail(c.Range(), "this template loops more than %d times", maxIterations)
		return cty.DynamicVal, nil
	}
	return value, problems
}

// forHCL returns the file's text with harmless bytes in place of those that
// HCL would refuse. Literal text is copied from the file, so they never show.
func forHCL(file *source.File) []byte {
	text := []byte(file.Text)
	for i, r := range file.Text {
		if _, size := utf8.DecodeRuneInString(file.Text[i:]); r == utf8.RuneError && size == 1 || r == '\ufeff' {
			copy(text[i:i+size], "???")
		}
	}
	if isTFTPL(file) {
		return text
	}
	// Other tools share Terraform's ${name}, and leave a log format's %{req.url}V be.
	for i := range occurrences(file.Text, "%{") {
		if !isDirective(strings.TrimLeft(file.Text[i+len("%{"):], "~ \t\r\n")) {
			text[i+1] = '?'
		}
	}
	return text
}

// assumeNull takes a name that is left out, and compared with null, as null:
// TOML has no other way to say it.
func (e *expansion) assumeNull(root hclsyntax.Expression, context *hcl.EvalContext) {
	_ = hclsyntax.VisitAll(root, func(node hclsyntax.Node) hcl.Diagnostics {
		comparison, ok := node.(*hclsyntax.BinaryOpExpr)
		if !ok {
			return nil
		}
		variable, isVariable := comparison.LHS.(*hclsyntax.ScopeTraversalExpr)
		literal, isLiteral := comparison.RHS.(*hclsyntax.LiteralValueExpr)
		if isVariable && isLiteral && literal.Val.IsNull() && len(variable.Traversal) == 1 &&
			e.missing[variable.Traversal.RootName()] {
			context.Variables[variable.Traversal.RootName()] = literal.Val
			delete(e.missing, variable.Traversal.RootName())
		}
		return nil
	})
}

func (e *expansion) body(expr hclsyntax.Expression, context *hcl.EvalContext) {
	switch expr := expr.(type) {
	case *hclsyntax.TemplateWrapExpr:
		e.part(expr.Wrapped, context)
	case *hclsyntax.TemplateExpr:
		for _, part := range expr.Parts {
			e.part(part, context)
		}
	}
}

func (e *expansion) part(expr hclsyntax.Expression, context *hcl.EvalContext) {
	if e.text.Len() > maxRendered {
		e.fail(expr.Range(), "this template renders to more than %d MiB", maxRendered>>20)
	}
	if e.failure != nil {
		return
	}
	if at, ok := e.interpolationAround(expr); ok {
		if value, ok := e.evaluate(expr, cty.String, context); ok {
			e.insert(value.AsString(), at.Start.Byte, at.End.Byte)
		} else {
			e.leaveOpen(expr, at)
		}
		return
	}
	switch expr := expr.(type) {
	case *hclsyntax.LiteralValueExpr:
		e.literal(expr)
	case *hclsyntax.ConditionalExpr:
		e.conditional(expr, context)
	case *hclsyntax.TemplateJoinExpr:
		e.loop(expr.Tuple.(*hclsyntax.ForExpr), context)
	}
}

func (e *expansion) interpolationAround(expr hclsyntax.Expression) (hcl.Range, bool) {
	start := expr.Range().Start.Byte
	i := sort.Search(len(e.interpolations), func(i int) bool { return e.interpolations[i].End.Byte > start })
	if i == len(e.interpolations) || e.interpolations[i].Start.Byte >= start {
		return hcl.Range{}, false
	}
	return e.interpolations[i], true
}

// literal copies text, less the space that "~" trimmed and the doubled
// character of an escape.
func (e *expansion) literal(expr *hclsyntax.LiteralValueExpr) {
	start, end := expr.SrcRange.Start.Byte, expr.SrcRange.End.Byte
	written, value := e.template.Text[start:end], expr.Val.AsString()
	if strings.TrimSpace(value) == "" {
		e.insert(value, start, end)
		return
	}
	trimmed := func(trim func(string, func(rune) bool) string) int {
		return max(len(written)-len(trim(written, unicode.IsSpace))-(len(value)-len(trim(value, unicode.IsSpace))), 0)
	}
	start, end = start+trimmed(strings.TrimLeftFunc), end-trimmed(strings.TrimRightFunc)
	for i := start; i < end; i++ {
		if rest := e.template.Text[i:end]; strings.HasPrefix(rest, "$${") || strings.HasPrefix(rest, "%%{") {
			e.copy(start, i)
			start = i + 1
		}
	}
	e.copy(start, end)
}

func (e *expansion) conditional(expr *hclsyntax.ConditionalExpr, context *hcl.EvalContext) {
	switch condition, ok := e.evaluate(expr.Condition, cty.Bool, context); {
	case !ok && e.chooser != nil:
		e.choose(expr.Condition, expr.TrueResult, expr.FalseResult, context)
	case !ok:
		e.leaveOpen(expr, expr.SrcRange)
	case condition.True():
		e.body(expr.TrueResult, context)
	default:
		e.body(expr.FalseResult, context)
	}
}

// choose renders one side of a condition that has no value.
func (e *expansion) choose(condition, then, otherwise hclsyntax.Expression, context *hcl.EvalContext) {
	at := condition.Range()
	e.chooser.choose(e.template.Text[at.Start.Byte:at.End.Byte], func(holds bool) {
		start := e.text.Len()
		if holds {
			e.body(then, context)
		} else {
			e.body(otherwise, context)
		}
		e.chooser.checkBraces(e.text.String()[start:])
	})
}

func (e *expansion) loop(expr *hclsyntax.ForExpr, context *hcl.EvalContext) {
	collection, ok := e.evaluate(expr.CollExpr, cty.DynamicPseudoType, context)
	if !ok && e.chooser != nil {
		inner := context.NewChild()
		inner.Variables = map[string]cty.Value{expr.KeyVar: cty.DynamicVal, expr.ValVar: cty.DynamicVal}
		e.choose(expr.CollExpr, expr.ValExpr, nil, inner)
		return
	}
	if !ok {
		e.leaveOpen(expr, expr.SrcRange)
		return
	}
	if !collection.CanIterateElements() {
		e.fail(expr.CollExpr.Range(), "a loop needs a list or a table, not a %s", collection.Type().FriendlyName())
		return
	}
	for items := collection.ElementIterator(); items.Next() && e.failure == nil; {
		key, value := items.Element()
		inner := context.NewChild()
		inner.Variables = map[string]cty.Value{expr.KeyVar: key, expr.ValVar: value}
		e.body(expr.ValExpr, inner)
	}
}

// evaluate is not ok after a failure, or if the value depends on a missing one.
func (e *expansion) evaluate(expr hclsyntax.Expression, want cty.Type, context *hcl.EvalContext) (cty.Value, bool) {
	value, problems := expr.Value(context)
	if e.failed(problems) || !value.IsWhollyKnown() {
		return value, false
	}
	if value.IsNull() {
		e.fail(expr.Range(), "this value is null")
		return value, false
	}
	converted, err := convert.Convert(value, want)
	if err != nil {
		e.fail(expr.Range(), "this value is a %s, where a %s is needed",
			value.Type().FriendlyName(), want.FriendlyName())
	}
	return converted, err == nil
}

func (e *expansion) leaveOpen(expr hclsyntax.Expression, at hcl.Range) {
	p := placeholder{start: e.text.Len(), syntax: terraformSyntax}
	for _, traversal := range expr.Variables() {
		if name := traversal.RootName(); e.missing[name] && !slices.Contains(p.names, name) {
			p.names = append(p.names, name)
		}
	}
	e.copy(at.Start.Byte, at.End.Byte)
	p.end = e.text.Len()
	e.open = append(e.open, p)
}

func (e *expansion) failed(problems hcl.Diagnostics) bool {
	for _, problem := range problems {
		var at hcl.Range
		if problem.Subject != nil {
			at = *problem.Subject
		}
		detail, _, _ := strings.Cut(problem.Detail, "\n")
		e.fail(at, "Terraform cannot render this: %s", strings.TrimSuffix(detail, "."))
	}
	return len(problems) > 0
}

// fail keeps the first failure only.
func (e *expansion) fail(at hcl.Range, format string, args ...any) {
	if e.failure == nil {
		end := min(at.End.Byte, len(e.template.Text))
		e.failure = failure(e.template, min(at.Start.Byte, end), end, fmt.Sprintf(format, args...))
	}
}

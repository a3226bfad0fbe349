package tfconfig

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// Files is all that the package knows of the world outside.
type Files interface {
	// Read refuses what is not a regular file.
	Read(path string) (*source.File, error)
	List(dir string) ([]fs.DirEntry, error)
	// RealPath returns a name that is the same for every path to one folder.
	RealPath(path string) string
}

// A Reader parses each folder once.
type Reader struct {
	files   Files
	modules map[string]*Module // by real path
	// parsed holds each file under the name by which HCL's ranges know it.
	parsed map[string]*source.File
}

// NewReader returns a reader of files.
func NewReader(files Files) *Reader {
	return &Reader{files, map[string]*Module{}, map[string]*source.File{}}
}

// A Module is the .tf files of one folder.
type Module struct {
	Dir string

	reader *Reader
	// blocks are by what an expression calls them: var.x, module.x, data.t.x or t.x, and output.x.
	blocks     map[string]*hclsyntax.Block
	locals     map[string]*hclsyntax.Attribute
	problems   diag.List
	hasSources bool
	// broken says that a file that mentions a service could not be read in full.
	broken bool
}

// IsSource reports whether Terraform reads a file of this name as a part of a module.
func IsSource(name string) bool {
	return (strings.HasSuffix(name, ".tf") || strings.HasSuffix(name, ".tf.json")) &&
		!strings.HasPrefix(filepath.Base(name), ".")
}

func isOverride(name string) bool {
	name = strings.TrimSuffix(strings.TrimSuffix(filepath.Base(name), ".json"), ".tf")
	return name == "override" || strings.HasSuffix(name, "_override")
}

// Module returns the module in dir. It is empty if dir holds no .tf file, or
// only such as can neither declare a service nor call a module that does.
func (r *Reader) Module(dir string) *Module { return r.module(dir, false) }

func (r *Reader) module(dir string, called bool) *Module {
	id := r.files.RealPath(dir)
	if m := r.modules[id]; m != nil && (m.blocks != nil || !called) {
		return m
	}
	m := &Module{Dir: dir, reader: r}
	r.modules[id] = m
	files := m.readSources()
	m.hasSources = files != nil
	mayMatter := func(f *source.File) bool { return mentionsService(f) || strings.Contains(f.Text, "module") }
	if !called && !slices.ContainsFunc(files, mayMatter) {
		return m
	}
	m.blocks, m.locals = map[string]*hclsyntax.Block{}, map[string]*hclsyntax.Attribute{}
	for _, overrides := range []bool{false, true} {
		for _, file := range files {
			if isOverride(file.Name) == overrides {
				m.add(file)
			}
		}
	}
	return m
}

func mentionsService(f *source.File) bool { return strings.Contains(f.Text, "fastly_service_") }

func (m *Module) readSources() (files []*source.File) {
	entries, _ := m.reader.files.List(m.Dir) // a folder that is not there is an empty module
	for _, entry := range entries {
		if !IsSource(entry.Name()) || entry.IsDir() {
			continue
		}
		path := filepath.Join(m.Dir, entry.Name())
		if file, err := m.reader.files.Read(path); err == nil {
			files = append(files, file)
		} else {
			m.problems = append(m.problems, finding(diag.Note, source.New(path, "").Span(0, 0), "%v", err))
		}
	}
	return files
}

func finding(severity diag.Severity, at source.Span, format string, args ...any) diag.Diagnostic {
	return diag.Diagnostic{Severity: severity, Rule: rule, Span: at, Message: fmt.Sprintf(format, args...)}
}

func (m *Module) add(file *source.File) {
	body, problem := m.reader.parseConfig(file)
	if problem != nil {
		// Another part of the infrastructure must not stand in the way.
		if mentionsService(file) {
			m.broken, problem.Rule = true, "syntax"
		} else {
			problem.Severity = diag.Note
		}
		m.problems = append(m.problems, *problem)
	}
	for _, block := range body.Blocks {
		if block.Type == "locals" {
			maps.Copy(m.locals, block.Body.Attributes)
		}
		name := referenceTo(block)
		switch first := m.blocks[name]; {
		case name == "":
		case first == nil:
			m.blocks[name] = block
		case isOverride(file.Name):
			override(first.Body, block.Body)
		case IsService(block.Labels[0]):
			m.problems = append(m.problems, finding(diag.Error, m.reader.span(block.DefRange()),
				"%s is declared twice; the first is at %s", name, m.reader.span(first.DefRange())))
		}
	}
}

// referenceTo returns the name of a block in expressions, or "" if it has none.
func referenceTo(block *hclsyntax.Block) string {
	labels := strings.Join(block.Labels, ".")
	switch kind, count := block.Type, len(block.Labels); {
	case kind == "resource" && count == 2:
		return labels
	case kind == "variable" && count == 1:
		return "var." + labels
	case (kind == "data" || kind == "ephemeral") && count == 2, (kind == "module" || kind == "output") && count == 1:
		return kind + "." + labels
	}
	return ""
}

// override replaces attributes one by one, and nested blocks kind by kind.
func override(base, with *hclsyntax.Body) {
	maps.Copy(base.Attributes, with.Attributes)
	base.Blocks = slices.DeleteFunc(base.Blocks, func(old *hclsyntax.Block) bool {
		return slices.ContainsFunc(with.Blocks, func(b *hclsyntax.Block) bool { return kindOf(b) == kindOf(old) })
	})
	base.Blocks = append(base.Blocks, with.Blocks...)
}

// kindOf returns the type of a nested block, or of those that it generates.
func kindOf(block *hclsyntax.Block) string {
	if isDynamic(block) {
		return block.Labels[0]
	}
	return block.Type
}

func isDynamic(block *hclsyntax.Block) bool { return block.Type == "dynamic" && len(block.Labels) == 1 }

// declared returns the blocks of a type, ordered by name.
func (m *Module) declared(blockType string) (blocks []*hclsyntax.Block) {
	for _, name := range slices.Sorted(maps.Keys(m.blocks)) {
		if m.blocks[name].Type == blockType {
			blocks = append(blocks, m.blocks[name])
		}
	}
	return blocks
}

// sourceOf returns where a call gets its module.
func sourceOf(call *hclsyntax.Block) string {
	if attribute := call.Body.Attributes["source"]; attribute != nil {
		return strings.ReplaceAll(literalText(attribute.Expr), `\`, "/")
	}
	return ""
}

// callee returns the module of a call, or nil if it is not in a local folder.
// Before Terraform 0.12 the path needed no leading dot.
func (m *Module) callee(call *hclsyntax.Block) *Module {
	from := sourceOf(call)
	if from == "" || strings.Contains(from, ":") {
		return nil
	}
	if callee := m.reader.module(filepath.Join(m.Dir, filepath.FromSlash(from)), true); callee.hasSources {
		return callee
	}
	return nil
}

// Reach returns the module, and then all that it calls, directly or not.
func (m *Module) Reach() []*Module {
	reached := []*Module{m}
	for i := 0; i < len(reached); i++ {
		for _, call := range reached[i].declared("module") {
			if callee := reached[i].callee(call); callee != nil && !slices.Contains(reached, callee) {
				reached = append(reached, callee)
			}
		}
	}
	return reached
}

// HasService reports whether the module, or one that it calls, declares a
// service, or may in a part that has a syntax error.
func (m *Module) HasService() bool {
	return m.reaches(IsService) || slices.ContainsFunc(m.Reach(), func(m *Module) bool { return m.broken })
}

func (m *Module) reaches(wanted func(resourceType string) bool) bool {
	return slices.ContainsFunc(m.Reach(), func(m *Module) bool {
		return slices.ContainsFunc(m.declared("resource"), func(b *hclsyntax.Block) bool { return wanted(b.Labels[0]) })
	})
}

// Declares reports whether name is a variable of the module, or an attribute
// of a resource or a module anywhere in its reach.
func (m *Module) Declares(name string) bool {
	return m.blocks["var."+name] != nil || slices.ContainsFunc(m.Reach(), func(m *Module) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(m.blocks)), func(block string) bool {
			return !strings.HasPrefix(block, "var.") && strings.HasPrefix(name, block+".")
		})
	}) || name == workspace
}

// Variables returns the names of the module's variables.
func (m *Module) Variables() (names []string) {
	for _, block := range m.declared("variable") {
		names = append(names, block.Labels[0])
	}
	return names
}

func (r *Reader) span(at hcl.Range) source.Span {
	file := r.parsed[at.Filename]
	if file == nil {
		return source.Span{}
	}
	end := min(at.End.Byte, len(file.Text))
	return file.Span(source.Pos(min(at.Start.Byte, end)), source.Pos(end))
}

// keyword returns a word that is written bare or, as before Terraform 0.12, in quotes.
func keyword(expr hclsyntax.Expression) string {
	return cmp.Or(hcl.ExprAsKeyword(expr), literalText(expr))
}

// literalText returns the value of a string that has no placeholders, or else "".
func literalText(expr hclsyntax.Expression) string {
	if quoted, ok := expr.(*jsonString); ok {
		expr = quoted.Expression
	}
	if template, ok := expr.(*hclsyntax.TemplateExpr); ok && template.IsStringLiteral() {
		if value := template.Parts[0].(*hclsyntax.LiteralValueExpr).Val; value.Type() == cty.String {
			return value.AsString()
		}
	}
	return ""
}

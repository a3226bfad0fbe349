package tfconfig

import (
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/source"
)

const workspace = "terraform.workspace"

// A memo is a value that was worked out once, with all that working it out again would note.
type memo struct {
	value   cty.Value // cty.NilVal until it is done
	guesses []*Guess
	origin  *source.File
}

// once returns the value called name, which is declared at a place.
func (s *scope) once(name string, at hcl.Range, evaluate func() cty.Value) cty.Value {
	m := s.values[name]
	switch {
	case m == nil:
		m = &memo{}
		s.values[name] = m
		failures, operands := s.failures, s.operands
		s.operands = 0
		m.guesses = s.track(func() { m.value = s.bounded(evaluate(), at) })
		s.failures, s.operands = failures, operands // try does not catch what fails elsewhere
		if m.value.Type() == cty.String && !m.value.IsNull() {
			m.origin = s.origins[m.value.AsString()]
		}
	case m.value == cty.NilVal:
		return s.refuse(at, "%s depends on itself", name)
	}
	if s.note(m.guesses...); m.origin != nil {
		s.origins[m.origin.Text] = m.origin // the same text may be written elsewhere too
	}
	return m.value
}

func (s *scope) reference(steps hcl.Traversal) cty.Value {
	root, at := steps.RootName(), steps.SourceRange()
	for inner := s; inner != nil; inner = inner.outer {
		if value, ok := inner.names[root]; ok {
			return s.traverse(value, steps[1:], at)
		}
	}
	if s.missing != nil {
		return s.traverse(s.missing(root, at), steps[1:], at)
	}
	name, length := root, 2
	if root == "data" || root == "ephemeral" {
		length = 3
	}
	length = min(length, len(steps))
	for _, step := range steps[1:length] {
		switch step := step.(type) {
		case hcl.TraverseAttr:
			name += "." + step.Name
		case hcl.TraverseIndex:
			name += "." + s.convert(step.Key, cty.String, at).AsString()
		}
	}
	return s.traverse(s.named(name, at), steps[length:], at)
}

// named returns what a module calls var.x, local.x, path.module, module.x, data.t.x or t.x.
func (s *scope) named(name string, at hcl.Range) cty.Value {
	top, block := s.scope(), s.module.blocks[name]
	switch localName, isLocal := strings.CutPrefix(name, "local."); {
	case name == "path.module":
		return cty.StringVal(s.path)
	case name == "path.root" || name == "path.cwd":
		return cty.StringVal(".")
	case name == workspace || name == "terraform.env":
		return s.workspace(at)
	case isLocal && s.module.locals[localName] != nil:
		local := s.module.locals[localName]
		return s.once(name, local.NameRange, func() cty.Value { return top.eval(local.Expr) })
	case block == nil || block.Type == "output":
		return s.undeclared(name, at)
	case block.Type == "variable":
		return s.once(name, block.DefRange(), func() cty.Value { return top.variable(block) })
	}
	all := s.copiesOf(block)
	if all == nil {
		return s.refuse(at, "%s depends on itself", name)
	}
	if block.Type != "resource" || !isFastly(block.Labels[0]) { // those are reported with the service
		s.note(all.guesses...)
	}
	return all.value(func(c copyOf) cty.Value { return s.object(block, c, at) })
}

// undeclared takes a variable for one that a tool such as Terragrunt declares in a file that it generates.
func (s *scope) undeclared(name string, at hcl.Range) cty.Value {
	if given, ok := s.inputs[strings.TrimPrefix(name, "var.")]; ok && s.caller == nil {
		return s.input(given, cty.DynamicPseudoType)
	}
	value := s.refuse(at, "nothing in this folder declares %s", name)
	asUnknown(value).path = name
	return value
}

// workspace is "default", as in a fresh checkout, unless that makes an expression fail.
func (s *scope) workspace(at hcl.Range) cty.Value {
	value := s.computed(workspace, at, nil)
	if u := asUnknown(value); u != nil {
		u.guess.Message = `terraform.workspace is not known, so "default" takes its place`
		s.note(u.guess)
		return cty.StringVal("default")
	}
	return value
}

// object returns one instance of a module, a resource or a data source.
func (s *scope) object(block *hclsyntax.Block, c copyOf, at hcl.Range) cty.Value {
	name := referenceTo(block)
	attribute := func(attribute string) (cty.Value, bool) {
		if block.Type == "module" {
			return s.output(block, c, attribute)
		}
		return c.scope.resourceAttribute(block, name+c.suffix(), attribute)
	}
	return unknown{guess: untilApply(name, s.span(at)), path: name, attribute: attribute}.value()
}

func (s *scope) output(call *hclsyntax.Block, c copyOf, name string) (cty.Value, bool) {
	child := s.child(call, c)
	if child == nil {
		return cty.NilVal, false
	}
	block := child.module.blocks["output."+name]
	if block == nil || block.Body.Attributes["value"] == nil {
		return cty.NilVal, false
	}
	inside := child.scope()
	return inside.once("output."+name, block.DefRange(), func() cty.Value {
		return inside.eval(block.Body.Attributes["value"].Expr)
	}), true
}

// resourceAttribute returns what the files say of an attribute, or what can be had without a provider.
func (s *scope) resourceAttribute(block *hclsyntax.Block, address, name string) (cty.Value, bool) {
	var evaluate func() cty.Value
	switch kind := block.Labels[0]; {
	case isFastly(kind) && block.Type == "resource" && (name == "id" || name == OwnID(kind)):
		return cty.StringVal(s.prefix + address), true
	case kind == "template_file" && name == "rendered":
		evaluate = func() cty.Value { return s.renderedData(block) }
	case kind == "local_file" && name == "content" && block.Type == "data":
		evaluate = func() cty.Value { return s.localFile(block) }
	case kind == "terraform_data" && name == "output" && sets(block.Body, "input"):
		return s.resourceAttribute(block, address, "input")
	case sets(block.Body, name):
		evaluate = func() cty.Value {
			value, _ := s.configured(block.Body, name)
			if IsService(kind) && idOf(name) != "" {
				return withIDs(value, name, s.prefix+address)
			}
			return value
		}
	case IsService(kind) && idOf(name) != "":
		return cty.EmptyTupleVal, true
	default:
		return cty.NilVal, false
	}
	return s.once(address+"."+name, block.DefRange(), evaluate), true
}

func (s *scope) localFile(block *hclsyntax.Block) cty.Value {
	path, ok := s.configured(block.Body, "filename")
	if !ok {
		return s.refuse(block.DefRange(), "this local_file has no filename")
	}
	return s.apply("file", s.library["file"], []cty.Value{path}, block.DefRange())
}

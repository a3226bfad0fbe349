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

// memoized returns the value called name, which is evaluated when it is first asked for.
func (in *instance) memoized(name string, at hcl.Range, evaluate func() cty.Value) cty.Value {
	m := in.values[name]
	switch {
	case m == nil:
		m = &memo{}
		in.values[name] = m
		// A try around the reference does not catch what fails in the declaration.
		m.guesses, _ = in.log.attempt(func() { m.value = in.bounded(evaluate(), at) })
		m.origin = in.origins.ofValue(m.value)
	case m.value == cty.NilVal:
		return in.mistake(at, "%s depends on itself", name)
	}
	if in.log.note(m.guesses...); m.origin != nil {
		in.origins[m.origin.Text] = m.origin // the same text may be written elsewhere too
	}
	return m.value
}

func (s *scope) reference(path hcl.Traversal) cty.Value {
	root, at := path.RootName(), path.SourceRange()
	for inner := s; inner != nil; inner = inner.outer {
		if value, ok := inner.names[root]; ok {
			return s.traverse(value, path[1:], at)
		}
	}
	if s.missing != nil {
		return s.traverse(s.missing(root, at), path[1:], at)
	}
	name, length := root, 2 // as in var.x, or data.t.x
	if root == "data" || root == "ephemeral" {
		length = 3
	}
	length = min(length, len(path))
	for _, key := range path[1:length] {
		switch key := key.(type) {
		case hcl.TraverseAttr:
			name += "." + key.Name
		case hcl.TraverseIndex:
			name += "." + s.convert(key.Key, cty.String, at).AsString()
		}
	}
	return s.traverse(s.named(name, at), path[length:], at)
}

// named returns what a module calls var.x, local.x, path.module, module.x, data.t.x or t.x.
func (in *instance) named(name string, at hcl.Range) cty.Value {
	block := in.module.blocks[name]
	switch localName, isLocal := strings.CutPrefix(name, "local."); {
	case name == "path.module":
		return cty.StringVal(in.path)
	case name == "path.root" || name == "path.cwd":
		return cty.StringVal(".")
	case name == workspace || name == "terraform.env":
		return in.workspace(at)
	case isLocal && in.module.locals[localName] != nil:
		local := in.module.locals[localName]
		return in.memoized(name, local.NameRange, func() cty.Value { return in.scope().eval(local.Expr) })
	case block == nil || block.Type == "output":
		return in.undeclared(name, at)
	case block.Type == "variable":
		return in.memoized(name, block.DefRange(), func() cty.Value { return in.variable(block) })
	}
	all := in.copiesOf(block)
	if all == nil {
		return in.mistake(at, "%s depends on itself", name)
	}
	if block.Type != "resource" || !isFastly(block.Labels[0]) { // those are reported with the service
		in.log.note(all.guesses...)
	}
	return all.value(func(c copyOf) cty.Value { return in.object(block, c, at) })
}

// undeclared takes a variable for one that a tool such as Terragrunt declares in a file that it generates.
func (in *instance) undeclared(name string, at hcl.Range) cty.Value {
	if given, ok := in.inputs.given[strings.TrimPrefix(name, "var.")]; ok && in.caller == nil {
		return in.input(given, cty.DynamicPseudoType)
	}
	value := in.mistake(at, "nothing in this folder declares %s", name)
	asUnknown(value).path = name
	return value
}

// workspace is "default", as in a fresh checkout, unless that makes an expression fail.
func (in *instance) workspace(at hcl.Range) cty.Value {
	value := in.computed(workspace, at, nil)
	if u := asUnknown(value); u != nil {
		u.guess.Message = `terraform.workspace is not known, so "default" takes its place`
		in.log.note(u.guess)
		return cty.StringVal("default")
	}
	return value
}

// object returns one instance of a module, a resource or a data source.
func (in *instance) object(block *hclsyntax.Block, c copyOf, at hcl.Range) cty.Value {
	name := referenceTo(block)
	attribute := func(attribute string) (cty.Value, bool) {
		if block.Type == "module" {
			return in.output(block, c, attribute)
		}
		return c.scope.resourceAttribute(block, name+c.suffix(), attribute)
	}
	return unknown{guess: untilApply(name, in.span(at)), path: name, attribute: attribute}.value()
}

func (in *instance) output(call *hclsyntax.Block, c copyOf, name string) (cty.Value, bool) {
	child := in.child(call, c)
	if child == nil {
		return cty.NilVal, false
	}
	block := child.module.blocks["output."+name]
	if block == nil || block.Body.Attributes["value"] == nil {
		return cty.NilVal, false
	}
	inside := child.scope()
	return inside.memoized("output."+name, block.DefRange(), func() cty.Value {
		return inside.eval(block.Body.Attributes["value"].Expr)
	}), true
}

// resourceAttribute returns what the files say of an attribute, or what can be had without a provider.
func (s *scope) resourceAttribute(block *hclsyntax.Block, address, name string) (cty.Value, bool) {
	var evaluate func() cty.Value
	kind := block.Labels[0]
	switch isID := name == "id" || name == OwnID(kind); {
	case isID && isFastly(kind) && block.Type == "resource":
		return cty.StringVal(s.prefix + address), true
	case kind == "template_file" && name == "rendered":
		evaluate = func() cty.Value { return s.renderedData(block) }
	case kind == "local_file" && name == "content" && block.Type == "data":
		evaluate = func() cty.Value { return s.localFile(block) }
	case kind == "terraform_data" && name == "output" && sets(block.Body, "input"):
		return s.resourceAttribute(block, address, "input")
	case sets(block.Body, name):
		evaluate = func() cty.Value {
			value, _ := s.attributeOrBlocks(block.Body, name)
			if IsService(kind) && IDAttribute(name) != "" {
				return withIDs(value, name, s.prefix+address)
			}
			return value
		}
	case IsService(kind) && IDAttribute(name) != "":
		return cty.EmptyTupleVal, true
	default:
		return cty.NilVal, false
	}
	return s.memoized(address+"."+name, block.DefRange(), evaluate), true
}

func (s *scope) localFile(block *hclsyntax.Block) cty.Value {
	path, ok := s.attributeOrBlocks(block.Body, "filename")
	if !ok {
		return s.mistake(block.DefRange(), "this local_file has no filename")
	}
	return s.apply("file", s.library["file"], []cty.Value{path}, block.DefRange())
}

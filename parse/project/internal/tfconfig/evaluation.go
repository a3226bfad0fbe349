package tfconfig

import (
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/tffunc"
	"github.com/vcl/vcl/parse/source"
)

// An evaluation is the state of one call of Evaluate.
type evaluation struct {
	reader  *Reader
	root    *Module
	inputs  inputValues
	library tffunc.Library
	result  Result

	log      guessLog
	standIns standIns
	origins  origins
	budget   budget
	// exhausted is the value of every expression once the budget is spent.
	exhausted cty.Value

	// computedGuesses are by name, so that each is reported once.
	computedGuesses map[string]*Guess
	parsedTemplates map[*source.File]hclsyntax.Expression
}

// Evaluate returns the Fastly resources of m as a root module. The error says what is wrong with the inputs.
func (m *Module) Evaluate(inputs Inputs) (Result, error) {
	values, notes, err := readInputs(m, inputs)
	if err != nil {
		return Result{}, err
	}
	e := &evaluation{
		reader: m.reader, root: m, inputs: values, result: Result{Diagnostics: notes},
		standIns: standIns{}, origins: origins{},
		computedGuesses: map[string]*Guess{}, parsedTemplates: map[*source.File]hclsyntax.Expression{},
	}
	e.library = tffunc.New(tffunc.Files{Read: e.read, List: func(dir string) ([]fs.DirEntry, error) {
		return e.reader.files.List(e.resolve(dir))
	}})
	root := e.newInstance(m, "", ".")
	if err := root.checkInputs(); err != nil {
		return Result{}, err
	}
	for _, module := range m.Reach() {
		e.result.Diagnostics = append(e.result.Diagnostics, module.problems...)
	}
	root.addResources()
	if e.exhausted != cty.NilVal {
		e.result.Diagnostics = append(e.result.Diagnostics, asUnknown(e.exhausted).guess.Diagnostic)
	}
	return e.result, nil
}

func (e *evaluation) span(at hcl.Range) source.Span { return e.reader.span(at) }

// resolve starts from the root module, which is where Terraform runs.
func (e *evaluation) resolve(name string) string {
	if name = filepath.FromSlash(name); filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(e.root.Dir, name)
}

func (e *evaluation) read(name string) (*source.File, error) {
	file, err := e.reader.files.Read(e.resolve(name))
	if err == nil {
		e.origins.remember(file)
	}
	return file, err
}

// An instance is a module with its arguments.
type instance struct {
	*evaluation
	module *Module
	// prefix starts the addresses in it, and path is path.module.
	prefix, path string
	// call is the block that made it, and caller is where that stands. The root has neither.
	call   *hclsyntax.Block
	caller *scope

	values   map[string]*memo
	copies   map[*hclsyntax.Block]*copies
	children map[string]*instance // by address
}

func (e *evaluation) newInstance(m *Module, prefix, path string) *instance {
	return &instance{
		evaluation: e, module: m, prefix: prefix, path: path,
		values: map[string]*memo{}, copies: map[*hclsyntax.Block]*copies{}, children: map[string]*instance{},
	}
}

func (in *instance) scope() *scope { return &scope{instance: in} }

// addResources adds the Fastly resources of the instance, and of the modules that it calls.
func (in *instance) addResources() {
	for _, block := range in.module.declared("resource") {
		if !isFastly(block.Labels[0]) {
			continue
		}
		all := in.copiesOf(block)
		for _, c := range all.each {
			address := in.prefix + referenceTo(block) + c.suffix()
			body := c.scope.block(block.Body, block.DefRange(), true)
			body.CopyGuesses = reportable(slices.Concat(all.guesses, in.callGuesses()))
			in.result.Resources = append(in.result.Resources,
				&Resource{address, block.Labels[0], c.key, in.module, body})
		}
	}
	for _, call := range in.module.declared("module") {
		callee := in.module.callee(call)
		if callee == nil {
			in.noteUnread(call)
		} else if callee.reaches(isFastly) {
			for _, c := range in.copiesOf(call).each {
				if child := in.child(call, c); child != nil {
					child.addResources()
				}
			}
		}
	}
}

// callGuesses returns what went into the choice of the instances of the modules that lead here.
func (in *instance) callGuesses() []*Guess {
	if in.caller == nil {
		return nil
	}
	return slices.Concat(in.caller.copiesOf(in.call).guesses, in.caller.callGuesses())
}

// noteUnread names a module that is out of reach, if it looks as if it were Fastly's.
func (in *instance) noteUnread(call *hclsyntax.Block) {
	if from := sourceOf(call); strings.Contains(strings.ToLower(from+call.Labels[0]), "fastly") {
		d := finding(diag.Note, in.span(call.DefRange()), "module %q is left out, as %q is no folder of .tf files here",
			call.Labels[0], from)
		d.Help = "to include it, write a plan with terraform show -json, and pass that with --terraform"
		in.result.Diagnostics = append(in.result.Diagnostics, d)
	}
}

// child returns the instance that a call makes, or nil if its module cannot be read or calls itself.
func (in *instance) child(call *hclsyntax.Block, c copyOf) *instance {
	address, callee := in.prefix+referenceTo(call)+c.suffix(), in.module.callee(call)
	if known, ok := in.children[address]; ok || callee == nil {
		return known
	}
	in.children[address] = nil
	if in.isWithin(callee) {
		in.result.Diagnostics = append(in.result.Diagnostics,
			finding(diag.Error, in.span(call.DefRange()), "this module calls itself"))
		return nil
	}
	if !in.budget.spend(costOfCopy) {
		in.giveUp(call.DefRange())
		return nil
	}
	from := sourceOf(call)
	child := in.newInstance(callee, address+".", path.Join(in.path, from))
	child.call, child.caller, in.children[address] = call, c.scope, child
	return child
}

// isWithin reports whether the instance, or one whose call leads to it, is of m.
func (in *instance) isWithin(m *Module) bool {
	return in.module == m || in.caller != nil && in.caller.isWithin(m)
}

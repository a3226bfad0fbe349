package vm

import (
	"strings"
	"testing"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

func TestFunctionsMatchCatalogue(t *testing.T) {
	seen := map[string]bool{}
	for _, f := range allFunctions() {
		if seen[f.name] || builtin.LookupFunction(f.name) == nil {
			t.Errorf("%s is bound twice, or is not in the catalogue", f.name)
		}
		seen[f.name] = true
	}
	for f := range builtin.Functions() {
		b, ok := bindings()[f.Name]
		if !ok {
			if f.Name != "if" { // which the checker turns into a check.Choose
				t.Errorf("%s is not bound", f.Name)
			}
			continue
		}
		if b.result != f.Result || len(b.params) != len(f.Params) {
			t.Errorf("%s is bound as %v %v", f.Signature(), b.params, b.result)
			continue
		}
		for i, p := range f.Params {
			last := i == len(f.Params)-1
			if p.Type != b.params[i] || p.Optional != (last && b.optional) || p.Repeats != (last && b.repeats) {
				t.Errorf("%s: the binding disagrees about %s", f.Signature(), p.Name)
			}
		}
	}
}

func isHeaderFamily(v *builtin.Variable) bool { return strings.Contains(v.Name, ".http.") }

func TestVariablesMatchCatalogue(t *testing.T) {
	seen := map[string]bool{}
	for _, row := range allVariables() {
		def, _ := builtin.LookupVariable(strings.Replace(row.name, "{N}", "0", 1))
		if seen[row.name] || def == nil || currentName(def) != row.name {
			t.Fatalf("%s has two rows, or is not a current name in the catalogue", row.name)
		}
		seen[row.name] = true
		if row.standIn && def.Approximation == "" {
			t.Errorf("%s is a stand-in, and the catalogue does not say so", row.name)
		}
		if row.owned && def.Write == 0 && !def.Unsettable {
			t.Errorf("%s is read-only, and its row can write it", row.name)
		}
	}
	for def := range builtin.Variables() {
		if def.Doc == "" {
			t.Errorf("%s has no Doc", def.Name)
		}
		if !isHeaderFamily(def) && !seen[currentName(def)] {
			t.Errorf("%s has no row", def.Name)
		}
	}
}

// Every variable has the catalogue's type, can be read on a bare request,
// and reads back what was written to it.
func TestVariablesReadAndWrite(t *testing.T) {
	p := compileService(t, `backend b { .host = "192.0.2.9"; } ratecounter r {}`)
	cc := p.compiler(&overrides{}, false)
	samples := map[builtin.Type]string{
		builtin.String: "x", builtin.Integer: "207", builtin.Bool: "1", builtin.RTime: "7.000",
	}
	for def := range builtin.Variables() {
		if isHeaderFamily(def) {
			continue
		}
		v := cc.variable(&check.Variable{Def: def, Backend: p.checked.Backends[0], Counter: p.checked.RateCounters[0]})
		expect(t, "the type of "+def.Name, v.read().vclType(), def.Type)
		c := newWorld().request(new(Context))
		stringForm(v.read())(c)
		if want := samples[def.Type]; def.Write != 0 && want != "" && def.Name != "req.hash" {
			sample, _ := parseConstant(def.Type, want)
			v.assign(sample)(c)
			expect(t, def.Name+" once written", stringForm(v.read())(c), text(want))
		}
	}
}

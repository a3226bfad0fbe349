package builtin

import (
	"strings"
	"testing"
)

func TestVariables(t *testing.T) {
	for v := range Variables() {
		name := strings.NewReplacer("{NAME}", "x", "{N}", "1").Replace(v.Name)
		if found, _ := LookupVariable(name); found != v {
			t.Errorf("%s leads to %v", name, found)
		}
		if v.Type <= Void || v.Read|v.Write == 0 || !strings.HasSuffix(v.Doc, ".") {
			t.Errorf("%s lacks a type, a scope or a description", v.Name)
		}
		if v.Successor == "" {
			continue
		}
		if next, _ := LookupVariable(v.Successor); !v.Deprecated || next == nil ||
			next.Deprecated || next.Type != v.Type {
			t.Errorf("%s cannot succeed %s", v.Successor, v.Name)
		}
	}
}

func TestFamilies(t *testing.T) {
	for name, want := range map[string]string{
		"req.http.Cookie:id":        "Cookie:id",
		"req.http.a.b":              "a.b",
		"re.group.19":               "19",
		"backend.F_app.healthy":     "F_app",
		"ratecounter.hits.rate.10s": "hits",
		"re.group.20":               "",
		"re.group.-1":               "",
		"req.http.":                 "",
		"ratecounter.hits.rate.2s":  "",
		"req.http.{NAME}.":          "{NAME}.",
	} {
		if v, member := LookupVariable(name); member != want || (v == nil) != (want == "") {
			t.Errorf("%s: got %v and %q, want the member %q", name, v, member, want)
		}
	}
}

func TestSignatures(t *testing.T) {
	for f := range Functions() {
		if LookupFunction(f.Name) != f || f.Result == Invalid || f.Scope == 0 {
			t.Errorf("%s is listed twice, or lacks a result or a scope", f.Name)
		}
		if f.Successor != "" && LookupFunction(f.Successor) == nil {
			t.Errorf("%s has an unknown successor", f.Name)
		}
		for i, p := range f.Params {
			last := i == len(f.Params)-1
			if !last && (p.Repeats || p.Optional && !f.Params[i+1].Optional) ||
				(p.Type == Word) != (len(p.Choices) > 0) {
				t.Errorf("parameter %s is malformed in %s", p.Name, f.Signature())
			}
		}
	}
}

func TestNamesLeadBack(t *testing.T) {
	for state := range Everywhere.States() {
		if found, ok := LookupState(state.String()); !ok || found != state {
			t.Errorf("%s leads to %s", state, found)
		}
		for _, action := range state.Actions() {
			if found, ok := LookupAction(action.String()); !ok || found != action || !state.Allows(action) {
				t.Errorf("%s of %s leads to %s", action, state, found)
			}
		}
	}
	for typ := Invalid; typ <= Word; typ++ {
		if found, ok := LookupType(typ.String()); found != typ || ok != (String <= typ && typ <= Regex) {
			t.Errorf("%s leads to %s, %t", typ, found, ok)
		}
	}
	if _, ok := LookupAction(""); ok {
		t.Error("an action has no name")
	}
}

func TestIsProtected(t *testing.T) {
	for header, want := range map[string]bool{"fastly-ff": true, "TE": true, "Content_Length": false, "Host": false} {
		if IsProtected(header) != want {
			t.Errorf("%s: want %t", header, want)
		}
	}
}

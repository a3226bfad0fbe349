package project

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project/internal/terraform"
	"github.com/vcl/vcl/parse/source"
)

// addSettings reads the config's settings file: the backends, conditions,
// headers and the rest that Fastly's web interface holds. It is one JSON object
// with the attributes of a fastly_service_vcl resource, and means what they do
// in a plan.
func (s *Service) addSettings(setting pathSetting) error {
	s.library.watch(setting.path)
	file, err := s.library.files.Read(setting.path)
	if err != nil {
		return configError(setting.span, "%v", err)
	}
	res, err := readSettings(file)
	if err != nil {
		return err
	}
	generated := func(part, text string) *source.File {
		code := source.New(fmt.Sprintf("%s(%s)", file.Name, part), text)
		code.Builtin = true
		return code
	}
	s.FallbackTTL = new(time.Duration(res.DefaultTTL) * time.Second)
	s.Declarations = generated("backends", res.Declarations)
	for _, rules := range res.Settings {
		code := generated(rules.State.String()+" settings", rules.Text)
		s.Settings = append(s.Settings, Setting{rules.State, rules.Early, code})
	}
	for _, given := range res.Backends {
		backend := s.backend(given.Name)
		backend.Shield, backend.Conditional = cmp.Or(backend.Shield, given.Shield), given.Conditional
	}
	for _, gap := range res.Gaps {
		s.Diagnostics = append(s.Diagnostics, diag.Diagnostic{
			Severity: diag.Note, Rule: ruleConfig, Message: gap, Span: file.Span(0, 0),
		})
	}
	return nil
}

func readSettings(file *source.File) (*terraform.Service, error) {
	text := strings.TrimPrefix(file.Text, source.ByteOrderMark)
	var attributes map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &attributes); err != nil {
		var at source.Pos
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			at = source.Pos(len(file.Text) - len(text) + max(int(syntax.Offset)-1, 0))
		}
		return nil, configError(file.Span(at, at), "the settings must be a JSON object: %v", err)
	}
	code := []string{"vcl", "snippet", "dynamicsnippet", "dictionary", "acl"}
	if i := slices.IndexFunc(code, func(key string) bool { return attributes[key] != nil }); i >= 0 {
		return nil, configError(file.Span(0, 0), "%q is not a setting: it belongs in %s", code[i], ConfigName)
	}
	const state = `{"values": {"root_module": {"resources": [{"type": "fastly_service_vcl", "values": %s}]}}}`
	services, err := terraform.Read(source.New(file.Name, fmt.Sprintf(state, text)))
	if err != nil {
		return nil, err
	}
	return services[0], nil
}

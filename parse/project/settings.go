package project

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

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
	s.addGenerated(res, func(part, text string) *source.File {
		code := source.New(fmt.Sprintf("%s(%s)", file.Name, part), text)
		code.Embedded = true
		return code
	})
	for _, gap := range res.Gaps {
		s.Diagnostics = append(s.Diagnostics, diag.Diagnostic{
			Severity: diag.Note, Rule: ruleConfig, Message: gap.Message, Span: file.Span(0, 0),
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
	return terraform.FromAPI(attributes), nil
}

package scaffold

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// isSample reports whether a service lies among a project's tests or examples.
func isSample(s *project.Service) bool {
	file := s.Main
	if file == nil {
		file = s.Snippets[0].File
	}
	folders := strings.Split(strings.ToLower(filepath.ToSlash(filepath.Dir(file.Name))), "/")
	return slices.ContainsFunc(folders, func(name string) bool {
		return slices.Contains([]string{"test", "tests", "__tests__", "testdata", "spec", "fixtures", "examples"}, name)
	})
}

// homesOfNames finds the modules that define each subroutine and table. It goes
// by the syntax alone, which a template without values has in part.
func homesOfNames(services []*project.Service) map[string][]*project.Service {
	homes := map[string][]*project.Service{}
	for _, service := range services {
		if !service.Fragment || service.Main == nil {
			continue
		}
		tree, _ := service.Parse(service.Main)
		for _, node := range tree.Nodes {
			if sub, ok := node.(*parse.SubDecl); ok && sub.Name != nil {
				homes[sub.Name.Text] = append(homes[sub.Name.Text], service)
			} else if table, ok := node.(*parse.TableDecl); ok && table.Name != nil {
				homes[table.Name.Text] = append(homes[table.Name.Text], service)
			}
		}
	}
	return homes
}

// withNeeded returns main, the snippets, and those modules that they cannot do
// without. Any other may belong to something else.
func (s *survey) withNeeded(main *project.Service, services []*project.Service) []*project.Service {
	needed := slices.DeleteFunc(slices.Clone(services), func(other *project.Service) bool { return other != main && other.Main != nil })
	own := map[string]bool{}
	for i := 0; i < len(needed); i++ {
		program, _ := check.Service(needed[i])
		for d := range program.Decls() {
			own[d.Name] = own[d.Name] || !d.External
			if homes := s.homes[d.Name]; !own[d.Name] && len(homes) == 1 && !slices.Contains(needed, homes[0]) {
				needed = append(needed, homes[0])
			}
		}
	}
	return needed
}

func isInclude(at source.Span) bool {
	return at.File != nil && strings.HasSuffix(strings.TrimSpace(at.File.Text[:at.Start]), "include")
}

package scaffold

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
)

// A survey is what the files of a folder need from outside.
type survey struct {
	main                         string
	include, snippets            []string
	backends, dictionaries, acls []string
	subs, todo                   []string
	declared                     map[string]bool
	// homes holds the modules that define each name.
	homes map[string][]*project.Service
}

func adopt(services []*project.Service) Plan {
	if live := slices.DeleteFunc(slices.Clone(services), isSample); len(live) > 0 {
		services = live
	}
	s := survey{declared: map[string]bool{}, homes: homesOfNames(services)}
	whole := slices.DeleteFunc(slices.Clone(services), func(s *project.Service) bool { return s.Fragment })
	if i := slices.IndexFunc(whole, func(s *project.Service) bool { return s.Main.Name == "main.vcl" }); i >= 0 && len(whole) > 1 {
		services, whole = whole[i:i+1], whole[i:i+1]
	}
	if len(whole) > 1 {
		s.todo = append(s.todo, "the folder has several services: set main to choose one, or name one on each command line")
	}
	if len(whole) == 1 {
		services = s.withNeeded(whole[0], services)
	}
	for _, service := range services {
		program, found := check.Service(service)
		s.addNames(program, len(whole) <= 1)
		for _, d := range found {
			if d.Rule == "external-name" && isInclude(d.Span) {
				s.todo = append(s.todo, fmt.Sprintf("%s: no file has the name %s; %s", d.Span, d.Span.Text(), d.Help))
			}
		}
		for _, d := range service.Diagnostics {
			s.todo = append(s.todo, fmt.Sprintf("%s: %s; %s", d.Span, d.Message, d.Help))
		}
		if len(whole) <= 1 {
			s.addFiles(program)
		}
	}
	for _, name := range s.outside(s.subs) {
		todo := "no file defines " + name + ": add the one that does"
		if homes := s.homes[name]; len(homes) > 0 {
			todo = homes[0].Main.Name + " defines " + name + ", and nothing includes it: include it, or add it"
		}
		s.todo = append(s.todo, todo+` to [[snippets]], with type = "init"`)
	}
	return Plan{Files: []File{{project.ConfigName, s.config()}}, Todo: s.todo, Adopted: true}
}

func (s *survey) addNames(program *check.Program, oneService bool) {
	for name, homes := range s.homes {
		s.declared[name] = s.declared[name] || oneService && slices.Contains(homes, program.Service)
	}
	for d := range program.Decls() {
		s.declared[d.Name] = s.declared[d.Name] || oneService && !d.External
	}
	for _, b := range program.Backends {
		if b.External && b.Director == nil {
			s.backends = append(s.backends, b.Name)
		}
	}
	for _, t := range program.Tables {
		if t.External && t.Type == builtin.String {
			s.dictionaries = append(s.dictionaries, t.Name)
		} else if t.External {
			s.subs = append(s.subs, t.Name)
		}
	}
	for _, acl := range program.ACLs {
		if acl.External {
			s.acls = append(s.acls, acl.Name)
		}
	}
	for _, sub := range program.Subs {
		if sub.External {
			s.subs = append(s.subs, sub.Name)
		}
	}
}

func (s *survey) addFiles(program *check.Program) {
	service := program.Service
	switch {
	case !service.Fragment:
		s.main = service.Main.Name
		for _, tree := range program.Trees {
			if dir := filepath.Dir(tree.File.Name); dir != filepath.Dir(s.main) {
				s.include = append(s.include, quote(dir))
			}
		}
	case service.Main != nil:
		s.addSnippet(service.Main.Name, "init")
	}
	for _, snippet := range service.Snippets {
		for state := range snippet.Scope.States() {
			s.addSnippet(snippet.File.Name, state.String())
		}
		if snippet.Scope == 0 {
			s.todo = append(s.todo, "nothing says where "+snippet.File.Name+" runs: add it to [[snippets]], with its type")
		}
	}
}

func (s *survey) addSnippet(path, typ string) {
	s.snippets = append(s.snippets, fmt.Sprintf("\n[[snippets]]\nfile = %s\ntype = %q\n", quote(path), typ))
}

func quote(path string) string { return strconv.Quote(filepath.ToSlash(path)) }

// outside returns, each once, the names that no file of the service declares.
func (s *survey) outside(names []string) []string {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(names))), func(name string) bool { return s.declared[name] })
}

func (s *survey) config() string {
	var out strings.Builder
	out.WriteString("# What Fastly keeps outside the VCL.\n")
	if s.main != "" {
		fmt.Fprintf(&out, "main = %s\n", quote(s.main))
	}
	if len(s.include) > 0 {
		fmt.Fprintf(&out, "include = [%s]\n", strings.Join(s.outside(s.include), ", "))
	}
	for _, name := range s.outside(s.backends) {
		fmt.Fprintf(&out, "\n[backends.%s]\nurl = \"http://127.0.0.1:3000\"\n", name)
	}
	for _, name := range s.outside(s.dictionaries) {
		fmt.Fprintf(&out, "\n[dictionaries.%s]\n", name)
	}
	if acls := s.outside(s.acls); len(acls) > 0 {
		fmt.Fprintf(&out, "\n[acls]\n%s = []\n", strings.Join(acls, " = []\n"))
	}
	return out.String() + strings.Join(s.snippets, "")
}

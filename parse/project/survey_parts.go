package project

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
)

// A part is a snippet or a module that no config names and no file includes.
type part struct {
	*renderedFile
	library   *library
	placement Placement
	scope     builtin.Scope
	// declares holds the names that a file of declarations has at its top level.
	declares []string
}

func partsOf(s *Service) []part {
	if s.Main != nil {
		return []part{{renderedFile: s.members[0], library: s.library, placement: AtTop, declares: s.declaredNames()}}
	}
	return s.snippetParts()
}

func (s *Service) snippetParts() (parts []part) {
	for _, snippet := range s.Snippets {
		i := slices.IndexFunc(s.members, func(rf *renderedFile) bool { return rf.file == snippet.File })
		parts = append(parts, part{renderedFile: s.members[i], library: s.library, scope: snippet.Scope})
	}
	return parts
}

// isModule reports whether the part is there for other code to use.
func (p part) isModule() bool {
	return p.placement == AtTop && !slices.ContainsFunc(p.declares, isStateSub)
}

func isStateSub(name string) bool { return strings.HasPrefix(name, "vcl_") }

// isNamedAsSnippet reports whether the part's name or its folder's says that it is one.
func (p part) isNamedAsSnippet() bool {
	_, typ := splitState(p.file.Name)
	path := filepath.Join(filepath.Base(filepath.Dir(p.file.Name)), filepath.Base(p.file.Name))
	return typ == "init" || strings.Contains(strings.ToLower(path), "snippet")
}

func (s *Service) declaredNames() (names []string) {
	for _, rf := range s.members {
		for _, node := range s.library.tree(rf).Nodes {
			if name := declaredName(node); name != nil {
				names = append(names, name.Text)
			}
		}
	}
	return names
}

func declaredName(node parse.Node) *parse.Name {
	switch node := node.(type) {
	case *parse.SubDecl:
		return node.Name
	case *parse.TableDecl:
		return node.Name
	case *parse.ACLDecl:
		return node.Name
	case *parse.BackendDecl:
		return node.Name
	case *parse.DirectorDecl:
		return node.Name
	case *parse.RateCounterDecl:
		return node.Name
	case *parse.PenaltyBoxDecl:
		return node.Name
	}
	return nil
}

// add makes a part one of the service's snippets.
func (s *Service) add(p part) error {
	s.Snippets = append(s.Snippets, Snippet{stem(p.file.Name), p.placement, p.scope, defaultPriority, p.file})
	sortSnippets(s.Snippets)
	return s.addMember(p.renderedFile)
}

func (s *Service) includesSnippet(name string) bool {
	return slices.ContainsFunc(s.members, func(rf *renderedFile) bool {
		return slices.Contains(includes(s.library.tree(rf)), snippetPrefix+name)
	})
}

// A group is the parts of one folder, or of its folders that are named for states.
type group struct {
	dir   string
	parts []part
}

func groupsOf(parts []part) (groups []*group) {
	for _, p := range parts {
		dir := filepath.Dir(p.file.Name)
		if typeOfFolder(dir) != "" {
			dir = filepath.Dir(dir)
		}
		i := slices.IndexFunc(groups, func(g *group) bool { return g.dir == dir })
		if i < 0 {
			i, groups = len(groups), append(groups, &group{dir: dir})
		}
		groups[i].parts = append(groups[i].parts, p)
	}
	depth := func(g *group) int { return strings.Count(filepath.Join(g.dir, "file"), string(filepath.Separator)) }
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Or(depth(a)-depth(b), cmp.Compare(a.dir, b.dir)) })
	return groups
}

// repeats reports whether the group has a snippet of the same name and state as one of others.
func (g *group) repeats(others []part) bool {
	return slices.ContainsFunc(g.parts, func(p part) bool {
		return !p.isModule() && slices.ContainsFunc(others, func(other part) bool {
			return other.file != p.file && other.scope == p.scope && stem(other.file.Name) == stem(p.file.Name)
		})
	})
}

// assignGroups gives each group of snippets to a home, or makes one for it. It returns the modules.
func (s *surveyor) assignGroups(parts []part) (modules []part) {
	for _, p := range parts {
		if p.isModule() {
			modules = append(modules, p)
		}
	}
	groups := groupsOf(parts)
	onlyModules := len(modules) == len(parts) && len(s.homes) == 0
	owners := make([]*home, len(groups))
	for i, g := range groups {
		owners[i] = s.ownerOf(g, parts)
	}
	for i, g := range groups {
		switch h := cmp.Or(owners[i], s.homeOfSnippets(g)); {
		case h != nil && h.terraform:
			s.leaveOutSnippets(g, false, h.whyLeftOut())
		case h != nil && g.repeats(h.snippets()) && !h.listsFolder(g), h == nil && s.isOption(g):
			s.leaveOutSnippets(g, false, "it has the name of another snippet, and may be an option")
		case h != nil:
			h.parts = append(h.parts, g.parts...)
		case len(s.Declared) > 0 && !slices.ContainsFunc(g.parts, part.isNamedAsSnippet),
			slices.ContainsFunc(s.homes, func(h *home) bool { return contains(g.dir, h.dir) }):
			s.leaveOutSnippets(g, true, "nothing says which service it is a part of")
		case onlyModules || slices.ContainsFunc(g.parts, func(p part) bool { return !p.isModule() }):
			dir := s.snippetFolder(g, parts)
			s.homes = append(s.homes, &home{dir: dir, library: g.parts[0].library, parts: g.parts})
		}
	}
	return modules
}

// snippets returns the parts that a home has so far, its config's too.
func (h *home) snippets() []part {
	if h.configured == nil {
		return h.parts
	}
	return slices.Concat(h.parts, h.configured.snippetParts())
}

// listsFolder reports whether a home's config names a snippet of the group's folder.
func (h *home) listsFolder(g *group) bool {
	return h.configured != nil &&
		slices.ContainsFunc(groupsOf(h.configured.snippetParts()), func(own *group) bool { return own.dir == g.dir })
}

// isOption reports whether a group is to another as vcl_snippets_tls is to vcl_snippets.
func (s *surveyor) isOption(g *group) bool {
	return slices.ContainsFunc(s.homes, func(h *home) bool {
		return slices.ContainsFunc(groupsOf(h.snippets()), func(own *group) bool {
			return strings.Contains(filepath.Base(own.dir), "snippet") && strings.HasPrefix(g.dir, own.dir+"_")
		})
	})
}

// ownerOf returns the main file's, config's or Terraform's home that a group belongs to, or nil.
func (s *surveyor) ownerOf(g *group, all []part) (owner *home) {
	if owner = s.homeOf(g.dir); owner == nil {
		for _, h := range s.homes {
			if contains(s.widest(h), g.dir) {
				owner = h
			}
		}
	}
	if owner == nil || owner.terraform {
		return owner
	}
	if owner.library != g.parts[0].library {
		return nil // another config governs it
	}
	// Folders side by side that repeat each other's names are services, or options, of their own.
	widest := s.widest(owner)
	beside := slices.DeleteFunc(slices.Clone(all), func(p part) bool {
		return contains(g.dir, p.file.Name) || !contains(widest, p.file.Name)
	})
	isOwnersFolder := g.dir == owner.dir || strings.ToLower(filepath.Base(g.dir)) == "snippets"
	if !isOwnersFolder && g.repeats(beside) {
		return nil
	}
	return owner
}

// homeOfSnippets returns the service of snippets alone in whose folder a group lies, or nil.
func (s *surveyor) homeOfSnippets(g *group) *home {
	if h := s.homeOf(g.dir); h != nil && h.mains == nil && h.configured == nil && h.library == g.parts[0].library {
		return h
	}
	return nil
}

// snippetFolder returns the folder of a service of snippets alone. One named for
// snippets or VCL may sort them into folders, as long as no names repeat.
func (s *surveyor) snippetFolder(g *group, all []part) string {
	dir := s.root
	for _, name := range append([]string{""}, foldersBetween(s.root, filepath.Join(g.dir, "file"))...) {
		dir = filepath.Join(dir, name)
		inside := slices.DeleteFunc(slices.Clone(all), func(p part) bool { return !contains(dir, p.file.Name) })
		name = strings.ToLower(filepath.Base(dir))
		holdsHome := slices.ContainsFunc(s.homes, func(h *home) bool { return contains(dir, h.dir) })
		isForSnippets := strings.Contains(name, "snippet") || name == "vcl"
		if isForSnippets && !holdsHome && !(&group{parts: inside}).repeats(inside) {
			return dir
		}
	}
	return g.dir
}

func (s *surveyor) leaveOutSnippets(g *group, doubtful bool, reason string) {
	for _, p := range g.parts {
		if !p.isModule() {
			s.leaveOut(p.renderedFile, doubtful, "%s", reason)
		}
	}
}

func (s *Service) declaresAny(names []string) bool {
	declared := s.declaredNames()
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(declared, name) })
}

// addNeeded adds the modules that declare a name which the service uses and
// lacks, and so on for theirs. Where several do, one in the service's home wins.
func (s *surveyor) addNeeded(service *Service, h *home, modules []part, canRun bool) error {
	byName := map[string][]part{}
	for _, module := range modules {
		for _, name := range module.declares {
			byName[name] = append(byName[name], module)
		}
		if !service.has(module.renderedFile) && service.includesSnippet(stem(module.file.Name)) {
			module.placement = Included
			if err := service.add(module); err != nil {
				return err
			}
		}
	}
	for i := 0; i < len(service.members) && len(byName) > 0; i++ {
		file := service.members[i].file
		for token := range parse.Tokens(file) {
			name := file.Text[token.From:token.To]
			if token.Kind != parse.Word || byName[name] == nil {
				continue
			}
			choices := bestModules(byName[name], h.dir)
			delete(byName, name)
			if len(choices) > 1 || service.configDeclares(name) || service.declaresAny(choices[0].declares) {
				continue // which is meant is not known, or it would declare a name twice
			}
			if canRun && s.leaveOutIfUnrunnable(choices[0]) {
				continue
			}
			if err := service.add(choices[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

// bestModules prefers those below dir, and then what a template became to the template.
func bestModules(modules []part, dir string) []part {
	for _, isBetter := range []func(part) bool{
		func(p part) bool { return contains(dir, p.file.Name) },
		func(p part) bool { return KindOf(p.file.Name) == VCLFile },
	} {
		if slices.ContainsFunc(modules, isBetter) {
			modules = slices.DeleteFunc(slices.Clone(modules), func(p part) bool { return !isBetter(p) })
		}
	}
	return modules
}

// configDeclares reports whether the service's config declares a name.
func (s *Service) configDeclares(name string) bool {
	return slices.ContainsFunc(s.Dictionaries, func(d Dictionary) bool { return d.Name == name }) ||
		slices.ContainsFunc(s.ACLs, func(a ACL) bool { return a.Name == name }) ||
		slices.ContainsFunc(s.Backends, func(b Backend) bool { return b.Name == name })
}

// leaveOutUnused accounts for the modules that no service took, and takes back
// what was left out of one service and is a part of another.
func (s *surveyor) leaveOutUnused(modules []part) {
	for _, module := range modules {
		s.leaveOut(module.renderedFile, false, "no file of a service includes it or uses its names")
	}
	used := map[string]bool{}
	for _, h := range s.homes {
		for _, main := range h.mains {
			main.markMembers(used)
		}
	}
	for _, layout := range s.Layouts {
		if layout.Service != nil {
			layout.Service.markMembers(used)
		}
	}
	s.LeftOut = slices.DeleteFunc(s.LeftOut, func(l LeftOut) bool {
		isUsed := used[l.Path]
		used[l.Path] = true // so that it is named once
		return isUsed
	})
}

func (s *Service) markMembers(paths map[string]bool) {
	for _, rf := range s.members {
		paths[rf.file.Name] = true
	}
}

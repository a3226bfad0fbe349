package project

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

// A survey works out which loose files make up which service. "vcl init" writes
// the answer down, and [Load] runs it as it is. Take this folder:
//
//	www/main.vcl    www/snippets/auth_recv.vcl   lib/geo.vcl
//	blog/recv.vcl   shop/recv.vcl                test/fixtures/recv.vcl
//
// The fixture is set aside. Each main file, config and Terraform module is given
// a home: the widest folder that holds no other, which for www/main.vcl is the
// top. Snippets are then grouped by folder, and a group joins the service in whose
// home it lies. But blog and shop repeat each other's names, so each is a service
// of its own, and the home of main.vcl shrinks to www. Last, a service takes the
// modules that declare a name which it uses: geo.vcl goes wherever it is called.

// An Inventory accounts for every VCL file below a folder.
type Inventory struct {
	Layouts []Layout
	// Declared holds the services of .tf files.
	Declared []*Service
	// LeftOut holds the files that are a part of no service.
	LeftOut []LeftOut
}

// A Layout is a service, with the loose files that seem to belong to it.
type Layout struct {
	// Dir is where its config is, or belongs.
	Dir string
	// Config is the config that it has now, here or above, or empty.
	Config string
	// Service is nil if the folder has several main files. Rivals then names them.
	Service *Service
	Rivals  []string
	// Guessed names the snippets that would fit other states too.
	Guessed []string
}

// A LeftOut is a file that is a part of no service.
type LeftOut struct {
	Path, Reason string
	// Doubtful says that it may well belong to one, which only the user knows.
	Doubtful bool
	// Needs are the values for want of which it is left out.
	Needs []MissingValue
}

// Survey tells which services the files below dir make up, with or without a
// config. As with [Discover], there may be some along with an error.
func Survey(f *Files, dir string) (Inventory, error) {
	return newFinder(f, Options{}).survey(filepath.Clean(dir))
}

// A home is a service that is being put together.
type home struct {
	dir     string
	library *library
	// mains has several only if none stands out. It is empty for snippets alone.
	mains      []*Service
	parts      []part
	configured *Service
	terraform  bool
}

// whyLeftOut says why a file in Terraform's home is left out: a config that named it would hide the .tf files.
func (h *home) whyLeftOut() string {
	return "the .tf files of " + describePaths(h.dir) + " do not read it"
}

// A surveyor holds the state of one survey.
type surveyor struct {
	*finder
	Inventory
	root  string
	homes []*home
}

func (f *finder) survey(root string) (Inventory, error) {
	services, err := f.loadAll([]string{root})
	if len(services) == 0 {
		return Inventory{}, err
	}
	s := surveyor{finder: f, root: root}
	mains, parts := s.classify(s.withoutSamples(services))
	s.giveMainsHomes(mains)
	modules := s.assignGroups(parts)
	s.widenHomes()
	for _, h := range s.homes {
		if !h.terraform {
			layout, failure := s.layOut(h, modules)
			s.Layouts, err = append(s.Layouts, layout), cmp.Or(err, failure)
		}
	}
	s.leaveOutUnused(modules)
	slices.SortStableFunc(s.Layouts, func(a, b Layout) int { return cmp.Compare(a.Dir, b.Dir) })
	slices.SortStableFunc(s.LeftOut, func(a, b LeftOut) int { return cmp.Compare(a.Path, b.Path) })
	return s.Inventory, err
}

func (s *surveyor) leaveOut(rf *renderedFile, doubtful bool, format string, args ...any) {
	s.LeftOut = append(s.LeftOut, LeftOut{Path: rf.file.Name, Reason: fmt.Sprintf(format, args...), Doubtful: doubtful})
}

// leaveOutAll also accounts for what the service includes.
func (s *surveyor) leaveOutAll(service *Service, doubtful bool, format string, args ...any) {
	for _, rf := range service.members {
		s.leaveOut(rf, doubtful, format, args...)
	}
}

// foldersBetween returns the names of the folders from root down to the file at path.
func foldersBetween(root, path string) []string {
	inside, err := filepath.Rel(root, filepath.Dir(path))
	if err != nil || inside == "." {
		return nil
	}
	return strings.Split(inside, string(filepath.Separator))
}

// liesAmongSamples reports whether path is in a folder of tests or examples below root.
func liesAmongSamples(root, path string) bool {
	return slices.ContainsFunc(foldersBetween(root, path), isSampleFolder)
}

func isSampleFolder(name string) bool {
	return slices.Contains([]string{
		"test", "tests", "__tests__", "testdata", "spec", "fixtures", "__fixtures__", "example", "examples", "samples",
	}, strings.ToLower(name))
}

// withoutSamples sets aside what lies among tests and examples, unless there is nothing else.
func (s *surveyor) withoutSamples(services []*Service) []*Service {
	isSample := func(service *Service) bool {
		return !service.configured && !service.isTerraform() && liesAmongSamples(s.root, service.members[0].file.Name)
	}
	isOwn := func(service *Service) bool {
		return !isSample(service) && !liesAmongSamples(s.root, service.definingPath())
	}
	if !slices.ContainsFunc(services, isOwn) {
		return services
	}
	return slices.DeleteFunc(services, func(service *Service) bool {
		if isSample(service) {
			s.leaveOutAll(service, false, "it lies among tests or examples")
		}
		return isSample(service)
	})
}

// classify gives a home to each service that a config or Terraform describes, and
// tells the main files from the parts among the rest.
func (s *surveyor) classify(services []*Service) (mains []*Service, parts []part) {
	for _, service := range services {
		switch {
		case service.isTerraform():
			s.Declared = append(s.Declared, service)
			s.homes = append(s.homes, &home{dir: service.origin.root.Dir, terraform: true},
				&home{dir: service.origin.module.Dir, terraform: true})
		case service.configured:
			dir := filepath.Dir(service.definingPath())
			s.homes = append(s.homes, &home{dir: dir, library: service.library, configured: service})
		case service.members[0].rendering.LogFormat:
			s.leaveOutAll(service, false, "it is a log format")
		case isPartialTemplate(service.definingPath()):
			s.leaveOutAll(service, false, "it is a part of another template")
		case !service.Fragment && !s.isInitSnippet(service):
			mains = append(mains, service)
		default:
			parts = append(parts, partsOf(service)...)
		}
	}
	return mains, parts
}

// isPartialTemplate goes by the custom of Rails and Liquid, as in _headers.vcl.erb.
func isPartialTemplate(path string) bool {
	return KindOf(path) == TemplateFile && strings.HasPrefix(filepath.Base(path), "_")
}

func (s *Service) isTerraform() bool { return s.origin.root != nil }

// definingPath returns the path of the service's config, .tf folder or first file.
func (s *Service) definingPath() string {
	switch {
	case s.isTerraform():
		return filepath.Join(s.origin.root.Dir, "*.tf")
	case s.configured && s.library.config.Path != "":
		return s.library.config.Path
	}
	return s.members[0].file.Name
}

// isInitSnippet reports whether a file that could be a service lies among snippets, and has no macro.
func (s *surveyor) isInitSnippet(service *Service) bool {
	folder := strings.ToLower(filepath.Base(filepath.Dir(service.Main.Name)))
	return strings.Contains(folder, "snippet") && !strings.Contains(strings.ToUpper(service.Main.Text), "#FASTLY")
}

// giveMainsHomes gives the main files of each folder a home there.
func (s *surveyor) giveMainsHomes(mains []*Service) {
	for len(mains) > 0 {
		dir := filepath.Dir(mains[0].Main.Name)
		isHere := func(main *Service) bool { return filepath.Dir(main.Main.Name) == dir }
		here := slices.DeleteFunc(slices.Clone(mains), func(main *Service) bool { return !isHere(main) })
		mains = slices.DeleteFunc(mains, isHere)
		if reason := s.whyNoConfigIn(dir); reason != "" {
			for _, main := range here {
				s.leaveOutAll(main, false, "%s", reason)
			}
			continue
		}
		if i := slices.IndexFunc(here, isNamedAsMain); i >= 0 {
			for _, other := range slices.Concat(here[:i], here[i+1:]) {
				s.leaveOutAll(other, false, "it is another service, beside %s: name it to run it", here[i].Main.Name)
			}
			here = here[i : i+1]
		}
		here = s.withoutAdditions(here)
		if h := s.homeOf(dir); h != nil && h.configured != nil && h.configured.Main == nil && len(h.mains) == 0 {
			h.mains = here // the config has snippets alone so far
		} else {
			s.homes = append(s.homes, &home{dir: dir, library: here[0].library, mains: here})
		}
	}
}

// withoutAdditions leaves out a file that has only such of Fastly's subroutines
// as the folder's one file with vcl_recv lacks. A build script may join the two.
func (s *surveyor) withoutAdditions(mains []*Service) []*Service {
	lacksRecv := func(main *Service) bool { return !slices.Contains(main.declaredNames(), "vcl_recv") }
	whole := slices.DeleteFunc(slices.Clone(mains), lacksRecv)
	if len(whole) != 1 {
		return mains
	}
	return slices.DeleteFunc(mains, func(main *Service) bool {
		adds := !whole[0].declaresAny(main.declaredNames())
		if adds {
			s.leaveOutAll(main, true, "it may be another service, or add to %s", whole[0].Main.Name)
		}
		return adds
	})
}

func isNamedAsMain(s *Service) bool { return stem(s.Main.Name) == "main" }

// whyNoConfigIn says why a main file in dir cannot have a config of its own, or is empty.
func (s *surveyor) whyNoConfigIn(dir string) string {
	for _, h := range s.homes {
		switch {
		case h.terraform && contains(h.dir, dir):
			return h.whyLeftOut()
		case h.configured == nil || h.configured.Main == nil:
		case h.dir == dir || filepath.Dir(h.configured.Main.Name) == dir:
			return "it is another service, beside " + h.configured.Main.Name + ": name it to run it"
		}
	}
	return ""
}

// contains reports whether path is dir or lies below it.
func contains(dir, path string) bool {
	if filepath.IsAbs(dir) != filepath.IsAbs(path) || strings.HasPrefix(dir, "..") {
		dir, _ = filepath.Abs(dir) // with no working folder, nothing contains anything
		path, _ = filepath.Abs(path)
	}
	inside, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(inside)
}

// homeOf returns the innermost home that holds dir, or nil.
func (s *surveyor) homeOf(dir string) (found *home) {
	for _, h := range s.homes {
		if !contains(h.dir, dir) {
			continue
		}
		if found == nil || h.dir != found.dir && contains(found.dir, h.dir) {
			found = h
		}
	}
	return found
}

// widest returns the widest folder around a home that holds no other.
func (s *surveyor) widest(h *home) string {
	dir := h.dir
	for !h.terraform && h.configured == nil && dir != s.root && contains(s.root, dir) {
		parent := filepath.Dir(dir)
		if slices.ContainsFunc(s.homes, func(other *home) bool { return other != h && contains(parent, other.dir) }) {
			break
		}
		dir = parent
	}
	return dir
}

func (s *surveyor) widenHomes() {
	dirs := make([]string, len(s.homes))
	for i, h := range s.homes {
		dirs[i] = s.widest(h)
	}
	for i, h := range s.homes {
		h.dir = dirs[i]
		// A second config would hide the one that it has.
		if h.library != nil && h.library.config.Path != "" && !h.library.config.namesFiles() {
			own := filepath.Dir(h.library.config.Path)
			sharesIt := func(other *home) bool { return other != h && other.library == h.library }
			if !slices.ContainsFunc(s.homes, sharesIt) && contains(s.root, own) {
				h.dir = own
			}
		}
	}
}

// layOut builds a home's service.
func (s *surveyor) layOut(h *home, modules []part) (Layout, error) {
	layout := Layout{Dir: h.dir, Config: h.library.config.Path}
	if len(h.mains) > 1 {
		for _, main := range h.mains {
			layout.Rivals = append(layout.Rivals, main.Main.Name)
		}
		s.leaveOutSnippets(&group{parts: h.parts}, true, "nothing says which service it is a part of")
		return layout, nil
	}
	service, err := s.baseOf(h)
	if err != nil {
		return layout, err
	}
	layout.Service = service
	hasBase := len(service.members) > 0
	lacksValues := func(rf *renderedFile) bool { return rf.rendering.Blocked }
	canRun := hasBase && !slices.ContainsFunc(service.members, lacksValues)
	for _, p := range h.parts {
		if p.isModule() && (hasBase || service.declaresAny(p.declares)) {
			continue // it may yet be needed
		}
		if guessed, ok := s.choosePlacement(service, &p, hasBase, canRun); ok {
			err = cmp.Or(err, service.add(p))
			if guessed {
				layout.Guessed = append(layout.Guessed, p.file.Name)
			}
		}
	}
	return layout, cmp.Or(err, s.addNeeded(service, h, modules, canRun))
}

// baseOf returns what a home's service is without its loose parts.
func (s *surveyor) baseOf(h *home) (*Service, error) {
	var main *renderedFile
	if len(h.mains) == 1 {
		main = h.mains[0].members[0]
	}
	if h.configured != nil {
		if main == nil && h.configured.Main != nil {
			main = h.configured.members[0]
		}
		service, err := s.assemble(h.library, main)
		if err != nil {
			return nil, err
		}
		// An include that the config does not lead to may be found by a search.
		members := service.members
		service.nearby, service.members = s.nearby, nil
		for _, rf := range members {
			err = cmp.Or(err, service.addMember(rf))
		}
		return service, err
	}
	service := s.newService(h.library)
	service.nearby = s.nearby
	if main == nil {
		return service, nil
	}
	service.Described = h.library.config.describesService() && !h.library.config.namesFiles()
	return service, service.addRoot(main, 0)
}

// choosePlacement decides where a part goes in a service, or leaves it out. A service that
// has a main file or a config takes nothing on a guess, and nothing that would stop it.
func (s *surveyor) choosePlacement(service *Service, p *part, hasBase, canRun bool) (guessed, ok bool) {
	switch {
	case service.has(p.renderedFile), canRun && s.leaveOutIfUnrunnable(*p):
	case service.includesSnippet(stem(p.file.Name)):
		p.placement, p.scope = Included, 0
		return false, true
	case p.placement == AtTop && hasBase && !p.isNamedAsSnippet():
		s.leaveOut(p.renderedFile, true, `it adds to Fastly's subroutines, as a snippet of the type "init" does`)
	case p.placement == AtTop || p.scope != 0:
		return false, true
	default:
		use := usageOf(p.file)
		if p.scope = use.likeliest(); p.scope == 0 {
			s.leaveOut(p.renderedFile, true, "no state has all that it uses")
		} else if hasBase && !p.isNamedAsSnippet() {
			s.leaveOut(p.renderedFile, true, "nothing says where it runs, though it would fit %s", stateNames(p.scope))
		} else {
			return true, true
		}
	}
	return false, false
}

// leaveOutIfUnrunnable leaves a part out if a service could not run with it, and reports whether it did.
func (s *surveyor) leaveOutIfUnrunnable(p part) bool {
	switch _, syntaxErrors := p.library.parse(p.file); {
	case p.rendering.Blocked:
		s.leaveOut(p.renderedFile, true, "it needs values, without which the service could not run")
		s.LeftOut[len(s.LeftOut)-1].Needs = missingValues(p.renderedFile)
	case syntaxErrors.Worst() == diag.Error:
		s.leaveOut(p.renderedFile, true, "it does not parse: %s", syntaxErrors[0].Message)
	default:
		return false
	}
	return true
}

func stateNames(scope builtin.Scope) string {
	var names []string
	for state := range scope.States() {
		names = append(names, state.String())
	}
	return strings.Join(names, " and ")
}

package scaffold

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/cmd/vcl/internal/tomltext"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// An adoption writes or completes the config of one service.
//
// Nothing is saved on trust. The service is checked as the new config has it,
// and a snippet that brings an error with it is taken out again. If an error is
// left that the service did not have before, the config stays as it was.
type adoption struct {
	project.Layout
	path string
	// old is the config's text, and saved says that it has been on the disk.
	old   string
	saved bool
	// mark is the byte-order mark that it opens with, if any.
	mark string
	// oldPaths are the files that the saved config leads to.
	oldPaths []string
	// inherits says that a config above has settings for the service, which a new one would hide.
	inherits bool
	// needs are the values of files that are left out for want of them.
	needs []project.MissingValue
	// dropped holds why each snippet was taken out, by its path.
	dropped map[string]string
	todo    []string
}

func (p *Plan) adopt(found project.Inventory) error {
	for _, service := range found.Declared {
		p.Read = append(p.Read, service.Resource())
	}
	leftOut := found.LeftOut
	for _, layout := range found.Layouts {
		a := adoption{Layout: layout, path: filepath.Join(layout.Dir, project.ConfigName), dropped: map[string]string{}}
		for _, file := range found.LeftOut {
			if inside, err := filepath.Rel(layout.Dir, file.Path); err == nil && filepath.IsLocal(inside) {
				a.needs = append(a.needs, file.Needs...)
			}
		}
		if err := a.open(); err != nil {
			return err
		}
		if c := a.complete(); c != nil && (c.text != a.old || !a.saved) {
			file := File{Path: a.path, Text: a.mark + c.text}
			if a.saved {
				file.Added = c.added
			}
			p.Files = append(p.Files, file)
		}
		p.Todo = append(p.Todo, a.todo...)
		for path, reason := range a.dropped {
			leftOut = append(leftOut, project.LeftOut{Path: path, Reason: reason, Doubtful: true})
		}
	}
	slices.SortStableFunc(leftOut, func(a, b project.LeftOut) int { return strings.Compare(a.Path, b.Path) })
	p.LeftOut = leftOut
	return nil
}

// open reads the config, or starts one. A new one hides any above it, so it keeps that one's style.
func (a *adoption) open() error {
	a.old = header
	if a.Config == "" {
		return nil
	}
	file, err := project.Disk().Read(a.Config)
	if err != nil {
		return err
	}
	if filepath.Clean(a.Config) != a.path {
		style, rest := splitStyle(file.Text)
		a.old += style
		a.inherits = rest != "" && !namesFiles(file.Text)
		return nil
	}
	if namesFiles(file.Text) {
		if service, err := load(&config{path: a.path, text: file.Text}); err == nil {
			a.oldPaths = service.Paths()
		}
	}
	a.old, a.saved = strings.TrimPrefix(file.Text, source.ByteOrderMark), true
	a.mark = strings.TrimSuffix(file.Text, a.old)
	return nil
}

func (a *adoption) addTodo(format string, args ...any) {
	a.todo = append(a.todo, fmt.Sprintf(format, args...))
}

// complete returns the config to save, or nil.
func (a *adoption) complete() *config {
	if a.inherits {
		a.addTodo("%s gets no config, as that would hide the settings of %s", a.Dir, a.Config)
		return nil
	}
	if a.Service == nil {
		return a.forRivals()
	}
	if a.Service.Main == nil && len(a.Service.Snippets) == 0 {
		return nil
	}
	before := a.errorsBefore()
	for {
		a.todo = nil
		c, service, err := a.draft()
		if err != nil {
			a.addTodo("%s is left as it is, since with what it lacks it would not load: %v", a.path, err)
			return nil
		}
		newErrors := slices.DeleteFunc(errorsOf(service), func(d diag.Diagnostic) bool { return before[positionOf(d)] })
		if len(newErrors) == 0 {
			a.addFinalTodos(c, service)
			return c
		}
		if !slices.ContainsFunc(newErrors, a.dropCauseOf) {
			a.todo = nil
			a.addTodo("%s is left as it is, since with what it lacks there would be a new error: %v",
				a.path, newErrors[0])
			return nil
		}
	}
}

func (a *adoption) isSnippet(path string) bool {
	return slices.ContainsFunc(a.Service.Snippets, func(s project.Snippet) bool { return s.File.Name == path })
}

// relative spells a path as the config must.
func (a *adoption) relative(path string) string {
	dir, _ := filepath.Abs(a.Dir) // with no working folder, Rel fails
	absolute, _ := filepath.Abs(path)
	if inside, err := filepath.Rel(dir, absolute); err == nil {
		path = inside
	}
	return filepath.ToSlash(path)
}

// draft returns the config with all that it lacks, and the service that it then describes.
func (a *adoption) draft() (*config, *project.Service, error) {
	c := &config{path: a.path, text: a.old}
	a.addMain(c)
	a.addIncludeFolders(c)
	withoutSnippets := *c
	a.addSnippets(c)
	service, err := load(c)
	if err != nil {
		return nil, nil, err
	}
	// The short tables read best above the snippets.
	c, names := &withoutSnippets, namesOf(service)
	c.declare(names)
	var external []string
	for _, other := range names.others {
		if slices.Contains(service.External, other.name) {
			continue
		}
		a.addTodo("%s: %s; %s", other.Span, other.Message, other.Help)
		// Where such a name is an error already, it stays one.
		if !a.saved || !a.Service.Described {
			external = append(external, tomltext.String(other.name))
		}
	}
	c.addItems("external", external, "# No file has these. While they are listed, they are skipped and are no error.\n")
	c.addMissingValues(append(service.MissingValues(), a.needs...))
	a.addSnippets(c)
	service, err = load(c)
	return c, service, err
}

func (a *adoption) addMain(c *config) {
	if main := a.Service.Main; main != nil && !c.mentions(a.relative(main.Name)) && c.find(`(?m)^\s*main\s*=`) == nil {
		line := "main = " + tomltext.String(a.relative(main.Name))
		c.addKey(line, line)
	}
}

// addIncludeFolders names the folder of each file that an include finds only by a search.
func (a *adoption) addIncludeFolders(c *config) {
	program, _ := check.Service(a.Service)
	var folders []string
	for _, tree := range program.Trees {
		dir := filepath.Dir(tree.File.Name)
		folder := tomltext.String(a.relative(dir))
		isBesideMain := a.Service.Main != nil && dir == filepath.Dir(a.Service.Main.Name)
		isReached := isBesideMain || a.isSnippet(tree.File.Name) || a.isFoundAlready(tree.File.Name)
		if !isReached && !c.mentions(a.relative(dir)) && !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	c.addItems("include", folders, "")
}

// isFoundAlready reports whether the saved config's service has the file at path.
func (a *adoption) isFoundAlready(path string) bool { return slices.Contains(a.oldPaths, path) }

func (a *adoption) addSnippets(c *config) {
	old := config{path: a.path, text: a.old}
	for _, snippet := range a.Service.Snippets {
		path := a.relative(snippet.File.Name)
		if a.dropped[snippet.File.Name] != "" || old.mentions(path) || old.mentions("./"+path) ||
			a.isFoundAlready(snippet.File.Name) {
			continue
		}
		for _, typ := range typesOf(snippet) {
			text := fmt.Sprintf("[[snippets]]\nfile = %s\ntype = %q", tomltext.String(path), typ)
			if slices.Contains(a.Guessed, snippet.File.Name) {
				text += " # a guess: it fits other states too"
			}
			c.addTable(text, "the "+typ+" snippet "+path)
		}
	}
}

func typesOf(snippet project.Snippet) (types []string) {
	switch snippet.Placement {
	case project.AtTop:
		return []string{"init"}
	case project.Included:
		return []string{"none"}
	default:
		for state := range snippet.Scope.States() {
			types = append(types, state.String())
		}
		return types
	}
}

// addFinalTodos tells the user what only they can settle.
func (a *adoption) addFinalTodos(c *config, service *project.Service) {
	for _, what := range c.refused {
		a.addTodo("add %s to %s by hand: the way that it is written leaves no place for it", what, a.path)
	}
	for _, d := range service.Diagnostics {
		if d.Rule == ruleTemplate {
			a.addTodo("%s: %s; %s", d.Span, d.Message, d.Help)
		}
	}
	old := config{text: a.old}
	for _, snippet := range a.Service.Snippets {
		path := snippet.File.Name
		switch {
		case a.dropped[path] != "":
		case !slices.Contains(service.Paths(), path):
			a.dropped[path] = a.path + " has it in a comment"
		case slices.Contains(a.Guessed, path) && !old.mentions(a.relative(path)):
			a.addTodo("check the type of %s in %s: %s is a guess",
				path, a.path, strings.Join(typesOf(snippet), " and "))
		}
	}
}

// forRivals returns a config that chooses none of a folder's main files. It
// declares no name either, as each service would get those of the others.
func (a *adoption) forRivals() *config {
	c := &config{path: a.path, text: a.old}
	for _, path := range a.Rivals {
		if line := "# main = " + tomltext.String(a.relative(path)); !c.mentions(a.relative(path)) {
			c.addKey(line, line)
		}
	}
	services, _ := project.Discover(project.Disk(), a.Rivals, project.Options{}) // the survey has read them
	var values []project.MissingValue
	for _, service := range services {
		values = append(values, service.MissingValues()...)
	}
	c.addMissingValues(values)
	a.addTodo("there are several services (%s): name one on each command line, "+
		"or set main in %s and run vcl init again",
		strings.Join(a.Rivals, ", "), a.path)
	return c
}

package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A library reads, renders and parses each file once for all the services
// under one config. It is safe for concurrent use.
type library struct {
	files  *Files  // nil when there are none to read
	config *Config // never nil

	mu      sync.Mutex
	units   map[string]*unit // by real path
	parsed  map[*source.File]func() (*parse.Tree, diag.List)
	watched map[string]bool
	tokens  map[*source.File][]parse.Token
}

func newLibrary(files *Files, config *Config) *library {
	return &library{
		files:   files,
		config:  config,
		units:   map[string]*unit{},
		parsed:  map[*source.File]func() (*parse.Tree, diag.List){},
		watched: map[string]bool{},
		tokens:  map[*source.File][]parse.Token{},
	}
}

func (l *library) watch(paths ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, path := range paths {
		l.watched[path] = true
	}
}

func (l *library) open(path string) (*unit, error) {
	l.watch(path)
	id := l.files.RealPath(path)
	l.mu.Lock()
	known := l.units[id]
	l.mu.Unlock()
	if known != nil {
		return known, nil
	}
	file, err := l.files.Read(path)
	if err != nil {
		return nil, err
	}
	u := l.render(file)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.units[id] == nil {
		l.units[id] = u
	}
	return l.units[id], nil
}

func (l *library) parse(file *source.File) (*parse.Tree, diag.List) {
	l.mu.Lock()
	result := l.parsed[file]
	if result == nil {
		result = sync.OnceValues(func() (*parse.Tree, diag.List) { return parse.File(file) })
		l.parsed[file] = result
	}
	l.mu.Unlock()
	tree, errs := result()
	return tree, slices.Clone(errs)
}

// tokensOf scans a file once, however many findings ask about it.
func (l *library) tokensOf(file *source.File) []parse.Token {
	if l == nil {
		return slices.Collect(parse.Tokens(file))
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.tokens[file] == nil {
		l.tokens[file] = slices.Collect(parse.Tokens(file))
	}
	return l.tokens[file]
}

func (l *library) tree(u *unit) *parse.Tree {
	tree, _ := l.parse(u.file)
	return tree
}

// Parse returns the file's tree and syntax errors, and parses it only once.
func (s *Service) Parse(file *source.File) (*parse.Tree, diag.List) {
	if s.library == nil {
		return parse.File(file)
	}
	return s.library.parse(file)
}

// Paths returns every file that was read or looked for so far, the config too.
// When one of them changes or appears, the service should be loaded again.
func (s *Service) Paths() []string {
	if s.library == nil {
		return nil
	}
	s.library.mu.Lock()
	defer s.library.mu.Unlock()
	return slices.Sorted(maps.Keys(s.library.watched))
}

// Include returns what an include statement in from means by name, rendered if
// it is a template. A path always gives the same *File. If there is none, the
// error wraps [fs.ErrNotExist].
func (s *Service) Include(from *source.File, name string) (*source.File, error) {
	u, err := s.include(from, name)
	if err != nil {
		return nil, err
	}
	return u.draft(s.variant).file, nil
}

func (s *Service) include(from *source.File, name string) (*unit, error) {
	if wanted, ok := strings.CutPrefix(name, "snippet::"); ok {
		for _, snippet := range s.Snippets {
			if snippet.Name == wanted {
				return &unit{file: snippet.File}, nil
			}
		}
	} else if s.modules != nil {
		if file := cmp.Or(s.modules[name], s.modules[name+".vcl"]); file != nil {
			return &unit{file: file}, nil
		}
	} else if s.library != nil && s.library.files != nil {
		for _, path := range s.includeCandidates(from, name) {
			if s.library.files.isFile(path) {
				return s.library.open(path)
			}
			s.library.watch(path)
		}
		// Uploads are named by hand, so a folder may keep them anywhere.
		found := s.nearby[strings.TrimSuffix(name, ".vcl")]
		if len(found) > 1 { // a template may lie beside what it became
			found = slices.DeleteFunc(slices.Clone(found), func(path string) bool { return KindOf(path) != VCLFile })
		}
		if len(found) == 1 && found[0] != from.Name {
			return s.library.open(found[0])
		}
	}
	return nil, fmt.Errorf("include %q: %w", name, fs.ErrNotExist)
}

func (s *Service) includeCandidates(from *source.File, name string) []string {
	dirs := s.includeDirs
	if s.Main != nil {
		dirs = slices.Concat([]string{filepath.Dir(s.Main.Name)}, dirs)
	}
	if from != nil {
		dirs = slices.Concat([]string{filepath.Dir(from.Name)}, dirs)
	}
	var paths []string
	for _, dir := range slices.Compact(slices.Clone(dirs)) {
		path := resolve(dir, strings.TrimSuffix(strings.TrimSuffix(name, ".vcl"), ".VCL"))
		paths = append(paths, path+".vcl", path+".vcl.tftpl", path+".vcl.tpl", path+".VCL")
	}
	return paths
}

// gather adds u and all that it includes to the service's members.
func (s *Service) gather(u *unit) error {
	if slices.ContainsFunc(s.members, func(member *unit) bool { return member.file == u.file }) {
		return nil
	}
	s.members = append(s.members, u)
	if remark := u.rendering.Remark; remark != nil {
		s.Diagnostics = append(s.Diagnostics, *remark)
	}
	if u.blocked() {
		return nil
	}
	for _, name := range includes(s.library.tree(u)) {
		included, err := s.include(u.file, name)
		if err == nil {
			err = s.gather(included.draft(s.variant))
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func includes(tree *parse.Tree) []string {
	var names []string
	for _, node := range tree.Nodes {
		eachStatement(node, func(node parse.Node) {
			if include, ok := node.(*parse.IncludeStmt); ok && include.Path != nil {
				names = append(names, include.Path.Value)
			}
		})
	}
	return names
}

// eachStatement visits node and the statements in it, but no expression.
func eachStatement(node parse.Node, visit func(parse.Node)) {
	visit(node)
	var inner []parse.Stmt
	switch node := node.(type) {
	case *parse.SubDecl:
		inner = statements(node.Body)
	case *parse.BlockStmt:
		inner = statements(node)
	case *parse.IfStmt:
		inner = statements(node.Then)
		if node.Else != nil {
			eachStatement(node.Else, visit)
		}
	case *parse.SwitchStmt:
		for _, clause := range node.Cases {
			inner = append(inner, clause.Stmts...)
		}
	}
	for _, stmt := range inner {
		eachStatement(stmt, visit)
	}
}

func statements(block *parse.BlockStmt) []parse.Stmt {
	if block == nil {
		return nil
	}
	return block.Stmts
}

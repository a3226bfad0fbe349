package project

import (
	"maps"
	"slices"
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
	opened  map[string]*renderedFile // by real path
	parsed  map[*source.File]func() (*parse.Tree, diag.List)
	watched map[string]bool
	tokens  map[*source.File][]parse.Token
}

func newLibrary(files *Files, config *Config) *library {
	return &library{
		files:   files,
		config:  config,
		opened:  map[string]*renderedFile{},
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

func (l *library) open(path string) (*renderedFile, error) {
	l.watch(path)
	id := l.files.RealPath(path)
	l.mu.Lock()
	known := l.opened[id]
	l.mu.Unlock()
	if known != nil {
		return known, nil
	}
	file, err := l.files.Read(path)
	if err != nil {
		return nil, err
	}
	rf := l.render(file)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.opened[id] == nil {
		l.opened[id] = rf
	}
	return l.opened[id], nil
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

func (l *library) tree(rf *renderedFile) *parse.Tree {
	tree, _ := l.parse(rf.file)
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

func (l *library) openSetting(setting pathSetting) (*renderedFile, error) {
	rf, err := l.open(setting.path)
	if err != nil {
		return nil, configError(setting.span, "%v", err)
	}
	return rf, nil
}

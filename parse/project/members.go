package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

// snippetPrefix starts the name of a snippet in an include statement.
const snippetPrefix = "snippet::"

// Include returns what an include statement in from means by name, rendered if
// it is a template. A path always gives the same *File. If there is none, the
// error wraps [fs.ErrNotExist].
func (s *Service) Include(from *source.File, name string) (*source.File, error) {
	rf, err := s.include(from, name)
	if err != nil {
		return nil, err
	}
	return rf.draft(s.variant).file, nil
}

func (s *Service) include(from *source.File, name string) (*renderedFile, error) {
	if wanted, ok := strings.CutPrefix(name, snippetPrefix); ok {
		for _, snippet := range s.Snippets {
			if snippet.Name == wanted {
				return &renderedFile{file: snippet.File}, nil
			}
		}
	} else if s.modules != nil {
		if file := cmp.Or(s.modules[name], s.modules[name+".vcl"]); file != nil {
			return &renderedFile{file: file}, nil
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

// addMember adds rf and all that it includes to the service's members.
func (s *Service) addMember(rf *renderedFile) error {
	if s.has(rf) {
		return nil
	}
	s.members = append(s.members, rf)
	if remark := rf.rendering.Remark; remark != nil {
		s.Diagnostics = append(s.Diagnostics, *remark)
	}
	if rf.blocked() {
		return nil
	}
	for _, name := range includes(s.library.tree(rf)) {
		included, err := s.include(rf.file, name)
		if err == nil {
			err = s.addMember(included.draft(s.variant))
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

// addRoot makes rf the service's main file or, if it is bare statements, a snippet.
func (s *Service) addRoot(rf *renderedFile, asked builtin.Scope) error {
	if tree := s.library.tree(rf); isSnippet(tree) && !s.isConfiguredMain(rf) {
		scope := scopeOf(tree, asked)
		s.Snippets = append(s.Snippets, Snippet{stem(rf.file.Name), InMacro, scope, defaultPriority, rf.file})
		s.Diagnostics = append(s.Diagnostics, noteMisleadingName(tree, asked, scope)...)
		sortSnippets(s.Snippets)
	} else {
		s.Main = rf.file
	}
	return s.addMember(rf)
}

func (s *Service) isConfiguredMain(rf *renderedFile) bool {
	files, main := s.library.files, s.library.config.main.path
	return main != "" && files.RealPath(main) == files.RealPath(rf.file.Name)
}

func (s *Service) has(rf *renderedFile) bool {
	return s != nil && slices.ContainsFunc(s.members, func(member *renderedFile) bool { return member.file == rf.file })
}

// isFragment reports whether the service's files are plainly a part of one:
// snippets, modules that define none of Fastly's subroutines, or an init snippet
// that only adds to them, with no macro and no closing return.
func (s *Service) isFragment() bool {
	if s.Main == nil {
		return true
	}
	for _, rf := range s.members {
		for _, node := range s.library.tree(rf).Nodes {
			sub, ok := node.(*parse.SubDecl)
			definesState := ok && sub.Name != nil && isStateSub(sub.Name.Text)
			if definesState && (isNamedAsMain(s) || !onlyAdds(sub)) {
				return false
			}
		}
	}
	return true
}

func onlyAdds(sub *parse.SubDecl) bool {
	return sub.Body != nil && !slices.ContainsFunc(sub.Body.Stmts, func(stmt parse.Stmt) bool {
		switch stmt.(type) {
		case *parse.MacroStmt, *parse.ReturnStmt, *parse.ErrorStmt:
			return true
		}
		return false
	})
}

package lsp

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A workspace is what the editor has open, and what is known of it.
type workspace struct {
	options   project.Options
	folders   []string
	documents map[uri.URI]*document
	// stale says that something has changed since the analysis.
	stale bool
	analysis
}

// A document is a file as the editor holds it.
type document struct {
	uri     uri.URI
	version int32
	file    *source.File // named by its path or, if it has none, its URI
	// serviceFiles holds the paths of the services that it is a part of.
	// It is nil until they have been looked for.
	serviceFiles []string
}

func (d *document) isConfig() bool { return filepath.Ext(d.file.Name) == ".toml" }
func (d *document) isTest() bool   { return project.KindOf(d.file.Name) == project.UnitTestFile }

func newWorkspace(o project.Options) workspace {
	return workspace{options: o, documents: map[uri.URI]*document{}}
}

// open returns the documents in a stable order.
func (w *workspace) open() []*document {
	return slices.SortedFunc(maps.Values(w.documents), func(a, b *document) int {
		return strings.Compare(a.file.Name, b.file.Name)
	})
}

// codeDocument returns an open document that holds VCL, or nil.
func (w *workspace) codeDocument(id protocol.TextDocumentIdentifier) *document {
	if d := w.documents[id.URI]; d != nil && !d.isConfig() {
		return d
	}
	return nil
}

// files returns the disk as it would be if every document were saved.
func (w *workspace) files() *project.Files {
	buffers := map[string]string{}
	for _, d := range w.documents {
		if d.uri.IsFile() {
			buffers[d.file.Name] = d.file.Text
		}
	}
	return project.Disk().WithBuffers(buffers)
}

func (w *workspace) opened(p *protocol.DidOpenTextDocumentParams) {
	item := p.TextDocument
	name := string(item.URI)
	if item.URI.IsFile() {
		name = item.URI.FsPath()
	}
	w.documents[item.URI] = &document{uri: item.URI, version: item.Version, file: source.New(name, item.Text)}
	w.stale = true
}

func (w *workspace) changed(p *protocol.DidChangeTextDocumentParams) {
	d := w.documents[p.TextDocument.URI]
	if d == nil {
		return
	}
	for _, change := range p.ContentChanges {
		switch change := change.(type) {
		case *protocol.TextDocumentContentChangeWholeDocument:
			d.file = source.New(d.file.Name, change.Text)
		case *protocol.TextDocumentContentChangePartial: // not asked for, but some editors know no other kind
			old := d.span(change.Range)
			d.file = source.New(d.file.Name, d.file.Text[:old.Start]+change.Text+d.file.Text[old.End:])
		}
	}
	d.version, w.stale = p.TextDocument.Version, true
}

func (w *workspace) closed(p *protocol.DidCloseTextDocumentParams) {
	delete(w.documents, p.TextDocument.URI)
	w.stale = true
}

// diskChanged forgets which files belong together.
func (w *workspace) diskChanged() {
	for _, d := range w.documents {
		d.serviceFiles = nil
	}
	w.stale = true
}

func (w *workspace) foldersChanged(p *protocol.DidChangeWorkspaceFoldersParams) {
	for _, gone := range p.Event.Removed {
		w.folders = slices.DeleteFunc(w.folders, func(folder string) bool { return folder == gone.URI.FsPath() })
	}
	w.addFolders(p.Event.Added)
	w.diskChanged()
}

func (w *workspace) addFolders(folders []protocol.WorkspaceFolder) {
	for _, folder := range folders {
		if folder.URI.IsFile() {
			w.folders = append(w.folders, folder.URI.FsPath())
		}
	}
}

// folderOf returns the innermost of the editor's folders that holds path, or "".
func (w *workspace) folderOf(path string) (innermost string) {
	for _, folder := range w.folders {
		within, err := filepath.Rel(folder, path)
		if err == nil && filepath.IsLocal(within) && len(folder) > len(innermost) {
			innermost = folder
		}
	}
	return innermost
}

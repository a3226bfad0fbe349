package lsp

import (
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// A handler turns the JSON of a message's parameters into that of its result.
type handler func(params []byte) ([]byte, error)

// handler returns nil for a method that the server does not have.
func (s *server) handler(method string) handler {
	switch method {
	case protocol.MethodInitialize:
		return request(s.initialize)
	case protocol.MethodInitialized:
		return func([]byte) ([]byte, error) { return nil, s.watchFiles() }
	case protocol.MethodShutdown:
		return func([]byte) ([]byte, error) { s.phase = shutDown; return []byte("null"), nil }

	case protocol.MethodTextDocumentDidOpen:
		return notification(s.opened)
	case protocol.MethodTextDocumentDidChange:
		return notification(s.changed)
	case protocol.MethodTextDocumentDidClose:
		return notification(s.closed)
	case protocol.MethodTextDocumentDidSave, protocol.MethodWorkspaceDidChangeWatchedFiles:
		return func([]byte) ([]byte, error) { s.diskChanged(); return nil, nil }
	case protocol.MethodWorkspaceDidChangeWorkspaceFolders:
		return notification(s.foldersChanged)

	case protocol.MethodTextDocumentFormatting:
		return fallibleRequest(s.format)
	case protocol.MethodTextDocumentCodeAction:
		return request(s.codeActions)
	case protocol.MethodTextDocumentHover:
		return request(s.hover)
	case protocol.MethodTextDocumentCompletion:
		return request(s.complete)
	case protocol.MethodTextDocumentSignatureHelp:
		return request(s.signature)
	case protocol.MethodTextDocumentDefinition:
		return request(s.definition)
	case protocol.MethodTextDocumentReferences:
		return request(s.references)
	case protocol.MethodTextDocumentDocumentHighlight:
		return request(s.highlights)
	case protocol.MethodTextDocumentPrepareRename:
		return fallibleRequest(s.prepareRename)
	case protocol.MethodTextDocumentRename:
		return fallibleRequest(s.rename)
	case protocol.MethodTextDocumentFoldingRange:
		return request(s.folds)
	case protocol.MethodTextDocumentDocumentSymbol:
		return request(s.outline)
	case protocol.MethodWorkspaceSymbol:
		return request(s.symbols)
	}
	return nil
}

// fallibleRequest, request and notification make a handler of a function with typed parameters.
func fallibleRequest[Params, Result any](do func(*Params) (Result, error)) handler {
	return func(raw []byte) ([]byte, error) {
		var params Params
		if err := protocol.Unmarshal(raw, &params); err != nil {
			return nil, jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
		}
		result, err := do(&params)
		if err != nil {
			return nil, err
		}
		return protocol.Marshal(result)
	}
}

func request[Params, Result any](do func(*Params) Result) handler {
	return fallibleRequest(func(params *Params) (Result, error) { return do(params), nil })
}

func notification[Params any](do func(*Params)) handler {
	return request(func(params *Params) *struct{} { do(params); return nil })
}

func (s *server) initialize(p *protocol.InitializeParams) *protocol.InitializeResult {
	s.phase = running
	folders, _ := p.WorkspaceFolders.Get()
	if root := p.RootURI; len(folders) == 0 && root != nil { //nolint:staticcheck // older editors send nothing else
		folders = []protocol.WorkspaceFolder{{URI: *root}}
	}
	s.addFolders(folders)
	if w := p.Capabilities.Workspace; w != nil && w.DidChangeWatchedFiles != nil {
		dynamic := w.DidChangeWatchedFiles.DynamicRegistration
		s.canWatch = dynamic != nil && *dynamic
	}
	yes := protocol.Boolean(true)
	return &protocol.InitializeResult{
		ServerInfo: protocol.ServerInfo{Name: "vcl", Version: protocol.NewOptional(s.Version)},
		Capabilities: protocol.ServerCapabilities{
			// Every analysis reads whole files, so sending less would save little.
			TextDocumentSync: &protocol.TextDocumentSyncOptions{
				OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: yes,
			},
			CompletionProvider:    &protocol.CompletionOptions{TriggerCharacters: []string{".", "("}},
			SignatureHelpProvider: &protocol.SignatureHelpOptions{TriggerCharacters: []string{"(", ","}},
			CodeActionProvider: &protocol.CodeActionOptions{CodeActionKinds: []protocol.CodeActionKind{
				protocol.CodeActionKindQuickFix, protocol.CodeActionKindSourceFixAll,
			}},
			DocumentFormattingProvider: yes,
			HoverProvider:              yes,
			DefinitionProvider:         yes,
			ReferencesProvider:         yes,
			DocumentHighlightProvider:  yes,
			DocumentSymbolProvider:     yes,
			WorkspaceSymbolProvider:    yes,
			FoldingRangeProvider:       yes,
			RenameProvider:             &protocol.RenameOptions{PrepareProvider: new(true)},
			Workspace: &protocol.WorkspaceOptions{
				WorkspaceFolders: &protocol.WorkspaceFoldersServerCapabilities{
					Supported: new(true), ChangeNotifications: yes,
				},
			},
		},
	}
}

// watchFiles asks to hear of changes that are made outside the editor.
func (s *server) watchFiles() error {
	if !s.canWatch {
		return nil
	}
	params, err := protocol.Marshal(protocol.RegistrationParams{Registrations: []protocol.Registration{{
		ID:     "files",
		Method: protocol.MethodWorkspaceDidChangeWatchedFiles,
		RegisterOptions: protocol.LSPAny(`{"watchers":[{"globPattern":"**/*.vcl"},{"globPattern":"**/*.vcl.*"},` +
			`{"globPattern":"**/vcl.toml"},{"globPattern":"**/*.{tf,tfvars}"}]}`),
	}}})
	if err == nil {
		s.send(jsonrpc2.NewCall(jsonrpc2.NewNumberID(1), protocol.MethodClientRegisterCapability, params))
	}
	return err
}

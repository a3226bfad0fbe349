package lsp

import (
	"go.lsp.dev/protocol"

	"github.com/vcl/vcl/parse/builtin"
)

func (w *workspace) signature(p *protocol.SignatureHelpParams) *protocol.SignatureHelp {
	c := w.cursor(p.TextDocumentPositionParams)
	if c == nil {
		return nil
	}
	f, argument := c.callee()
	if f == nil {
		return nil
	}
	info := protocol.SignatureInformation{Label: f.Signature(), Documentation: protocol.String(f.Doc)}
	for _, param := range f.Params {
		info.Parameters = append(info.Parameters, protocol.ParameterInformation{Label: protocol.String(param.String())})
	}
	return &protocol.SignatureHelp{
		Signatures:      []protocol.SignatureInformation{info},
		ActiveParameter: protocol.NewNullable(uint32(argument)),
	}
}

// callee returns the function or subroutine whose arguments the cursor is
// among, or nil, and the index of the parameter that it is at.
func (c *cursor) callee() (*builtin.Function, int) {
	called, argument := c.call()
	if called == "if" {
		return nil, 0 // most often the statement, and its help would hide the condition
	}
	if f := builtin.LookupFunction(called); f != nil {
		if last := len(f.Params) - 1; last >= 0 && f.Params[last].Repeats {
			argument = min(argument, last)
		}
		return f, argument
	}
	for n := range namesIn(c.programs) {
		if n.sub != nil && n.Name == called && !n.External {
			f := &builtin.Function{Name: called, Result: n.typ, Doc: commentAbove(n.Span)}
			for _, param := range n.sub.Params {
				f.Params = append(f.Params, builtin.Param{Name: param.Name, Type: param.Type})
			}
			return f, argument
		}
	}
	return nil, 0
}

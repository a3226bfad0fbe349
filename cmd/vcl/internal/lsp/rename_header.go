package lsp

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/source"
)

// A headerName is a header of requests or of responses. A value passes from req
// to bereq, and from beresp to obj and resp, so each of those sets is renamed together.
type headerName struct {
	name      string
	isRequest bool
}

func (h headerName) is(other headerName) bool {
	return h.isRequest == other.isRequest && strings.EqualFold(h.name, other.name)
}

// A headerMention is a place that spells the name of a header, and nothing more.
type headerMention struct {
	headerName
	span source.Span
	// isPrefix marks the name in "unset req.http.Name*".
	isPrefix bool
}

// headerIn returns the header of a word such as req.http.Cookie:id.
func headerIn(word source.Span) (headerMention, bool) {
	prefix, name, _ := strings.Cut(withoutSubfield(word.Text()), ".http.")
	message, ok := builtin.LookupMessage(prefix)
	rest := word.File.Text[word.Start:]
	name = strings.TrimSuffix(name, "*")
	word.Start += source.Pos(len(prefix + ".http."))
	word.End = word.Start + source.Pos(len(name))
	isPrefix := strings.HasPrefix(rest, prefix+".http."+name+"*") && !strings.HasPrefix(rest, prefix+".http."+name+"*=")
	return headerMention{headerName{name, message.IsRequest()}, word, isPrefix}, ok && name != ""
}

func (h headerMention) mayBeRenamed() error {
	message := builtin.Resp
	if h.isRequest {
		message = builtin.Req
	}
	switch special := builtin.LookupSpecialHeader(h.name); {
	case h.isPrefix:
		return refusal("%s* stands for many headers", h.name)
	case builtin.IsProtected(h.name) || special != nil && special.Doc(message) != "":
		return refusal("Fastly itself knows %s by that name", h.name)
	}
	return nil
}

func (h headerName) validName(typed string) (string, error) {
	if _, name, whole := strings.Cut(typed, ".http."); whole {
		typed = name
	}
	if builtin.IsProtected(typed) {
		return "", refusal("%s is protected: VCL cannot set it", typed)
	}
	if typed == "" || strings.ContainsAny(typed, ":*") || !isWord("req.http."+typed) {
		return "", refusal("%q cannot be the name of a header: use letters, digits, _ and -", typed)
	}
	return typed, nil
}

func (h headerName) mentions(p *check.Program) []mentionGroup {
	all := headersOf(p)
	var spans []source.Span
	for _, m := range all {
		if m.is(h) && !m.isPrefix {
			spans = append(spans, m.span)
		}
	}
	checkNewName := func(newName string) error {
		renamed := headerName{newName, h.isRequest}
		for _, m := range all {
			switch {
			case m.isPrefix && m.covers(h) != m.covers(renamed):
				return refusal("the unset of %s* at %s would cover only one of the two names", m.name, m.span)
			case !m.isPrefix && m.is(renamed) && !h.is(renamed):
				return refusal("the header %s is already in use, at %s", m.name, m.span)
			}
		}
		return nil
	}
	return []mentionGroup{{spans, checkNewName}}
}

func (h headerMention) covers(other headerName) bool {
	return h.isRequest == other.isRequest && strings.HasPrefix(strings.ToLower(other.name), strings.ToLower(h.name))
}

// headersOf returns where a program names headers: as variables, as arguments
// of the header.* functions, and in Vary, where the name is a request header's.
func headersOf(p *check.Program) (mentions []headerMention) {
	words := slices.Collect(wordsLeftOut(p))
	for _, tree := range p.Trees {
		words = slices.AppendSeq(words, wordsIn(whole(tree.File)))
	}
	// A condition or a log format cannot be changed from here, and so will stop the rename.
	for _, setting := range p.Service.Settings {
		words = slices.AppendSeq(words, wordsIn(whole(setting.File)))
	}
	for _, word := range words {
		m, ok := headerIn(word)
		if !ok {
			continue
		}
		mentions = append(mentions, m)
		if !m.isRequest && strings.EqualFold(m.name, "Vary") {
			mentions = append(mentions, namesWithin(word.File.Span(m.span.End, word.End), true)...)
		}
	}
	for _, sub := range subsOf(p) {
		for _, body := range sub.Bodies {
			check.Walk(body, func(n check.Node) bool {
				if file := n.Span().File; file != nil && !file.Builtin {
					mentions = append(mentions, headersInStrings(n)...)
				}
				return true
			})
		}
	}
	return mentions
}

func headersInStrings(n check.Node) []headerMention {
	switch n := n.(type) {
	case *check.Set:
		return namesInVary(n.Target, n.Value)
	case *check.Add:
		return namesInVary(n.Target, n.Value)
	case *check.Match:
		return namesInVary(n.X, n.Against)
	case *check.Compare:
		return namesInVary(n.X, n.Y)
	case *check.FuncCall:
		if !strings.HasPrefix(n.Func.Name, "header.") || len(n.Args) < 2 {
			return nil
		}
		if where, ok := n.Args[0].(*check.Word); ok {
			message, _ := builtin.LookupMessage(where.Value)
			names := n.Args[1:]
			if n.Func.Name == "header.set" {
				names = names[:1]
			}
			return namesInLiterals(message.IsRequest(), names...)
		}
	}
	return nil
}

func namesInVary(header, value check.Expr) []headerMention {
	if h, ok := header.(*check.Header); ok && !h.Message.IsRequest() && strings.EqualFold(h.Name, "Vary") {
		return namesInLiterals(true, value)
	}
	return nil
}

func namesInLiterals(isRequest bool, values ...check.Expr) (mentions []headerMention) {
	for _, value := range values {
		check.Walk(value, func(n check.Node) bool {
			switch n.(type) {
			case *check.StringLit, *check.RegexLit:
				mentions = append(mentions, namesWithin(n.Span(), isRequest)...)
			}
			return true
		})
	}
	return mentions
}

// namesWithin takes each run of a name's characters in s for a header.
func namesWithin(s source.Span, isRequest bool) (mentions []headerMention) {
	isNameByte := func(b byte) bool { return isAlphanumeric(rune(b)) || b == '-' || b == '_' }
	for at := s.Start; at < s.End; at++ {
		start := at
		for at < s.End && isNameByte(s.File.Text[at]) {
			at++
		}
		if name := s.File.Span(start, at); at > start {
			mentions = append(mentions, headerMention{headerName: headerName{name.Text(), isRequest}, span: name})
		} else if s.File.Text[at] == '\\' {
			at++ // a pattern's escape, such as \b
		}
	}
	return mentions
}

package lint

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// A rule proves a fix safe within one service that compiles. This file holds what
// it cannot see: errors, and the other services of the run.

// A fixVerdict is what becomes of a fix.
type fixVerdict uint8

const (
	keepFix fixVerdict = iota
	markUnsafe
	dropFix
)

// reviseFixes asks judge once about each fix, which many findings may share.
func reviseFixes(found diag.List, judge func(diag.Diagnostic, *diag.Fix) fixVerdict) {
	verdicts := map[*diag.Fix]fixVerdict{}
	for i, d := range found {
		fix := cmp.Or(d.Fix, d.UnsafeFix)
		if fix == nil {
			continue
		}
		verdict, known := verdicts[fix]
		if !known {
			verdict = judge(d, fix)
			verdicts[fix] = verdict
		}
		switch verdict {
		case keepFix:
		case markUnsafe:
			found[i].Fix, found[i].UnsafeFix = nil, fix
		case dropFix:
			found[i].Fix, found[i].UnsafeFix = nil, nil
		}
	}
}

func hasSyntaxError(found diag.List) bool {
	return slices.ContainsFunc(found, func(d diag.Diagnostic) bool { return d.Rule == ruleSyntax })
}

// doubtAfterErrors takes back what rests on having seen all the code. The rules
// do not see a statement that failed to check. After a syntax error the parser
// skips some, and may close a block in the wrong place.
func doubtAfterErrors(found diag.List) diag.List {
	hidesCode := func(d diag.Diagnostic) bool { return d.Severity == diag.Error && d.Rule != check.RuleRefused }
	if slices.ContainsFunc(found, hidesCode) {
		reviseFixes(found, func(diag.Diagnostic, *diag.Fix) fixVerdict { return markUnsafe })
	}
	if !hasSyntaxError(found) {
		return found
	}
	return slices.DeleteFunc(found, func(d diag.Diagnostic) bool {
		return d.Rule == "unreachable" || d.Rule == "unused"
	})
}

// A ballot lets a file be edited only if every service that holds it asks for
// the same edit. Files count as one if their texts are equal, since a service
// may reach a shared file by a link or by another path.
type ballot struct {
	files   map[*source.File]*sharedFile
	byText  map[string]*sharedFile
	inLoose map[string]bool // the tokens of snippets and modules that belong to no known service
}

type sharedFile struct {
	holders int // whole services: a module that is checked alone is not one
	votes   map[proposal]int
	doubted map[proposal]bool // some service offers it only as unsafe
}

type proposal struct {
	start, end source.Pos
	text       string
}

// reconcileFixes revises the fixes of several services, given the findings of each.
func reconcileFixes(programs []*check.Program, found []diag.List) {
	hasFix := func(d diag.Diagnostic) bool { return d.Fix != nil || d.UnsafeFix != nil }
	if !slices.ContainsFunc(found, func(list diag.List) bool { return slices.ContainsFunc(list, hasFix) }) {
		return
	}
	b := ballot{map[*source.File]*sharedFile{}, map[string]*sharedFile{}, map[string]bool{}}
	for i, program := range programs {
		b.vote(program, found[i])
	}
	for _, list := range found {
		reviseFixes(list, b.judge)
	}
}

func (b *ballot) file(f *source.File) *sharedFile {
	if b.files[f] == nil {
		if b.byText[f.Text] == nil {
			b.byText[f.Text] = &sharedFile{votes: map[proposal]int{}, doubted: map[proposal]bool{}}
		}
		b.files[f] = b.byText[f.Text]
	}
	return b.files[f]
}

func (b *ballot) proposalOf(edit diag.Edit) (*sharedFile, proposal) {
	at := edit.Span.Original()
	return b.file(at.File), proposal{at.Start, at.End, edit.Text}
}

func (b *ballot) vote(program *check.Program, found diag.List) {
	for _, tree := range program.Trees {
		if !program.Service.Fragment {
			b.file(tree.File.Span(0, 0).Original().File).holders++
			continue
		}
		for token := range parse.Tokens(tree.File) {
			b.inLoose[strings.Trim(tree.File.Text[token.From:token.To], `"`)] = true
		}
	}
	reviseFixes(found, func(d diag.Diagnostic, fix *diag.Fix) fixVerdict {
		for _, edit := range fix.Edits {
			file, proposed := b.proposalOf(edit)
			if !program.Service.Fragment {
				file.votes[proposed]++
			}
			file.doubted[proposed] = file.doubted[proposed] || d.Fix == nil
		}
		return keepFix
	})
}

func (b *ballot) judge(d diag.Diagnostic, fix *diag.Fix) fixVerdict {
	spansFiles := slices.ContainsFunc(fix.Edits, func(e diag.Edit) bool {
		return e.Span.File != fix.Edits[0].Span.File
	})
	// A loose snippet that spells the same status may be a part of this service.
	doubted := d.Rule == "reserved-error-code" && b.inLoose[d.Span.Text()]
	for _, edit := range fix.Edits {
		file, proposed := b.proposalOf(edit)
		// Each holder would need its own part of a fix that spans files, and may not get it.
		if file.votes[proposed] < file.holders || file.holders > 1 && spansFiles {
			return dropFix
		}
		doubted = doubted || file.doubted[proposed]
	}
	if doubted {
		return markUnsafe
	}
	return keepFix
}

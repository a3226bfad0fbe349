package rules

import (
	"fmt"
	"strings"

	"github.com/vcl/vcl/lint/internal/pattern"
	"github.com/vcl/vcl/parse/diag"
)

var misreadPattern = &Rule{
	Name:     "misread-pattern",
	Severity: diag.Warning,
	Summary:  "a pattern is written in another notation, and matches something else",
	Doc: `These are all valid patterns, and none does what it seems to:

    written           it means                         write
    /img/*.png        any number of slashes            /img/.*\.png
    /mobile/i         slashes, and an i                (?i)mobile
    \.[jpg|png]       one character                    \.(jpg|png)
    bot|spider|       anything at all                  bot|spider
    ^(GET | HEAD)$    names with spaces in them        ^(GET|HEAD)$
    [+-_]             a range, with much in between    [+_-]

"^/api/*" with nothing after it is only a note: it matches everything that the
wildcard would, though also /apiary.`,
	run: func(p *pass) {
		for use := range p.patternUses() {
			for _, find := range [...]func(patternUse) misreading{delimiters, emptyAlternative, spacedAlternative,
				misreadClass, shellWildcard} {
				if m := find(use); m.what != "" {
					if f := p.reportf(use.lit.Span(), "%s", m.what).helpf("%s", m.help); m.harmless {
						f.harmless()
					}
					break
				}
			}
		}
	},
}

// A misreading is what a pattern does that its author did not mean, if anything.
type misreading struct {
	what, help string
	harmless   bool
}

func delimiters(use patternUse) misreading {
	body, opens := strings.CutPrefix(use.Text, "/")
	end := strings.LastIndexByte(body, '/')
	if !opens || end < 1 || strings.Trim(body[end+1:], "gim") != "" {
		return misreading{}
	}
	endsInAnchor := strings.HasSuffix(body[:end], "$") && !strings.HasSuffix(body[:end], `\$`)
	// In a path, what looks like flags may be a last segment.
	hasFlags := end < len(body)-1 && (use.subject == "req.http.user-agent" || isHost(use.subject))
	if !strings.HasPrefix(body, "^") && !endsInAnchor && !hasFlags {
		return misreading{}
	}
	return misreading{what: "the slashes around this pattern are matched too",
		help: `leave them out, and open the pattern with "(?i)" to ignore case`}
}

func emptyAlternative(use patternUse) misreading {
	if use.match == nil || !strings.Contains(use.Text, "|") {
		return misreading{}
	}
	// In "^a(b|)$" the empty alternative is an option. It is a slip when nothing else is asked for.
	empty := false
	use.eachReading(func(reading []pattern.Piece) { empty = empty || len(reading) == 0 })
	if !empty {
		return misreading{}
	}
	return misreading{what: "an alternative is empty, so this pattern matches everything", help: `remove the spare "|"`}
}

func spacedAlternative(use patternUse) misreading {
	hasNoSpaces := isURL(use.subject) || isHost(use.subject) || use.subject == "req.url.ext" ||
		use.subject == "req.method" || use.subject == "req.request" || strings.HasSuffix(use.subject, "_code")
	if use.match == nil || !hasNoSpaces {
		return misreading{}
	}
	for i, piece := range use.Pieces {
		if piece.Kind != pattern.Bar {
			continue
		}
		if pads(use.Pieces, i, -1) || pads(use.Pieces, i, +1) {
			return misreading{what: fmt.Sprintf(`the space beside "|" must be matched too, and %s has none`,
				use.subject), help: "remove the space"}
		}
	}
	return misreading{}
}

// pads reports whether a space stands on one side of a bar, and is not the whole alternative.
func pads(pieces []pattern.Piece, bar, side int) bool {
	if next := pieces[bar+side]; next.Text != " " || next.Repeat != "" {
		return false
	}
	beyond := pieces[bar+2*side].Kind
	return beyond != pattern.Bar && beyond != pattern.Open && beyond != pattern.Close
}

func misreadClass(use patternUse) misreading {
	// A few more characters matter little, unless the pattern is there to keep them out.
	validates := strings.HasPrefix(use.Text, "^") && strings.HasSuffix(use.Text, "$")
	for _, piece := range use.Pieces {
		if piece.Kind != pattern.Class || piece.Text[0] != '[' {
			continue
		}
		members := strings.TrimPrefix(piece.Text[1:len(piece.Text)-1], "^")
		if listsWords(members) {
			return misreading{what: piece.Text + " matches one character, and not one of the words",
				help: "group alternatives in round brackets"}
		}
		if wide := accidentalRange(members); wide != "" && (wide != "A-z" || validates) {
			return misreading{
				what: fmt.Sprintf("%s is a range, from %q to %q, with other punctuation in between", wide, wide[0],
					wide[2]),
				help: `write "A-Za-z" for the letters, and put a real "-" last in the class`, harmless: wide == "A-z",
			}
		}
	}
	return misreading{}
}

// listsWords is true of "jpg|png", but not of "a-z|0-9" or "a|b".
func listsWords(members string) bool {
	words := 0
	for member := range strings.SplitSeq(members, "|") {
		if member = strings.TrimLeft(member, `\./`); strings.ContainsAny(member, `-\`) || !isWord(member) {
			return false
		} else if len(member) > 1 {
			words++
		}
	}
	return words > 1
}

// accidentalRange returns a range that takes in letters or digits without naming one, or A-z.
func accidentalRange(members string) string {
	for i := 0; i+2 < len(members); i++ {
		switch from, to := members[i], members[i+2]; {
		case from == '\\':
			i++
		case members[i+1] != '-':
		case from == 'A' && to == 'z', strings.IndexByte("+,./", from) >= 0 && strings.IndexByte("_=@", to) >= 0:
			return members[i : i+3]
		default:
			i += 2
		}
	}
	return ""
}

func shellWildcard(use patternUse) (found misreading) {
	hasSlashes := isURL(use.subject) || isForeignSite(use.subject) || strings.HasSuffix(use.subject, "content-type")
	if use.match == nil || !hasSlashes || !strings.Contains(use.Text, "/*") {
		return found
	}
	const what, help = `"/*" means any number of slashes, and is no wildcard`, `write "/.*"`
	for i, piece := range use.Pieces {
		if piece.Kind != pattern.Char || piece.Byte != '/' || piece.Repeat != "*" {
			continue
		}
		switch before, next := use.Pieces[i-1], use.Pieces[i+1]; {
		case next.Is('/'), next.Is('.'), next.Kind == pattern.Dot && next.Repeat == "":
			return misreading{what: what, help: help}
		case !before.IsAlphanumeric() || !isURL(use.subject):
		case next.Kind == pattern.End:
			// It may be meant to allow a slash at the end.
			found = misreading{what, help + `, or "/?" for one slash or none`, true}
		case next.Kind == pattern.Bar || i == len(use.Pieces)-2:
			found = misreading{what + ", so this also matches longer names", `leave out the "*"`, true}
		}
	}
	return found
}

package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var misspelledHeader = &Rule{
	Name:     "misspelled-header",
	Severity: diag.Warning,
	Summary:  "a header that nothing writes looks like a misspelling of another",
	Doc: `Any header name compiles, so a misspelled one is simply never set. This header is read
or removed and nothing writes it, while the service, Fastly or HTTP itself has one that
differs by a letter, by two swapped letters, by "_" for "-", or by a leading "X-". A
write to a misspelled well-known name, such as Surrogate-Keys, is reported too.

So is a header that is read from the wrong message: Cookie or User-Agent from a
response, Set-Cookie or Location from a request, or from req a header that the service
sets only on bereq or beresp. Removing a header from the wrong message is a note,
unless Cookie is written where Set-Cookie was meant.

Names that differ in a digit are not compared, and neither are two that one
statement or one if uses together, as when a header is copied to a new name.`,
	run: onValues(func(p *valuesPass) {
		// A slip leaves the digits alone, so thousands of numbered headers need no comparing.
		written, byDigits := map[string]*flow.Access{}, map[string][]string{}
		for _, lvalue := range p.Lvalues {
			name := headerName(lvalue)
			write := first(slices.Values(lvalue.Writes), func(w *flow.Access) bool { return w.Value != nil })
			if name != "" && write != nil && written[name] == nil {
				digits := digitsOf(name)
				written[name], byDigits[digits] = write, append(byDigits[digits], name)
			}
		}
		for _, lvalue := range p.Lvalues {
			name := headerName(lvalue)
			if name == "" {
				continue
			}
			use := firstUse(lvalue)
			switch {
			case use == nil || !spanOf(use).Editable():
			case isWellKnown(name):
				judgeMessage(p, use, name)
			case written[name] == nil:
				if !reportNearWritten(p, use, name, byDigits[digitsOf(name)], written) {
					reportNearKnown(p, use, name)
				}
			case use.Value != nil && !isReadAnywhere(p, name):
				reportNearKnown(p, use, name)
			case lvalue.Under("req.") && len(lvalue.Writes) == 0:
				reportOtherMessage(p, use, name)
			}
		}
	}),
}

// Headers that clients, origins or Fastly set, by the messages that have them.
var (
	requestHeaders = [...]string{
		"Accept", "Accept-Encoding", "Accept-Language", "Authorization", "Cookie", "Fastly-Client-IP", "Fastly-Debug",
		"Fastly-Orig-Accept-Encoding", "Fastly-SSL", "Host", "If-Modified-Since", "If-None-Match", "Origin", "Range",
		"Referer", "User-Agent", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Requested-With",
	}
	responseHeaders = [...]string{
		"Accept-Ranges", "Access-Control-Allow-Origin", "Content-Disposition", "ETag", "Expires", "Last-Modified",
		"Location", "Retry-After", "Set-Cookie", "Vary", "WWW-Authenticate",
	}
	// #FASTLY deliver copies the two surrogate headers to req.
	sharedHeaders = [...]string{
		"Cache-Control", "Content-Encoding", "Content-Length", "Content-Type", "Surrogate-Control", "Surrogate-Key",
	}
)

func isAmong(name string, headers []string) bool {
	return slices.ContainsFunc(headers, func(header string) bool { return strings.EqualFold(header, name) })
}

func isWellKnown(name string) bool {
	return isAmong(name, requestHeaders[:]) || isAmong(name, responseHeaders[:]) || isAmong(name, sharedHeaders[:])
}

// headerName returns a header's name in lower case, or "" for any other lvalue.
func headerName(lvalue *flow.Lvalue) string {
	_, name, _ := strings.Cut(lvalue.Name, ".http.")
	return name
}

func digitsOf(name string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, name)
}

// firstUse returns the user's first read of a header, or else their first write of it by its whole name.
func firstUse(lvalue *flow.Lvalue) *flow.Access {
	return first(slices.Values(slices.Concat(lvalue.Reads, lvalue.Writes)), func(a *flow.Access) bool {
		header, ok := a.Expr.(*check.Header)
		return !a.Fastly && (!ok || !header.Prefix)
	})
}

func verbOf(a *flow.Access) string {
	if a.Write == a {
		return "removed"
	}
	return "read"
}

func isReadAnywhere(p *valuesPass, name string) bool {
	return slices.ContainsFunc(slices.Concat(requestMessages[:], responseMessages[:]), func(message string) bool {
		return len(p.Lvalue(message+".http."+name).Reads) > 0
	})
}

var (
	requestMessages  = [...]string{"req", "bereq"}
	responseMessages = [...]string{"beresp", "obj", "resp"}
)

// judgeMessage reports a well-known header that is looked for on a message that does not have it.
func judgeMessage(p *valuesPass, use *flow.Access, name string) {
	side, others, kind, help := responseMessages[:], requestHeaders[:], "responses", "req has it"
	if use.Lvalue.Under("req.", "bereq.") {
		side, others, kind, help = requestMessages[:], responseHeaders[:], "requests", "beresp and resp have it"
	}
	// A response may name the encodings and types that it accepts.
	if !p.SeesAll() || !isAmong(name, others) || name == "accept" || name == "accept-encoding" {
		return
	}
	for _, message := range side {
		if slices.ContainsFunc(p.Lvalue(message+".http."+name).Writes, func(w *flow.Access) bool {
			return w.Value != nil
		}) {
			return
		}
	}
	if name == "cookie" {
		help += "; a response sets one by Set-Cookie"
	}
	found := p.draftf(use.Step, spanOf(use), "%s is never set: %s do not have this header", spelling(use), kind).
		helpf("%s", help)
	if use.Write == use && (name != "cookie" || len(p.Lvalue(messageOf(use.Lvalue)+".http.set-cookie").Writes) > 0) {
		found.harmless() // removing it may be a precaution
	}
}

// reportOtherMessage reports a header that is read on req, and only after the
// service has put it on bereq or beresp.
func reportOtherMessage(p *valuesPass, read *flow.Access, name string) {
	// A test may look for a client's request for what the response then shows.
	isLate := func(r *flow.Access) bool {
		return r.Scope()&^scopeOf(builtin.Fetch, builtin.Deliver, builtin.Log) == 0 && !r.OnlyAsksIfSet()
	}
	if !p.SeesAll() || slices.ContainsFunc(read.Lvalue.Reads, func(r *flow.Access) bool { return !isLate(r) }) {
		return
	}
	for _, other := range [...]struct{ written, help string }{
		{"bereq", "set req.http.%s in vcl_recv: bereq is copied from req"},
		{"beresp", "read resp.http.%s in vcl_deliver"},
	} {
		lvalue := p.Lvalue(other.written + ".http." + name)
		write := first(userAccesses(lvalue.Writes, builtin.Everywhere), func(w *flow.Access) bool {
			return w.Value != nil
		})
		// At a shield, the edge's bereq is req.
		atShield := other.written == "bereq" && (!p.program.Service.Described || p.hasShield())
		if write == nil || atShield || len(lvalue.Reads) > 0 || usedTogether(read, lvalue) {
			continue
		}
		p.draftf(read.Step, spanOf(read), "%s is read, but only %s has this header", spelling(read), other.written).
			related(spanOf(write), "written here").
			helpf(other.help, spelledName(write))
	}
}

// reportNearWritten reports a header that is one slip from one that the user writes, and says whether it is.
func reportNearWritten(p *valuesPass, use *flow.Access, name string, names []string,
	written map[string]*flow.Access) bool {
	const costOfComparing = 2
	p.Spend(costOfComparing * len(names))
	for _, other := range names {
		if !isSlip(name, other) {
			continue
		}
		write := written[other]
		if write.Fastly || isWellKnown(other) || !canReach(write, use) || usedTogether(use, write.Lvalue) {
			continue
		}
		p.draftf(use.Step, spanOf(use), "%s is %s, but never written", spelling(use), verbOf(use)).
			related(spanOf(write), "this one is").
			helpf("did you mean %s?", spelledName(write))
		return true
	}
	return false
}

// reportNearKnown reports a header that is one slip from a well-known one.
func reportNearKnown(p *valuesPass, use *flow.Access, name string) {
	for _, headers := range [...][]string{requestHeaders[:], responseHeaders[:], sharedHeaders[:]} {
		for _, known := range headers {
			// X-Host and the like are names in their own right, so the lengths must be close.
			if gap := len(name) - len(known); max(gap, -gap) > 1 || !isSlip(name, strings.ToLower(known)) ||
				usedTogether(use, p.Lvalue(messageOf(use.Lvalue)+".http."+known)) {
				continue
			}
			if use.Value != nil {
				p.draftf(use.Step, spanOf(use), "%s is written, but never read", spelling(use)).
					helpf("did you mean %s?", known)
			} else {
				p.draftf(use.Step, spanOf(use), "%s is %s, but never written", spelling(use), verbOf(use)).
					helpf("did you mean %s?", known)
			}
			return
		}
	}
}

func spelledName(a *flow.Access) string {
	if header, ok := a.Expr.(*check.Header); ok {
		return header.Name
	}
	return headerName(a.Lvalue)
}

// canReach reports whether a write would be seen by a read, were the names the same.
func canReach(write, read *flow.Access) bool {
	switch from := messageOf(write.Lvalue); messageOf(read.Lvalue) {
	case from:
		return true
	case "bereq":
		return from == "req"
	case "resp":
		return from == "beresp" || from == "obj"
	}
	return false
}

// usedTogether reports whether the service knows a header from another: one
// statement or one if uses both, or both are removed or written side by side.
func usedTogether(use *flow.Access, other *flow.Lvalue) bool {
	if use.Write == use {
		return use.Read(other) != nil || slices.ContainsFunc(other.Writes, func(w *flow.Access) bool {
			return (w.Value == nil) == (use.Value == nil) && w.Alongside(use.Step)
		})
	}
	return slices.ContainsFunc(use.Lvalue.Reads, func(r *flow.Access) bool {
		if r.Writes(other) || r.Read(other) != nil {
			return true
		}
		decides := func(w *flow.Access) bool { return decidedBy(w.Step, r.Step) }
		return r.Kind == flow.Test && (r.Condition.Read(other) != nil || slices.ContainsFunc(other.Writes, decides))
	})
}

// isSlip reports whether two names in lower case differ by one slip of the hand.
func isSlip(a, b string) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	if rest, ok := strings.CutPrefix(a, "x-"); ok && rest == b {
		return true
	}
	if len(a)-len(b) > 1 {
		return false
	}
	at := 0
	for at < len(b) && a[at] == b[at] {
		at++
	}
	if at == len(a) {
		return true
	}
	atSeparator := a[at] == '_' || a[at] == '-'
	if atSeparator && strings.ReplaceAll(a, "_", "-") == strings.ReplaceAll(b, "_", "-") {
		return true
	}
	if len(b)-at > 2 && a[len(a)-1] != b[len(b)-1] {
		return false // they differ in two places, as most names do
	}
	// In a short word or a number, one byte makes another name: X-Test-A, Bucket2.
	wordStart := strings.LastIndexAny(a[:at], "-_") + 1
	word, _, _ := strings.Cut(a[wordStart:], "-")
	const shortestWord = 4
	switch {
	case strings.ContainsAny(a[at:at+1]+b[at:min(at+1, len(b))], "0123456789"):
		return false
	case len(a) > len(b):
		return a[at+1:] == b[at:] && (len(word) >= shortestWord || a[at] == '-')
	case a[at+1:] == b[at+1:]:
		return len(word) > shortestWord
	}
	return a[at] == b[at+1] && a[at+1] == b[at] && a[at+2:] == b[at+2:] && len(word) >= shortestWord-1
}

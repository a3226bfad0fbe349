package check

import (
	"iter"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

// maySuggest keeps a service of nothing but unknown names from taking quadratic time.
func (rp *reporter) maySuggest() bool { return rp.compared < 2<<20 }

// nearest returns the known name that is most like name, or "" if none is near.
func (rp *reporter) nearest(name string, known iter.Seq[string]) string {
	const longestName = 200
	if !rp.maySuggest() || len(name) > longestName {
		return ""
	}
	return diag.Nearest(name, func(yield func(string) bool) {
		known(func(other string) bool {
			rp.compared += len(other)
			return yield(other)
		})
	})
}

// misspelled returns the name that an unknown one most likely misspells. It is
// more wary than nearest, for names that may well exist outside the files:
// short ones are all near each other, and so are F_app_1 and F_app_2.
func (rp *reporter) misspelled(name string, known iter.Seq[string]) string {
	near := rp.nearest(name, known)
	if len(name) < 4 || withoutDigits(near) == withoutDigits(name) {
		return ""
	}
	return near
}

func withoutDigits(s string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return -1
		}
		return r
	}, s)
}

// nearVariable returns the variable or header of Fastly's that name most likely means, or "".
func nearVariable(rp *reporter, name string) string {
	if !rp.maySuggest() {
		return ""
	}
	segments := strings.SplitN(name, ".", 3)
	known := []string{"true", "false"}
	for def := range builtin.Variables() {
		prefix, suffix, isFamily := strings.Cut(def.Name, "{NAME}")
		// A member of a family keeps the part that the user chose.
		if member := strings.Count(prefix, "."); !isFamily {
			known = append(known, def.Name)
		} else if member < len(segments) {
			known = append(known, prefix+segments[member]+suffix)
		}
	}
	near := rp.nearest(name, slices.Values(known))
	if _, isMessage := builtin.LookupMessage(segments[0]); near == "" && isMessage && len(segments) > 1 {
		// Such as req.Host, or req.headers.Host.
		if len(segments) == 2 || strings.HasPrefix(segments[1], "head") {
			return segments[0] + ".http." + segments[len(segments)-1]
		}
	}
	return near
}

// nearFunction also finds a function that was written without its module, or with the wrong one.
func nearFunction(rp *reporter, name string) string {
	if !rp.maySuggest() {
		return ""
	}
	lastPart := func(s string) string { return s[strings.LastIndexByte(s, '.')+1:] }
	var known []string
	for fn := range builtin.Functions() {
		known = append(known, fn.Name)
	}
	near := rp.nearest(name, slices.Values(known))
	if lastPart(near) == lastPart(name) {
		return near
	}
	// A bare name may be a subroutine's, so it is only taken for a function of std.
	hasModule := !isPlainName(name)
	for _, other := range known {
		if lastPart(other) != lastPart(name) {
			continue
		}
		if hasModule || other == "std."+name {
			return other
		}
	}
	return near
}

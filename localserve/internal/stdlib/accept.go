package stdlib

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// preferences returns what an Accept header wants, in lower case and best first.
func preferences(header string) []string {
	type choice struct {
		name   string
		weight float64
	}
	var choices []choice
	for item := range strings.SplitSeq(Lower(header), ",") {
		name, params, _ := strings.Cut(item, ";")
		c := choice{strings.TrimSpace(name), 1}
		for param := range strings.SplitSeq(params, ";") {
			if key, value, _ := strings.Cut(param, "="); strings.TrimSpace(key) == "q" {
				c.weight, _ = strconv.ParseFloat(strings.TrimSpace(value), 64) // an unreadable weight refuses
			}
		}
		if c.name != "" && c.weight > 0 {
			choices = append(choices, c)
		}
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.weight, a.weight) })
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = c.name
	}
	return names
}

// offered finds a name in a list divided by colons, and returns it as the list spells it.
func offered(offers, name string) (string, bool) {
	for offer := range strings.SplitSeq(offers, ":") {
		if EqualFold(offer, name) {
			return offer, true
		}
	}
	return "", false
}

// LookupToken is accept.charset_lookup and accept.encoding_lookup.
func LookupToken(offers, fallback, header string) string {
	for _, want := range preferences(header) {
		if offer, ok := offered(offers, want); ok {
			return offer
		}
	}
	return fallback
}

// LookupLanguage is accept.language_lookup: RFC 4647, 3.4.
func LookupLanguage(offers, fallback, header string) string {
	for _, want := range preferences(header) {
		for ; want != ""; want = want[:max(strings.LastIndexByte(want, '-'), 0)] {
			if offer, ok := offered(offers, want); ok {
				return offer
			}
		}
	}
	return fallback
}

// FilterLanguages is accept.language_filter_basic: RFC 4647, 3.3.1.
func FilterLanguages(offers, fallback, header string, limit int64) string {
	var found []string
	for _, want := range preferences(header) {
		for offer := range strings.SplitSeq(offers, ":") {
			fits := want == "*" || strings.HasPrefix(Lower(offer)+"-", want+"-")
			if fits && int64(len(found)) < limit && !slices.Contains(found, offer) {
				found = append(found, offer)
			}
		}
	}
	return cmp.Or(strings.Join(found, ","), fallback)
}

// LookupMedia is accept.media_lookup. A range such as image/* is answered from rangeDefaults.
func LookupMedia(offers, fallback, rangeDefaults, header string) string {
	for _, want := range preferences(header) {
		if want == "*/*" {
			break
		}
		if offer, ok := offered(offers, want); ok {
			return offer
		}
		family, isRange := strings.CutSuffix(want, "/*")
		for offer := range strings.SplitSeq(rangeDefaults, ":") {
			inRange := isRange && strings.HasPrefix(Lower(offer), family+"/")
			if inRange || EqualFold(offer, want) {
				return offer
			}
		}
	}
	return fallback
}

package geo

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"
)

// ThreeLetters returns the long form of a country's code: GBR for GB.
func ThreeLetters(country string) string {
	if country == "" {
		return ""
	}
	if region, err := language.ParseRegion(country); err == nil && region.IsCountry() {
		return region.ISO3()
	}
	return noCode + "*"
}

// ASCII drops a name's diacritics. Any other letter outside ASCII becomes "?".
func ASCII(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
			return r
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		// A stroke is part of its letter, so decomposing leaves it on.
		if i := slices.Index([]rune("øłđħıØŁĐĦ"), r); i >= 0 {
			return rune("oldhiOLDH"[i])
		}
		return '?'
	}, norm.NFD.String(name))
}

// Latin1 encodes a name in ISO 8859-1, with [ASCII] for the letters that it lacks.
func Latin1(name string) string {
	var encoded []byte
	for _, r := range name {
		if r <= unicode.MaxLatin1 {
			encoded = append(encoded, byte(r))
		} else {
			encoded = append(encoded, ASCII(string(r))...)
		}
	}
	return string(encoded)
}

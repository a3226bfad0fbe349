package rules

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/vcl/vcl/lint/internal/pattern"
)

// A form is what Fastly promises of a variable's values.
type form struct {
	name string
	// rulesOut says why no value can hold a text. It is nil if nothing is promised.
	rulesOut func(sought) misfit
	// listed says that the values are few, so that each one in a pattern is meant.
	listed bool
}

// sought is a text that is looked for in a value.
type sought struct {
	pattern.Run
	anyCase bool
}

// A misfit is the reason why a text is never found. Its zero value says that it can be.
type misfit struct {
	// why follows "which", and right is the text that was probably meant, or "".
	why, right string
	// advice is the help, if it is not to write right.
	advice string
}

func (m misfit) help() string {
	if m.advice == "" && m.right != "" {
		return fmt.Sprintf("write %q", m.right)
	}
	return cmp.Or(m.advice, "correct the value, or remove it")
}

func formFor(variable string) (rulesOut func(sought) misfit, listed bool) {
	switch variable {
	case "req.url":
		return urlMisfit, false
	case "req.url.path":
		return pathMisfit, false
	case "req.url.ext":
		return extensionMisfit, false
	case "req.url.qs":
		return queryMisfit, false
	case "req.url.basename":
		return basenameMisfit, false
	case "req.http.host":
		return hostMisfit, false
	case "req.http.origin":
		return originMisfit, false
	case "req.method", "req.request":
		return methodMisfit, true
	case "client.geo.country_code":
		return countryMisfit, true
	case "client.geo.country_code3":
		return longCountryMisfit, true
	case "client.geo.continent_code":
		return oneOf("AF AN AS EU NA OC SA ** ?", "is one of AF, AN, AS, EU, NA, OC and SA"), true
	case "req.protocol":
		return oneOf("http https", `is "http" or "https"`), true
	case "tls.client.protocol":
		return oneOf("SSLv3 TLSv1 TLSv1.0 TLSv1.1 TLSv1.2 TLSv1.3 (null)", `is spelled like "TLSv1.2"`), true
	case "server.pop", "server.datacenter":
		return upperCaseMisfit, true
	case "fastly_info.state":
		return stateMisfit, true
	case "client.geo.city", "client.geo.city.ascii", "client.geo.country_name", "client.geo.country_name.ascii",
		"client.geo.conn_speed", "client.geo.conn_type", "client.geo.proxy_type", "client.geo.proxy_description":
		return lowerCaseMisfit, true
	}
	return nil, false
}

func urlMisfit(s sought) misfit {
	switch {
	case s.AtStart && (strings.HasPrefix(s.Text, "http:") || strings.HasPrefix(s.Text, "https:") || s.Text == "http"):
		return misfit{why: "has no scheme or host", advice: "test req.http.Host and the path apart"}
	case s.AtStart && s.Text[0] != '/' && s.Text != "*":
		return misfit{why: `starts with "/"`, right: "/" + s.Text}
	case strings.Contains(s.Text, "#") && s.AtStart:
		return misfit{why: "has no fragment: a browser keeps that to itself",
			advice: `leave out the "#" and what follows it`}
	}
	return misfit{}
}

func pathMisfit(s sought) misfit {
	if path, _, ok := strings.Cut(s.Text, "?"); ok {
		return misfit{why: "ends before the query", right: path,
			advice: "test req.url, or the parameter with querystring.get"}
	}
	return urlMisfit(s)
}

func extensionMisfit(s sought) misfit {
	if strings.ContainsAny(s.Text, "./?") {
		return misfit{why: "is what follows the last dot of the path",
			right: strings.Trim(s.Text[strings.LastIndexByte(s.Text, '.')+1:], "/?")}
	}
	return misfit{}
}

func queryMisfit(s sought) misfit {
	if s.Text[0] == '?' && (s.AtStart || strings.Contains(s.Text, "=")) {
		return misfit{why: `starts after the "?"`, right: s.Text[1:],
			advice: `leave out the "?"; in a pattern, a parameter starts at "(^|&)"`}
	}
	return misfit{}
}

func basenameMisfit(s sought) misfit {
	if strings.Contains(s.Text, "/") && s.Text != "/" {
		return misfit{why: `is what follows the last "/"`, advice: "test req.url.path"}
	}
	return misfit{}
}

func hostMisfit(s sought) misfit {
	if strings.Contains(s.Text, "/") {
		_, name, hasScheme := strings.Cut(s.Text, "://")
		if !hasScheme {
			name = s.Text
		}
		name, _, _ = strings.Cut(name, "/")
		return misfit{why: "has no scheme or path", right: name}
	}
	return lowerCaseMisfit(s)
}

func originMisfit(s sought) misfit {
	_, site, hasScheme := strings.Cut(s.Text, "://")
	switch {
	case hasScheme && strings.Contains(site, "/"):
		name, _, _ := strings.Cut(site, "/")
		return misfit{why: `has no path, not even "/"`, right: strings.TrimSuffix(s.Text, site) + name}
	case !hasScheme && s.AtStart && strings.Contains(s.Text, "."):
		return misfit{why: "starts with a scheme", right: "https://" + s.Text}
	}
	return misfit{}
}

func methodMisfit(s sought) misfit {
	if s.AtStart && s.Text == "PURGE" {
		return misfit{why: "is FASTLYPURGE for a purge", right: "FASTLYPURGE"}
	}
	if strings.ContainsAny(s.Text, ", ") {
		return misfit{why: "is one word", advice: `list methods in a pattern: "^(GET|HEAD)$"`}
	}
	return upperCaseMisfit(s)
}

func stateMisfit(s sought) misfit {
	if s.AtStart && s.Text == "STALE" {
		return misfit{why: "starts with HIT-STALE for a stale answer", right: "HIT-STALE",
			advice: `match it with "^HIT-STALE"`}
	}
	if strings.Contains(s.Text, "_") {
		return misfit{why: `joins its words with "-"`, right: strings.ReplaceAll(s.Text, "_", "-")}
	}
	return upperCaseMisfit(s)
}

func lowerCaseMisfit(s sought) misfit {
	if lower := strings.ToLower(s.Text); lower != s.Text && !s.anyCase {
		return misfit{why: "is in lower case", right: lower}
	}
	return misfit{}
}

func upperCaseMisfit(s sought) misfit {
	if upper := strings.ToUpper(s.Text); upper != s.Text && !s.anyCase {
		return misfit{why: "is in upper case", right: upper}
	}
	return misfit{}
}

// oneOf returns the test for a variable whose values are listed, with spaces between.
func oneOf(values, why string) func(sought) misfit {
	return func(s sought) misfit {
		found := misfit{why: why}
		for value := range strings.FieldsSeq(values) {
			if s.isIn(value) {
				return misfit{}
			} else if strings.EqualFold(value, s.Text) {
				found.right = value
			}
		}
		return found
	}
}

func (s sought) isIn(value string) bool {
	text := s.Text
	if s.anyCase {
		text, value = strings.ToLower(text), strings.ToLower(value)
	}
	switch {
	case s.AtStart && s.AtEnd:
		return value == text
	case s.AtStart:
		return strings.HasPrefix(value, text)
	case s.AtEnd:
		return strings.HasSuffix(value, text)
	}
	return strings.Contains(value, text)
}

func countryMisfit(s sought) misfit {
	m := oneOf(countryCodes, "is a two-letter code of ISO 3166, in upper case")(s)
	// Codes of languages, or of other lists, that are taken for these.
	for pair := range strings.FieldsSeq("UK:GB EN:GB EL:GR JA:JP KO:KR ZH:CN DA:DK HE:IL SP:ES USA:US GBR:GB") {
		if wrong, right, _ := strings.Cut(pair, ":"); m.why != "" && strings.EqualFold(s.Text, wrong) {
			m.right = right
		}
	}
	return m
}

func longCountryMisfit(s sought) misfit {
	tooLong, tooShort := len(s.Text) > 3, len(s.Text) < 3 && s.AtStart && s.AtEnd
	if isWord(s.Text) && (tooLong || tooShort) {
		return misfit{why: "has three letters", advice: "test client.geo.country_code for a two-letter code"}
	}
	return upperCaseMisfit(s)
}

// countryCodes is ISO 3166-1, and then the codes for no country, for Kosovo, and
// those that were retired or that older data used, which are harmless in a list.
const countryCodes = `
AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW BY BZ
CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO FR
GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP
KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT
MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW PY QA RE RO RS RU RW
SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ
UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS YE YT ZA ZM ZW
** ? -- ZZ XK A1 A2 AN AP CS EU FX O1 TP YU ZR`

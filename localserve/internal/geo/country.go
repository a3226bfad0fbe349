package geo

import "strings"

type country struct{ code, name string }

var continents = [...]struct {
	code      string
	countries []country
}{
	{"AF", []country{
		{"AO", "angola"}, {"BF", "burkina faso"}, {"BI", "burundi"}, {"BJ", "benin"}, {"BW", "botswana"},
		{"CD", "democratic republic of the congo"}, {"CF", "central african republic"}, {"CG", "congo"},
		{"CI", "cote d'ivoire"}, {"CM", "cameroon"}, {"CV", "cape verde"}, {"DJ", "djibouti"},
		{"DZ", "algeria"}, {"EG", "egypt"}, {"EH", "western sahara"}, {"ER", "eritrea"}, {"ET", "ethiopia"},
		{"GA", "gabon"}, {"GH", "ghana"}, {"GM", "gambia"}, {"GN", "guinea"}, {"GQ", "equatorial guinea"},
		{"GW", "guinea-bissau"}, {"KE", "kenya"}, {"KM", "comoros"}, {"LR", "liberia"}, {"LS", "lesotho"},
		{"LY", "libya"}, {"MA", "morocco"}, {"MG", "madagascar"}, {"ML", "mali"}, {"MR", "mauritania"},
		{"MU", "mauritius"}, {"MW", "malawi"}, {"MZ", "mozambique"}, {"NA", "namibia"}, {"NE", "niger"},
		{"NG", "nigeria"}, {"RE", "reunion"}, {"RW", "rwanda"}, {"SC", "seychelles"}, {"SD", "sudan"},
		{"SH", "saint helena"}, {"SL", "sierra leone"}, {"SN", "senegal"}, {"SO", "somalia"},
		{"SS", "south sudan"}, {"ST", "sao tome and principe"}, {"SZ", "eswatini"}, {"TD", "chad"},
		{"TG", "togo"}, {"TN", "tunisia"}, {"TZ", "tanzania"}, {"UG", "uganda"}, {"YT", "mayotte"},
		{"ZA", "south africa"}, {"ZM", "zambia"}, {"ZW", "zimbabwe"},
	}},
	{"AN", []country{
		{"AQ", "antarctica"}, {"BV", "bouvet island"}, {"GS", "south georgia"},
		{"HM", "heard and mcdonald islands"}, {"TF", "french southern territories"},
	}},
	{"AS", []country{
		{"AE", "united arab emirates"}, {"AF", "afghanistan"}, {"AM", "armenia"}, {"AZ", "azerbaijan"},
		{"BD", "bangladesh"}, {"BH", "bahrain"}, {"BN", "brunei"}, {"BT", "bhutan"}, {"CC", "cocos islands"},
		{"CN", "china"}, {"CX", "christmas island"}, {"GE", "georgia"}, {"HK", "hong kong"},
		{"ID", "indonesia"}, {"IL", "israel"}, {"IN", "india"}, {"IO", "british indian ocean territory"},
		{"IQ", "iraq"}, {"IR", "iran"}, {"JO", "jordan"}, {"JP", "japan"}, {"KG", "kyrgyzstan"},
		{"KH", "cambodia"}, {"KP", "north korea"}, {"KR", "south korea"}, {"KW", "kuwait"},
		{"KZ", "kazakhstan"}, {"LA", "laos"}, {"LB", "lebanon"}, {"LK", "sri lanka"}, {"MM", "myanmar"},
		{"MN", "mongolia"}, {"MO", "macao"}, {"MV", "maldives"}, {"MY", "malaysia"}, {"NP", "nepal"},
		{"OM", "oman"}, {"PH", "philippines"}, {"PK", "pakistan"}, {"PS", "palestine"}, {"QA", "qatar"},
		{"SA", "saudi arabia"}, {"SG", "singapore"}, {"SY", "syria"}, {"TH", "thailand"}, {"TJ", "tajikistan"},
		{"TL", "timor-leste"}, {"TM", "turkmenistan"}, {"TR", "turkey"}, {"TW", "taiwan"}, {"UZ", "uzbekistan"},
		{"VN", "vietnam"}, {"YE", "yemen"},
	}},
	{"EU", []country{
		{"AD", "andorra"}, {"AL", "albania"}, {"AT", "austria"}, {"AX", "aland islands"},
		{"BA", "bosnia and herzegovina"}, {"BE", "belgium"}, {"BG", "bulgaria"}, {"BY", "belarus"},
		{"CH", "switzerland"}, {"CY", "cyprus"}, {"CZ", "czechia"}, {"DE", "germany"}, {"DK", "denmark"},
		{"EE", "estonia"}, {"ES", "spain"}, {"FI", "finland"}, {"FO", "faroe islands"}, {"FR", "france"},
		{"GB", "united kingdom"}, {"GG", "guernsey"}, {"GI", "gibraltar"}, {"GR", "greece"}, {"HR", "croatia"},
		{"HU", "hungary"}, {"IE", "ireland"}, {"IM", "isle of man"}, {"IS", "iceland"}, {"IT", "italy"},
		{"JE", "jersey"}, {"LI", "liechtenstein"}, {"LT", "lithuania"}, {"LU", "luxembourg"}, {"LV", "latvia"},
		{"MC", "monaco"}, {"MD", "moldova"}, {"ME", "montenegro"}, {"MK", "north macedonia"}, {"MT", "malta"},
		{"NL", "netherlands"}, {"NO", "norway"}, {"PL", "poland"}, {"PT", "portugal"}, {"RO", "romania"},
		{"RS", "serbia"}, {"RU", "russia"}, {"SE", "sweden"}, {"SI", "slovenia"},
		{"SJ", "svalbard and jan mayen"}, {"SK", "slovakia"}, {"SM", "san marino"}, {"UA", "ukraine"},
		{"VA", "vatican city"}, {"XK", "kosovo"},
	}},
	{"NA", []country{
		{"AG", "antigua and barbuda"}, {"AI", "anguilla"}, {"AW", "aruba"}, {"BB", "barbados"},
		{"BL", "saint barthelemy"}, {"BM", "bermuda"}, {"BQ", "caribbean netherlands"}, {"BS", "bahamas"},
		{"BZ", "belize"}, {"CA", "canada"}, {"CR", "costa rica"}, {"CU", "cuba"}, {"CW", "curacao"},
		{"DM", "dominica"}, {"DO", "dominican republic"}, {"GD", "grenada"}, {"GL", "greenland"},
		{"GP", "guadeloupe"}, {"GT", "guatemala"}, {"HN", "honduras"}, {"HT", "haiti"}, {"JM", "jamaica"},
		{"KN", "saint kitts and nevis"}, {"KY", "cayman islands"}, {"LC", "saint lucia"},
		{"MF", "saint martin"}, {"MQ", "martinique"}, {"MS", "montserrat"}, {"MX", "mexico"},
		{"NI", "nicaragua"}, {"PA", "panama"}, {"PM", "saint pierre and miquelon"}, {"PR", "puerto rico"},
		{"SV", "el salvador"}, {"SX", "sint maarten"}, {"TC", "turks and caicos islands"},
		{"TT", "trinidad and tobago"}, {"US", "united states"}, {"VC", "saint vincent and the grenadines"},
		{"VG", "british virgin islands"}, {"VI", "us virgin islands"},
	}},
	{"OC", []country{
		{"AS", "american samoa"}, {"AU", "australia"}, {"CK", "cook islands"}, {"FJ", "fiji"},
		{"FM", "micronesia"}, {"GU", "guam"}, {"KI", "kiribati"}, {"MH", "marshall islands"},
		{"MP", "northern mariana islands"}, {"NC", "new caledonia"}, {"NF", "norfolk island"}, {"NR", "nauru"},
		{"NU", "niue"}, {"NZ", "new zealand"}, {"PF", "french polynesia"}, {"PG", "papua new guinea"},
		{"PN", "pitcairn"}, {"PW", "palau"}, {"SB", "solomon islands"}, {"TK", "tokelau"}, {"TO", "tonga"},
		{"TV", "tuvalu"}, {"UM", "us minor outlying islands"}, {"VU", "vanuatu"}, {"WF", "wallis and futuna"},
		{"WS", "samoa"},
	}},
	{"SA", []country{
		{"AR", "argentina"}, {"BO", "bolivia"}, {"BR", "brazil"}, {"CL", "chile"}, {"CO", "colombia"},
		{"EC", "ecuador"}, {"FK", "falkland islands"}, {"GF", "french guiana"}, {"GY", "guyana"},
		{"PE", "peru"}, {"PY", "paraguay"}, {"SR", "suriname"}, {"UY", "uruguay"}, {"VE", "venezuela"},
	}},
}

func lookupCountry(code string) (name, continent string, ok bool) {
	for _, in := range continents {
		for _, c := range in.countries {
			if strings.EqualFold(c.code, code) {
				return c.name, in.code, true
			}
		}
	}
	return noName, noCode, false
}

// IsCountry reports whether code is a country's two letters in ISO 3166.
func IsCountry(code string) bool {
	_, _, ok := lookupCountry(code)
	return ok
}

// InCountry returns the location with another country, and so that country's name
// and continent. The rest stays as it is.
func (p *Location) InCountry(code string) *Location {
	if code == p.Country {
		return p
	}
	moved := *p
	moved.Country = code
	moved.CountryName, moved.Continent, _ = lookupCountry(code)
	return &moved
}

package vm

import (
	"net/netip"

	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/parse/pcre"
)

func queryFunctions() []function {
	byText := func(matches func(text, name string) bool, except bool) binding {
		return pure2(func(url, text string) string {
			return stdlib.FilterQuery(url, except, func(name string) bool { return matches(text, name) })
		})
	}
	byPattern := func(except bool) binding {
		return call2(func(c *Context, url string, pattern *pcre.Pattern) string {
			return stdlib.FilterQuery(url, except, func(name string) bool {
				return pattern != nil && c.matches(c.regexp(pattern), name)
			})
		})
	}
	return []function{
		{"boltsort.sort", optional(pure2(stdlib.SortQuery), false)},
		{"querystring.add", pure3(stdlib.AddParam)},
		{"querystring.clean", pure1(stdlib.CleanQuery)},
		{"querystring.filter", byText(stdlib.Listed, false)},
		{"querystring.filter_except", byText(stdlib.Listed, true)},
		{"querystring.filtersep", pure0(func() string { return stdlib.FilterSeparator })},
		{"querystring.get", textOrNotSet2(stdlib.GetParam)},
		{"querystring.globfilter", byText(stdlib.Glob, false)},
		{"querystring.globfilter_except", byText(stdlib.Glob, true)},
		{"querystring.regfilter", byPattern(false)},
		{"querystring.regfilter_except", byPattern(true)},
		{"querystring.remove", pure1(stdlib.RemoveQuery)},
		{"querystring.set", pure3(stdlib.SetParam)},
		{"querystring.sort", optional(pure2(stdlib.SortQuery), false)},
		{"url.normalize", pure1(stdlib.NormalizeURL)},
		{"urldecode", pure1(stdlib.DecodeURL)},
		{"urlencode", pure1(stdlib.EncodeURL)},
	}
}

func acceptFunctions() []function {
	return []function{
		{"accept.charset_lookup", pure3(stdlib.LookupToken)},
		{"accept.encoding_lookup", pure3(stdlib.LookupToken)},
		{"accept.language_filter_basic", pure4(stdlib.FilterLanguages)},
		{"accept.language_lookup", pure3(stdlib.LookupLanguage)},
		{"accept.media_lookup", pure4(stdlib.LookupMedia)},
	}
}

func addressFunctions() []function {
	return []function{
		{"addr.extract_bits", pure3(stdlib.ExtractBits)},
		{"addr.is_ipv4", pure1(netip.Addr.Is4)},
		{"addr.is_ipv6", pure1(netip.Addr.Is6)},
		{"std.anystr2ip", pure2(stdlib.ParseAnyIP)},
		{"std.ip", pure2(stdlib.ParseIP)},
		{"std.ip2str", pure1(func(addr netip.Addr) String { return textIf(addr.String(), addr.IsValid()) })},
		{"std.str2ip", pure2(stdlib.ParseIP)},
	}
}

package vm

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/internal/geo"
	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

const countryCode = "client.geo.country_code"

func geoVariables() []variable {
	return slices.Concat([]variable{
		located("client.as.name", func(p *geo.Location) string { return p.ASName }),
		located("client.as.number", func(p *geo.Location) int64 { return p.ASNumber }),
		located("client.geo.area_code", func(p *geo.Location) int64 { return p.AreaCode }),
		located("client.geo.conn_speed", func(p *geo.Location) string { return p.ConnSpeed }),
		located("client.geo.conn_type", func(p *geo.Location) string { return p.ConnType }),
		located("client.geo.continent_code", func(p *geo.Location) string { return p.Continent }),
		located(countryCode, func(p *geo.Location) string { return p.Country }),
		derived("client.geo.country_code3", countryCode, geo.ThreeLetters),
		derived("client.geo.gmt_offset", "client.geo.utc_offset", same[int64]),
		fixed("client.geo.ip_override", String{}),
		located("client.geo.latitude", func(p *geo.Location) float64 { return p.Latitude }),
		located("client.geo.longitude", func(p *geo.Location) float64 { return p.Longitude }),
		located("client.geo.metro_code", func(p *geo.Location) int64 { return p.MetroCode }),
		located("client.geo.postal_code", func(p *geo.Location) string { return p.PostalCode }),
		located("client.geo.proxy_description", func(p *geo.Location) string { return p.Proxy }),
		located("client.geo.proxy_type", func(p *geo.Location) string { return p.Proxy }),
		compiled("client.geo.utc_offset", func(cc *compiler, _ *check.Variable) expr[int64] {
			location := cc.geoLocation()
			return func(c *Context) int64 { return location(c).UTCOffset(c.Host.Now()) }
		}),
		fixed("geoip.use_x_forwarded_for", false),
	},
		geoName("client.geo.city", strings.ToLower, func(p *geo.Location) string { return p.City }),
		geoName("client.geo.country_name", strings.ToLower, func(p *geo.Location) string { return p.CountryName }),
		geoName("client.geo.region", same[string], func(p *geo.Location) string { return p.Region }),
	)
}

func located[T any](name string, of func(*geo.Location) T) variable {
	return compiled(name, func(cc *compiler, _ *check.Variable) expr[T] { return then(cc.geoLocation(), of) })
}

// geoName returns a name in its three encodings, which all follow an override of the plain one.
func geoName(name string, fold func(string) string, of func(*geo.Location) string) []variable {
	return []variable{
		derived(name, name+".ascii", same[string]),
		derived(name+".ascii", name+".utf8", func(s string) string { return fold(geo.ASCII(s)) }),
		derived(name+".latin1", name+".utf8", geo.Latin1),
		compiled(name+".utf8", func(cc *compiler, _ *check.Variable) expr[string] {
			own := then(cc.geoLocation(), of)
			if fixed := cc.override(name); fixed != nil {
				return as[string](kindOf(builtin.String).either(cc.locatesClient(), fixed, own))
			}
			return own
		}),
	}
}

// overridden returns a variable that the project or a script has fixed. What they
// fix of the client holds only for the client: a shield's is a node of ours.
func (cc *compiler) overridden(row variable, v *check.Variable, fixed operand) operand {
	own := row.value
	switch name := row.name; {
	case name == "client.ip":
		return kindOf(v.Def.Type).either(func(c *Context) bool { return c.Client.POP == "" }, fixed, own)
	case name == countryCode:
		return row.bind(cc, v).read() // the location has it, and so what follows from it
	case row.bind != nil && isLocated(name):
		return kindOf(v.Def.Type).either(cc.locatesClient(), fixed, row.bind(cc, v).read())
	}
	return fixed
}

// locatedAddress compiles the address that the geolocation variables describe:
// the client's, or the one that VCL put in its stead, which may be invalid.
func (cc *compiler) locatedAddress() expr[netip.Addr] {
	client := as[netip.Addr](cc.named("client.ip").read())
	chosen := as[string](cc.named("client.geo.ip_override").read())
	forwarded := as[bool](cc.named("geoip.use_x_forwarded_for").read())
	forwardedFor := message.NewName("X-Forwarded-For")
	return func(c *Context) netip.Addr {
		other := chosen(c)
		if other == "" && forwarded(c) {
			other, _, _ = strings.Cut(c.Req.Header.Get(forwardedFor), ",")
		}
		if other != "" {
			return stdlib.Address(strings.Trim(other, blanks))
		}
		// A caller of the Go API may give a connection with no address.
		return cmp.Or(client(c), netip.IPv4Unspecified())
	}
}

// isNode reports whether addr is that of the node which sent the request to this shield.
func (c *Context) isNode(addr netip.Addr) bool { return c.Client.POP != "" && addr == clientAddress(c) }

func (cc *compiler) locatesClient() expr[bool] {
	address := cc.locatedAddress()
	return func(c *Context) bool {
		addr := address(c)
		return addr.IsValid() && !c.isNode(addr)
	}
}

// geoLocation compiles the look-up of the located address.
func (cc *compiler) geoLocation() expr[*geo.Location] {
	address, fixedCountry := cc.locatedAddress(), constant("")
	if fixed := cc.override(countryCode); fixed != nil {
		fixedCountry = as[string](fixed)
	}
	hasFixedCountry := cc.override(countryCode) != nil
	return func(c *Context) *geo.Location {
		addr := address(c)
		switch {
		case !addr.IsValid():
			return geo.Nowhere()
		case c.isNode(addr):
			return geo.LookupPOP(c.Client.POP).Location()
		case c.location == nil || c.locationOf != addr:
			location, err := cc.geo.Locate(addr)
			if err != nil {
				c.fault(err)
			}
			c.location, c.locationOf = location, addr
		}
		if c.Client.Country != "" || hasFixedCountry {
			return c.location.InCountry(cmp.Or(c.Client.Country, fixedCountry(c)))
		}
		return c.location
	}
}

// isLocated reports whether a variable comes from the look-up of an address.
func isLocated(name string) bool {
	return strings.HasPrefix(name, "client.geo.") || strings.HasPrefix(name, "client.as.")
}

package vm

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/internal/geo"
	"github.com/vcl/vcl/localserve/internal/stdlib"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

func geoVariables() []variable {
	return slices.Concat([]variable{
		located("client.as.name", func(p *geo.Place) string { return p.ASName }),
		located("client.as.number", func(p *geo.Place) int64 { return p.ASNumber }),
		standIn("client.geo.area_code", int64(415)),
		standIn("client.geo.conn_speed", "broadband"),
		standIn("client.geo.conn_type", "wired"),
		located("client.geo.continent_code", func(p *geo.Place) string { return p.Continent }),
		located("client.geo.country_code", func(p *geo.Place) string { return p.Country }),
		derived("client.geo.country_code3", "client.geo.country_code", geo.ThreeLetters),
		derived("client.geo.gmt_offset", "client.geo.utc_offset", same[int64]),
		fixed("client.geo.ip_override", String{}),
		located("client.geo.latitude", func(p *geo.Place) float64 { return p.Latitude }),
		located("client.geo.longitude", func(p *geo.Place) float64 { return p.Longitude }),
		located("client.geo.metro_code", func(p *geo.Place) int64 { return p.MetroCode }),
		located("client.geo.postal_code", func(p *geo.Place) string { return p.PostalCode }),
		standIn("client.geo.proxy_description", "?"),
		standIn("client.geo.proxy_type", "?"),
		compiled("client.geo.utc_offset", func(cc *compiler, _ *check.Variable) expr[int64] {
			place := cc.place()
			return func(c *Context) int64 { return place(c).UTCOffset(c.Host.Now()) }
		}),
		fixed("geoip.use_x_forwarded_for", false),
	},
		placeName("client.geo.city", strings.ToLower, func(p *geo.Place) string { return p.City }),
		placeName("client.geo.country_name", strings.ToLower, func(p *geo.Place) string { return p.CountryName }),
		placeName("client.geo.region", same[string], func(p *geo.Place) string { return p.Region }),
	)
}

func located[T any](name string, of func(*geo.Place) T) variable {
	return compiled(name, func(cc *compiler, _ *check.Variable) expr[T] { return then(cc.place(), of) })
}

// placeName returns a name in its three encodings, which all follow an override of the plain one.
func placeName(name string, fold func(string) string, of func(*geo.Place) string) []variable {
	return []variable{
		derived(name, name+".ascii", same[string]),
		derived(name+".ascii", name+".utf8", func(s string) string { return fold(geo.ASCII(s)) }),
		derived(name+".latin1", name+".utf8", geo.Latin1),
		compiled(name+".utf8", func(cc *compiler, _ *check.Variable) expr[string] {
			if fixed := cc.override(name); fixed != nil {
				return as[string](fixed)
			}
			return then(cc.place(), of)
		}),
	}
}

// place compiles the look-up of the client, or of the address that VCL put in its stead.
func (cc *compiler) place() expr[*geo.Place] {
	client := as[netip.Addr](cc.named("client.ip").read())
	chosen := as[string](cc.named("client.geo.ip_override").read())
	forwarded := as[bool](cc.named("geoip.use_x_forwarded_for").read())
	forwardedFor := message.NewName("X-Forwarded-For")
	return func(c *Context) *geo.Place {
		other := chosen(c)
		if other == "" && forwarded(c) {
			other, _, _ = strings.Cut(c.Req.Header.Get(forwardedFor), ",")
		}
		addr := client(c)
		if other != "" {
			addr = stdlib.Address(strings.Trim(other, blanks))
		}
		if c.place == nil || c.placeOf != addr {
			place, err := cc.geo.Locate(addr)
			if err != nil {
				c.fault(err)
			}
			c.place, c.placeOf = place, addr
		}
		return c.place
	}
}

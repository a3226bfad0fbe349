// Package geo says where an address is, from a database in MaxMind's format,
// in the terms of Fastly's client.geo variables.
package geo

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // for a machine without a zone database, as Windows and small containers are

	"github.com/oschwald/maxminddb-golang/v2"
)

// A Location is what is known of an address.
type Location struct {
	Continent, Country, CountryName string
	Region, City, PostalCode        string
	Latitude, Longitude             float64
	MetroCode, AreaCode             int64
	ConnSpeed, ConnType, Proxy      string
	// Zone is nil if it is unknown.
	Zone     *time.Location
	ASName   string
	ASNumber int64
}

// What Fastly reports in place of data that it lacks.
const (
	noName     = "?"
	noCode     = "**"
	noPosition = 999.9
	noOffset   = 9999
)

// What no database in MaxMind's format tells.
const (
	standInAreaCode = 415
	standInSpeed    = "broadband"
	standInType     = "wired"
)

// A Database locates addresses. It is safe for concurrent use.
// A nil one puts every address in San Francisco.
type Database struct {
	readers []*maxminddb.Reader
	zones   sync.Map // of *time.Location, by name
}

// Open opens City, Country and ASN databases as one. Where two know the same
// thing, the later wins. The files are mapped into memory for as long as the
// result is in use.
func Open(first string, more ...string) (*Database, error) {
	d := &Database{}
	for _, path := range append([]string{first}, more...) {
		reader, err := maxminddb.Open(path)
		if err != nil {
			return nil, fmt.Errorf("cannot use %s as a geolocation database: %w", path, err)
		}
		d.readers = append(d.readers, reader)
	}
	return d, nil
}

type record struct {
	Continent    area        `maxminddb:"continent"`
	Country      area        `maxminddb:"country"`
	Subdivisions []area      `maxminddb:"subdivisions"`
	City         area        `maxminddb:"city"`
	Postal       area        `maxminddb:"postal"`
	Location     coordinates `maxminddb:"location"`
	ASName       string      `maxminddb:"autonomous_system_organization"`
	ASNumber     int64       `maxminddb:"autonomous_system_number"`
}

type coordinates struct {
	Latitude  float64 `maxminddb:"latitude"`
	Longitude float64 `maxminddb:"longitude"`
	MetroCode int64   `maxminddb:"metro_code"`
	TimeZone  string  `maxminddb:"time_zone"`
}

func unknownCoordinates() coordinates {
	return coordinates{Latitude: noPosition, Longitude: noPosition, MetroCode: -1}
}

type area struct {
	Code    string `maxminddb:"code"`
	ISOCode string `maxminddb:"iso_code"`
	Names   struct {
		English string `maxminddb:"en"`
	} `maxminddb:"names"`
}

// Locate returns an address's location. It fails only if the database is damaged.
func (d *Database) Locate(addr netip.Addr) (*Location, error) {
	if d == nil {
		return defaultLocation(), nil
	}
	r := record{Location: unknownCoordinates()}
	for _, reader := range d.readers {
		if knowsIPv6 := reader.Metadata.IPVersion == 6; addr.Is4() || addr.Is6() && knowsIPv6 {
			// Decoding leaves alone the fields that a database lacks.
			if err := reader.Lookup(addr).Decode(&r); err != nil {
				return nil, fmt.Errorf("cannot read the geolocation database: %w", err)
			}
		}
	}
	location := r.location()
	location.Zone = d.zone(r.Location.TimeZone)
	return location, nil
}

func (r *record) location() *Location {
	region := append(r.Subdivisions, area{})[0]
	return &Location{
		Continent:   cmp.Or(r.Continent.Code, noCode),
		Country:     cmp.Or(r.Country.ISOCode, noCode),
		CountryName: name(r.Country.Names.English),
		Region:      cmp.Or(region.ISOCode, noName),
		City:        name(r.City.Names.English),
		PostalCode:  name(r.Postal.Code),
		Latitude:    r.Location.Latitude,
		Longitude:   r.Location.Longitude,
		MetroCode:   r.Location.MetroCode,
		AreaCode:    standInAreaCode,
		ConnSpeed:   standInSpeed,
		ConnType:    standInType,
		Proxy:       noName,
		ASName:      name(r.ASName),
		ASNumber:    r.ASNumber,
	}
}

// Nowhere returns what Fastly reports of text that is no address.
func Nowhere() *Location { return &Location{Latitude: 999, Longitude: 999, Zone: time.UTC} }

func name(text string) string { return cmp.Or(strings.ToLower(text), noName) }

var defaultLocation = sync.OnceValue(func() *Location {
	return &Location{
		Continent: "NA", Country: "US", CountryName: "united states",
		Region: "CA", City: "san francisco", PostalCode: "94107",
		Latitude: 37.779, Longitude: -122.398, MetroCode: 807,
		AreaCode: standInAreaCode, ConnSpeed: standInSpeed, ConnType: standInType, Proxy: noName,
		Zone:   time.FixedZone("PST", -8*60*60),
		ASName: "example network", ASNumber: 64496, // reserved for documentation
	}
})

func (d *Database) zone(name string) *time.Location {
	if name == "" {
		return nil
	}
	zone, ok := d.zones.Load(name)
	if !ok {
		zone, _ = time.LoadLocation(name) // nil if the name is unknown
		d.zones.Store(name, zone)
	}
	return zone.(*time.Location)
}

// UTCOffset returns the location's offset at a moment, as hours and minutes: -330 is -03:30.
func (p *Location) UTCOffset(at time.Time) int64 {
	if p.Zone == nil {
		return noOffset
	}
	_, seconds := at.In(p.Zone).Zone()
	return int64(seconds/3600*100 + seconds%3600/60)
}

package geo

import (
	"bytes"
	"flag"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/maxmind/mmdbwriter"
	mm "github.com/maxmind/mmdbwriter/mmdbtype"
)

var update = flag.Bool("update", false, "rewrite the databases in testdata, which other tests use too")

const fixture, networksFixture = "testdata/places.mmdb", "testdata/networks.mmdb"

func writeFixture() error {
	english := func(name mm.String) mm.Map { return mm.Map{"en": name} }
	return writeDatabase(fixture, "Test-City", mm.Map{
		"continent":    mm.Map{"code": mm.String("NA")},
		"country":      mm.Map{"iso_code": mm.String("CA"), "names": english("Canada")},
		"subdivisions": mm.Slice{mm.Map{"iso_code": mm.String("NL")}},
		"city":         mm.Map{"names": english("L'Anse-à-l'Eau")},
		"location": mm.Map{
			"latitude": mm.Float64(47.5), "longitude": mm.Float64(-52.75), "time_zone": mm.String("America/St_Johns"),
		},

		"autonomous_system_number": mm.Uint32(64500),
	})
}

// writeDatabase writes one that knows only 198.51.100.0/24.
func writeDatabase(path, kind string, record mm.Map) error {
	options := mmdbwriter.Options{DatabaseType: kind, IPVersion: 4, IncludeReservedNetworks: true, BuildEpoch: 1}
	tree, err := mmdbwriter.New(options)
	if err != nil {
		return err
	}
	_, network, _ := net.ParseCIDR("198.51.100.0/24")
	if err := tree.Insert(network, record); err != nil {
		return err
	}
	var file bytes.Buffer
	if _, err := tree.WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}

func TestLocate(t *testing.T) {
	if *update {
		if err := writeFixture(); err != nil {
			t.Fatal(err)
		}
	}
	d, err := Open(fixture)
	if err != nil {
		t.Fatal(err)
	}
	unknown := Location{
		Continent: "**", Country: "**", CountryName: "?", Region: "?", City: "?", PostalCode: "?",
		Latitude: 999.9, Longitude: 999.9, MetroCode: -1, ASName: "?",
		AreaCode: 415, ConnSpeed: "broadband", ConnType: "wired", Proxy: "?",
	}
	canada := unknown
	canada.Continent, canada.Country, canada.CountryName, canada.Region = "NA", "CA", "canada", "NL"
	canada.City, canada.Latitude, canada.Longitude, canada.ASNumber = "l'anse-à-l'eau", 47.5, -52.75, 64500
	for _, test := range []struct {
		addr           netip.Addr
		want           Location
		winter, summer int64
	}{
		{netip.MustParseAddr("198.51.100.7"), canada, -330, -230},
		{netip.MustParseAddr("192.0.2.1"), unknown, 9999, 9999},
		{netip.MustParseAddr("2001:db8::1"), unknown, 9999, 9999},
		{netip.Addr{}, unknown, 9999, 9999},
	} {
		got, err := d.Locate(test.addr)
		if err != nil {
			t.Fatal(err)
		}
		january := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
		winter, summer := got.UTCOffset(january), got.UTCOffset(january.AddDate(0, 6, 0))
		if got.Zone = nil; *got != test.want || winter != test.winter || summer != test.summer {
			t.Errorf("%s: got %+v with offsets %d and %d", test.addr, got, winter, summer)
		}
	}
}

func TestCityAndASNDatabasesTogether(t *testing.T) {
	if *update {
		network := mm.Map{"autonomous_system_organization": mm.String("Cod Net")}
		if err := writeDatabase(networksFixture, "Test-ASN", network); err != nil {
			t.Fatal(err)
		}
	}
	d, err := Open(fixture, networksFixture)
	if err != nil {
		t.Fatal(err)
	}
	got, err := d.Locate(netip.MustParseAddr("198.51.100.7"))
	if err != nil || got.Country != "CA" || got.Latitude != 47.5 || got.ASName != "cod net" || got.ASNumber != 64500 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEveryPOPIsInAKnownCountry(t *testing.T) {
	for _, r := range regions {
		for _, s := range r.sites {
			if location := LookupPOP(s.code).Location(); location.Continent == noCode || location.City != s.city {
				t.Errorf("%s: got %+v", s.code, location)
			}
		}
	}
}

func TestOpenNamesABadFile(t *testing.T) {
	for _, path := range []string{"geo.go", "missing.mmdb"} {
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "cannot use "+path) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestNames(t *testing.T) {
	for _, test := range [][2]string{
		{ASCII("tromsø são 東"), "tromso sao ?"},
		{Latin1("são łódź"), "s\xe3o l\xf3dz"},
		{ThreeLetters("DE"), "DEU"},
		{ThreeLetters("**"), "***"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

package geo

// A POP is one of Fastly's sites.
type POP struct {
	// Region and Billing are server.region and server.billing_region.
	Region, Billing string
	site
}

type site struct{ code, country, city string }

var regions = [...]struct {
	name, billing string
	sites         []site
}{
	{"EU-West", "Europe", []site{
		{"LHR", "GB", "london"}, {"LCY", "GB", "london"}, {"LON", "GB", "london"}, {"MAN", "GB", "manchester"},
		{"DUB", "IE", "dublin"}, {"AMS", "NL", "amsterdam"}, {"BRU", "BE", "brussels"}, {"PAR", "FR", "paris"},
		{"CDG", "FR", "paris"}, {"MAD", "ES", "madrid"}, {"LIS", "PT", "lisbon"}, {"MRS", "FR", "marseille"},
	}},
	{"EU-Central", "Europe", []site{
		{"FRA", "DE", "frankfurt"}, {"HHN", "DE", "frankfurt"}, {"MUC", "DE", "munich"},
		{"VIE", "AT", "vienna"}, {"MXP", "IT", "milan"}, {"LIN", "IT", "milan"}, {"FCO", "IT", "rome"},
		{"CPH", "DK", "copenhagen"}, {"BMA", "SE", "stockholm"}, {"OSL", "NO", "oslo"},
		{"HEL", "FI", "helsinki"},
	}},
	{"US-East", "North America", []site{
		{"IAD", "US", "ashburn"}, {"DCA", "US", "ashburn"}, {"WDC", "US", "ashburn"}, {"BWI", "US", "ashburn"},
		{"EWR", "US", "newark"}, {"LGA", "US", "new york"}, {"JFK", "US", "new york"},
		{"NYC", "US", "new york"}, {"BOS", "US", "boston"}, {"ATL", "US", "atlanta"}, {"PDK", "US", "atlanta"},
		{"FTY", "US", "atlanta"}, {"MIA", "US", "miami"},
	}},
	{"US-Central", "North America", []site{
		{"CHI", "US", "chicago"}, {"ORD", "US", "chicago"}, {"MDW", "US", "chicago"}, {"DFW", "US", "dallas"},
		{"DAL", "US", "dallas"}, {"IAH", "US", "houston"}, {"DEN", "US", "denver"},
		{"MSP", "US", "minneapolis"}, {"STP", "US", "minneapolis"}, {"MCI", "US", "kansas city"},
		{"CMH", "US", "columbus"},
	}},
	{"US-West", "North America", []site{
		{"SJC", "US", "san jose"}, {"PAO", "US", "palo alto"}, {"SFO", "US", "san francisco"},
		{"LAX", "US", "los angeles"}, {"BUR", "US", "los angeles"}, {"SEA", "US", "seattle"},
		{"BFI", "US", "seattle"}, {"PDX", "US", "portland"}, {"PHX", "US", "phoenix"},
	}},
	{"North-America", "North America", []site{
		{"YYZ", "CA", "toronto"}, {"YUL", "CA", "montreal"}, {"YVR", "CA", "vancouver"},
		{"YYC", "CA", "calgary"},
	}},
	{"SA-East", "South America", []site{
		{"GRU", "BR", "sao paulo"}, {"CGH", "BR", "sao paulo"}, {"GIG", "BR", "rio de janeiro"},
	}},
	{"Asia", "Asia", []site{
		{"NRT", "JP", "tokyo"}, {"TYO", "JP", "tokyo"}, {"HND", "JP", "tokyo"}, {"ITM", "JP", "osaka"},
		{"HKG", "HK", "hong kong"}, {"SIN", "SG", "singapore"}, {"QPG", "SG", "singapore"},
	}},
	{"Asia-South", "India", []site{
		{"BOM", "IN", "mumbai"}, {"DEL", "IN", "delhi"}, {"MAA", "IN", "chennai"}, {"HYD", "IN", "hyderabad"},
		{"CCU", "IN", "kolkata"},
	}},
	{"APAC", "Australia", []site{
		{"SYD", "AU", "sydney"}, {"MEL", "AU", "melbourne"}, {"BNE", "AU", "brisbane"}, {"PER", "AU", "perth"},
		{"ADL", "AU", "adelaide"}, {"AKL", "NZ", "auckland"}, {"WLG", "NZ", "wellington"},
	}},
	{"South-Africa", "Africa", []site{
		{"JNB", "ZA", "johannesburg"}, {"CPT", "ZA", "cape town"},
	}},
}

// LookupPOP returns the POP with a code. One that it does not know is beside LHR.
func LookupPOP(code string) POP {
	for _, r := range regions {
		for _, s := range r.sites {
			if s.code == code {
				return POP{r.name, r.billing, s}
			}
		}
	}
	return LookupPOP("LHR")
}

// Location returns what a shield learns of a node in the POP.
func (p POP) Location() *Location {
	location := (&record{Location: unknownCoordinates()}).location().InCountry(p.country)
	location.City, location.ASName, location.ASNumber = p.city, "fastly", 54113
	return location
}

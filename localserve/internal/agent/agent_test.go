package agent

import "testing"

func TestParse(t *testing.T) {
	for header, want := range map[string]Agent{
		"":           {},
		"curl/8.5.0": {},
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Safari/537.36": {
			Browser: "Chrome", BrowserVersion: "120.0.0.0", OS: "Windows", OSVersion: "10.0", Device: Desktop,
		},
		"Mozilla/5.0 (iPhone; CPU iPhone OS 17_2 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.2 Mobile/15E148 Safari/604.1": {
			Browser: "Safari", BrowserVersion: "17.2", OS: "iOS", OSVersion: "17.2",
			Vendor: "Apple", Model: "iPhone", Device: Phone,
		},
		"Mozilla/5.0 (Linux; Android 11; CUBOT X50) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Mobile Safari/537.36": {
			Browser: "Chrome", BrowserVersion: "120.0.0.0", OS: "Android", OSVersion: "11", Device: Phone,
		},
		"Roku/DVP-12.0 (12.0.0.4182-88)": {
			Vendor: "Roku", Model: "Roku", Device: MediaPlayer,
		},
		"Mozilla/5.0 (compatible; bingbot/2.0; +http://www.bing.com/bingbot.htm)": {Bot: "bingbot"},
		"facebookexternalhit/1.1": {Bot: "facebookexternalhit"},
	} {
		if got := *Parse(header); got != want {
			t.Errorf("%s:\n got %+v\nwant %+v", header, got, want)
		}
	}
}

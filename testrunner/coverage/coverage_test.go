package coverage_test

import (
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/coverage"
	"github.com/vcl/vcl/testrunner/report"
)

// profile covers three requests, one of them twice by way of a shield.
func profile(t *testing.T, o testrunner.Options) *coverage.Profile {
	t.Helper()
	files, err := testrunner.Find("testdata")
	if err != nil {
		t.Fatal(err)
	}
	o.Coverage = new(coverage.Profile)
	for results, err := range testrunner.New(o).Run(t.Context(), files) {
		if err != nil || results[0].Status != report.Passed {
			t.Fatal(err, results)
		}
	}
	return o.Coverage
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return filepath.ToSlash(out.String())
}

func TestSummary(t *testing.T) {
	const want = `file                statements     branches      lines missed
testdata/main.vcl   50.0% (5/10)   55.5% (5/9)   2-3, 12, 18
total               50.0% (5/10)   55.5% (5/9)

state         delivery node   fetch node   shield
vcl_recv      3               -            1
vcl_hash      3               -            1
vcl_hit       1               0            0
vcl_miss      0               2            1
vcl_pass      0               0            0
vcl_fetch     0               2            1
vcl_error     0               0            0
vcl_deliver   3               -            1
vcl_log       3               -            1
`
	// The replays of Explore are not the tests' own doing.
	for _, explore := range []bool{false, true} {
		if got := written(t, profile(t, testrunner.Options{Explore: explore}).Summary().WriteText); got != want {
			t.Errorf("got:\n%s\nwant:\n%s", got, want)
		}
	}
}

func TestLCOV(t *testing.T) {
	const want = `TN: SF:testdata/main.vcl BRDA:3,0,0,- BRDA:3,0,1,- BRDA:9,0,0,2 BRDA:9,0,1,2 BRDA:11,0,0,0 BRDA:11,0,1,2 ` +
		`BRDA:14,0,0,2 BRDA:14,0,1,0 BRDA:14,0,2,2 BRF:9 BRH:5 ` +
		`DA:2,0 DA:3,0 DA:9,4 DA:10,2 DA:11,2 DA:12,0 DA:14,4 DA:18,0 DA:21,4 LF:9 LH:5 end_of_record `
	if got := strings.ReplaceAll(written(t, profile(t, testrunner.Options{}).WriteLCOV), "\n", " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestHTML(t *testing.T) {
	page := written(t, profile(t, testrunner.Options{}).WriteHTML)
	for _, want := range []string{
		`<tr class="miss"><td>2</td><td>0×</td><td>  log &#34;&lt;/td&gt;&lt;script&gt;`,
		`<tr class="hit"><td>9</td><td>4×</td>`, `<tr class="part"><td>11</td>`, `<tr><td>8</td><td></td>`,
		"<i>never true</i>", "<i>case 2 never chosen</i>",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if outside := regexp.MustCompile(`<script|<link|src=|url\(|href="[^#]`).FindString(page); outside != "" {
		t.Errorf("the page holds %s", outside)
	}
}

func TestOnlyAllIsAHundredPercent(t *testing.T) {
	for ratio, want := range map[coverage.Ratio]string{
		{Covered: 9999, Total: 10000}: "99.9% (9999/10000)",
		{Covered: 29, Total: 100}:     "29.0% (29/100)",
		{}:                            "100.0% (0/0)",
	} {
		if got := ratio.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

package testrunner_test

import (
	"os/exec"
	"testing"

	"github.com/vcl/vcl/testrunner"
	"github.com/vcl/vcl/testrunner/report"
)

func TestProgramsShareTheScriptsWorld(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("needs curl")
	}
	r := runScript(t, testrunner.Options{}, `origin /* -body page
exec curl -s -d posted $EDGE_URL/form
expect bereq.body == posted
expect resp.http.Site == shop

exec curl -s $EDGE_URL/a &
exec curl -s $EDGE_URL/a &
exec curl -s $EDGE_URL/a &
wait
stdout -count=3 page
expect origin.requests == 2
`)
	if r.Status != report.Passed {
		t.Error(printed(t, r))
	}

	r = runScript(t, testrunner.Options{}, "exec curl -s $EDGE_URL/a")
	if r.Status != report.Failed || r.Failures[0].Message != "no origin rule matches GET /a, which was sent to app" {
		t.Error(printed(t, r))
	}
}

package lsp

import (
	"fmt"
	"testing"

	"go.lsp.dev/protocol"
)

const raising = `
-- main.vcl --
include "errors";
sub vcl_recv {
  if (req.url == "/a") { error 601 "moved"; }
  if (req.url == "/b") { error 601 "gone"; }
  if (req.url == "/c") { error 602; }
  if (req.url == "/d") { error 650; }
  if (req.url == "/e") { error 404; }
}
sub vcl_miss { error 602; }
sub vcl_hit { if (obj.status == 404) { return(pass); } }
-- errors.vcl --
sub vcl_error {
  if (obj.status == 601 && obj.response == "moved") { return(deliver); }
  if (obj.status == 600 || obj.status == 601) { return(deliver); }
  call by_status;
  if (obj.status >= 600 && obj.status < 700) { return(deliver); }
}
sub by_status {
  switch (obj.status) {
  case "602":
    break;
  }
}
`

func TestErrorsLeadToTheirHandlersAndBack(t *testing.T) {
	e := edit(t, raising)
	jump := func(file, at string) []string {
		return e.showAll(ask[[]protocol.Location](e, protocol.MethodTextDocumentDefinition, e.point(file, at)))
	}
	equal(t, jump("main.vcl", `6‸01 "moved"`),
		[]string{"errors.vcl:2 obj.status == 601", "errors.vcl:3 obj.status == 601"})
	equal(t, jump("main.vcl", `err‸or 601 "gone"`), []string{"errors.vcl:3 obj.status == 601"})
	equal(t, jump("main.vcl", "6‸02"), []string{`errors.vcl:9 "602"`})
	equal(t, jump("main.vcl", "6‸50"), []string{"errors.vcl:5 obj.status >= 600"})
	equal(t, jump("main.vcl", "error 4‸04"), nil)
	equal(t, jump("errors.vcl", "6‸01 &&"), []string{"main.vcl:3 error 601"})
	equal(t, jump("errors.vcl", "6‸00 ||"), nil)
	equal(t, jump("errors.vcl", "< 7‸00"), []string{"main.vcl:6 error 650"})
	equal(t, jump("errors.vcl", `"6‸02"`), []string{"main.vcl:5 error 602", "main.vcl:9 error 602"})

	all := ask[[]protocol.Location](e, protocol.MethodTextDocumentReferences, e.point("main.vcl", "6‸02"))
	equal(t, e.showAll(all), []string{`errors.vcl:9 "602"`, "main.vcl:5 error 602", "main.vcl:9 error 602"})
}

func (e *editor) folds(name string) (folds []string) {
	for _, f := range ask[[]protocol.FoldingRange](e, protocol.MethodTextDocumentFoldingRange, e.open(name)) {
		folds = append(folds, fmt.Sprintf("%d-%d%s", f.StartLine+1, f.EndLine+1, f.Kind))
	}
	return folds
}

func TestFolding(t *testing.T) {
	e := edit(t, `
-- main.vcl --
# one
# two
sub vcl_error {
  if (req.url) { # not with the next
    # alone
    synthetic {"
      }
    "};
  } else {
    set = broken;
  }
  /* a
     b */
}
`)
	equal(t, e.folds("main.vcl"), []string{"1-2comment", "3-13", "4-8", "6-7", "9-10", "12-13comment"})
}

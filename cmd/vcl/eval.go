package main

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func evalCommand() *cli.Command {
	return &cli.Command{
		Name:      "eval",
		Usage:     "print the value of an expression, or run a few statements",
		ArgsUsage: "EXPR | -",
		Description: `Prints an expression as "log" would, so a value that is not set shows as (null).
Given statements, or "-" to read them from stdin, it runs them as vcl_recv and
prints each log line. The request is GET http://example.com/ unless flags change it.

  vcl eval 'digest.hash_sha256("abc")'
  vcl eval --url '/a?z=1&b=2' 'querystring.sort(req.url)'
  vcl eval -H 'Cookie: id=7; theme=dark' req.http.Cookie:theme
  vcl eval --with main.vcl 'table.lookup(redirects, "/old")'
  echo 'if (req.url ~ "^/(.*)") { log "[" re.group.1 "]"; }' | vcl eval -`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "with", Usage: "load the tables, ACLs, backends and subroutines of `FILE` first", TakesFile: true},
			&cli.StringFlag{Name: "url", Usage: "request `URL`, or a path"},
			&cli.StringFlag{Name: "method", Usage: "request with `METHOD`"},
			&cli.StringSliceFlag{Name: "header", Aliases: []string{"H"}, Usage: "add the request header `'NAME: VALUE'`"},
			&cli.StringFlag{Name: "ip", Usage: "request from `ADDRESS` in place of 192.0.2.1"},
		}, projectFlags()...),
		Action: runEval,
	}
}

func runEval(c *cli.Context) error {
	request, err := evalRequest(c)
	if err != nil {
		return err
	}
	code, err := evalCode(c.Args().Slice())
	if err != nil {
		return err
	}
	service, err := evalService(c)
	if err != nil {
		return err
	}
	program, problems := check.Snippet(service, code)
	if problems.Worst() == diag.Error {
		complain(slices.DeleteFunc(problems, func(d diag.Diagnostic) bool { return d.Severity != diag.Error }))
		return errFound
	}
	result, err := localserve.Eval(program, request)
	for _, line := range result.Log {
		fmt.Println(line)
	}
	for _, remark := range result.Remarks {
		fmt.Fprintln(os.Stderr, "vcl:", diag.Printable(remark))
	}
	if result.Stopped != nil {
		complain(result.Stopped)
		return errFound
	}
	return err
}

func evalCode(operands []string) (*source.File, error) {
	switch {
	case len(operands) == 0:
		return nil, errors.New(`nothing to evaluate; try: vcl eval 'std.toupper("a")'`)
	case len(operands) > 1:
		return nil, errors.New("eval takes one expression; put all of it in single quotes")
	case operands[0] == "-":
		return project.ReadFrom("<stdin>", os.Stdin)
	}
	return source.New("<argument>", operands[0]), nil
}

// evalService loads a service only when asked to, so that a mistake in the
// one nearby cannot stand in the way of trying an expression.
func evalService(c *cli.Context) (service *project.Service, err error) {
	if slices.ContainsFunc([]string{"with", "config", "terraform"}, c.IsSet) {
		if service, err = project.Load(project.Disk(), c.String("with"), projectOptions(c)); err != nil {
			return nil, err
		}
	} else {
		service = project.FromFile(source.New("<none>", ""))
	}
	service.Described, service.Fragment = true, false // what is not declared cannot be run
	return service, nil
}

func evalRequest(c *cli.Context) (request localserve.EvalRequest, err error) {
	request.Method, request.URL = c.String("method"), c.String("url")
	for _, line := range c.StringSlice("header") {
		name, value, ok := strings.Cut(line, ":")
		if !ok || name == "" || strings.ContainsAny(name, " \t") {
			return request, fmt.Errorf("-H %q is not a header; write it as 'Name: value'", line)
		}
		request.Header.Add(message.NewName(name), strings.TrimSpace(value))
	}
	if c.IsSet("ip") {
		if request.ClientIP, err = netip.ParseAddr(c.String("ip")); err != nil {
			return request, fmt.Errorf("--ip %q is not an address, such as 192.0.2.1", c.String("ip"))
		}
	}
	return request, nil
}

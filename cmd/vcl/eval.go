package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/console"
	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func evalCommand() *cli.Command {
	return &cli.Command{
		Name:      "eval",
		Usage:     "print the value of an expression, run a few statements, or open a console",
		ArgsUsage: "[EXPR | -]",
		Description: `Prints an expression as "log" would, so a value that is not set shows as (null).
Given statements, or "-" to read them from stdin, it runs them as vcl_recv and
prints each log line. The request is GET http://example.com/ unless flags change it.
With no argument on a terminal it is a console, with history and completion.

  vcl eval 'digest.hash_sha256("abc")'
  vcl eval --url '/a?z=1&b=2' 'querystring.sort(req.url)'
  vcl eval -H 'Cookie: id=7; theme=dark' req.http.Cookie:theme
  vcl eval --with main.vcl 'table.lookup(redirects, "/old")'
  echo 'if (req.url ~ "^/(.*)") { log "[" re.group.1 "]"; }' | vcl eval -`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{
				Name: "with", Usage: "load the tables, ACLs, backends and subroutines of `FILE` first", TakesFile: true,
			},
			&cli.StringFlag{Name: "state", Value: "recv", Usage: "run as the subroutine of `STATE`, such as fetch"},
			&cli.StringFlag{Name: "url", Usage: "request `URL`, which may be only a path"},
			&cli.StringFlag{Name: "method", Usage: "request with `METHOD`"},
			&cli.StringSliceFlag{
				Name: "header", Aliases: []string{"H"}, Usage: "add the request header `'NAME: VALUE'`",
			},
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
	state, err := console.ParseState(c.String("state"))
	if err != nil {
		return err
	}
	if !c.Args().Present() && newTerminal(os.Stdin).interactive() {
		return runConsole(c, request, state)
	}
	code, err := evalCode(c.Args().Slice())
	if err != nil {
		return err
	}
	service, err := evalService(c)
	if err != nil {
		return err
	}
	program, problems := check.SnippetIn(state, service, code)
	if problems.Worst() == diag.Error {
		complain(slices.DeleteFunc(problems, func(d diag.Diagnostic) bool { return d.Severity != diag.Error }))
		return errFound
	}
	stderr().diagnostics(slices.DeleteFunc(problems, func(d diag.Diagnostic) bool {
		return d.Rule != check.RuleRefused
	}))
	engine, err := localserve.NewConsole(request)
	if err != nil {
		return err
	}
	result, err := engine.Run(program, state)
	for _, line := range result.Log {
		_ = stdout().code(source.Encoding{}, line+"\n") // see lostOutput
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

func runConsole(c *cli.Context, request localserve.EvalRequest, state builtin.State) error {
	service, err := evalService(c)
	if err != nil {
		return err
	}
	out := stdout()
	o := console.Options{
		Service: service, Request: request, State: state, Paint: out.paint,
		Explain: func(name string) (string, error) {
			if text := explainBuiltin(name, out); text != "" {
				return text, nil
			}
			unknown := fmt.Errorf("there is no function, variable or special header %q", name)
			return "", cmp.Or(unknownBuiltin(name), unknown)
		},
	}
	if cache, err := os.UserCacheDir(); err == nil {
		o.HistoryFile = filepath.Join(cache, "vcl", "console-history")
	}
	return console.Run(os.Stdin, os.Stdout, o)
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
	if slices.ContainsFunc([]string{"with", "config", "terraform", "service", "var", "var-file"}, c.IsSet) {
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

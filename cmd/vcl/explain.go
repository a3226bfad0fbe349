package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/lint"
	"github.com/vcl/vcl/parse/diag"
)

func explainCommand() *cli.Command {
	return &cli.Command{
		Name:      "explain",
		Usage:     "describe a lint rule, a function, a variable or a special header",
		ArgsUsage: "[NAME]",
		Description: `With no name, lists the rules. A prefix, such as querystring, lists the names under
it. A proof is a test script that shows a rule's fault happen, and its fix work.

  vcl explain beresp.ttl
  vcl explain querystring
  vcl explain Surrogate-Key
  vcl explain fetch-node-req-write
  vcl explain --proof fetch-node-req-write > proof.txtar && vcl test -v proof.txtar`,
		Flags:  []cli.Flag{switchFlag("proof", "print the script that proves the rule")},
		Action: runExplain,
	}
}

func runExplain(c *cli.Context) error {
	out := stdout()
	switch {
	case c.NArg() == 0 && !c.Bool("proof"):
		for _, rule := range lint.Rules() {
			fmt.Fprintf(out, "%s %-8s %s\n",
				out.paint(diag.Strong, fmt.Sprintf("%-24s", rule.Name)), rule.Severity, rule.Summary)
		}
		return nil
	case c.NArg() != 1:
		return errors.New(`name one rule, function, variable or header; "vcl explain" lists the rules`)
	}
	rule, err := lint.LookupRule(c.Args().First())
	switch {
	case err != nil && c.Bool("proof"):
		return err
	case err != nil:
		text := explainBuiltin(c.Args().First(), out)
		if text == "" {
			return cmp.Or(unknownBuiltin(c.Args().First()), err)
		}
		_, err = out.WriteString(text)
		return err
	case c.Bool("proof") && rule.Audit:
		return fmt.Errorf("%s is proven on your own service: run vcl audit --save DIR", rule.Name)
	case c.Bool("proof") && rule.Proof() == "":
		return fmt.Errorf(`%s has no proof; "vcl explain %[1]s" describes it`, rule.Name)
	case c.Bool("proof"):
		_, err = out.WriteString(rule.Proof())
		return err
	}
	fmt.Fprintf(out, "%s (%s): %s\n\n%s\n", out.paint(diag.Strong, rule.Name), rule.Severity, rule.Summary, rule.Doc)
	if rule.Audit {
		fmt.Fprintln(out, "\nvcl audit reports it, with a script that shows it in your service.")
	}
	if rule.Proof() != "" {
		fmt.Fprintf(out,
			"\nTo see it happen:\n\n    vcl explain --proof %s > proof.txtar && vcl test -v proof.txtar\n", rule.Name)
	}
	return nil
}

func ruleNames() (names []string) {
	for _, rule := range lint.Rules() {
		names = append(names, rule.Name)
	}
	return names
}

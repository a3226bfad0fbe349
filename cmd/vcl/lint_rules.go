package main

import (
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

func lintService(service *project.Service) diag.List {
	_, findings := check.Service(service)
	return findings
}

func describeRule(name string) (summary, doc string) {
	for _, rule := range check.Rules() {
		if rule.Name == name {
			return rule.Summary, rule.Doc
		}
	}
	return "", ""
}

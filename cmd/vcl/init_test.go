package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/vcl/vcl/parse/project"
)

// Two messages offer words to paste into a shell: init's "next: cd DIR", and
// package project's list of the names that --service takes.
func TestWordsToPasteSurviveAShell(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	names := []string{"www", "eu/www", "café", "a{b,c}", "~", "#a"}
	for _, c := range "\t\n !\"#$%&'()*+,-.:;<=>?@[\\]^_`{|}~" {
		names = append(names, "a"+string(c)+"b")
	}
	script, want := "printf '<%s>' "+shellWord(""), "<>"
	for _, name := range names {
		script += " " + shellWord(name) + " " + serviceWord(t, name)
		want += strings.Repeat("<"+name+">", 2)
	}
	if got, err := exec.Command("sh", "-c", script).CombinedOutput(); err != nil || string(got) != want {
		t.Errorf("%s\nprints %q (%v), want %q", script, got, err, want)
	}
}

// serviceWord returns how package project spells the name of a service for --service.
func serviceWord(t *testing.T, name string) string {
	text := fmt.Sprintf(`resource "fastly_service_vcl" "a_longer_label" { name = %q }`, name)
	files := project.FS(fstest.MapFS{"cdn/terraform/main.tf": {Data: []byte(text)}})
	_, err := project.Load(files, "cdn/terraform", project.Options{Service: "other"})
	_, word, ok := strings.Cut(fmt.Sprint(err), "; it has ")
	if !ok {
		t.Fatalf("a service called %q is not offered: %v", name, err)
	}
	return word
}

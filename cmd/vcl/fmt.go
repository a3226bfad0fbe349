package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/atomicfile"
	"github.com/vcl/vcl/format"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

func fmtCommand() *cli.Command {
	return &cli.Command{
		Name:      "fmt",
		Usage:     "format VCL in the canonical style",
		ArgsUsage: "[PATH...]",
		Description: `Prints files, or the *.vcl files within folders, with only their white space
changed. With no path, or "-", it reads stdin. [fmt] in vcl.toml sets the indent
and the width. In a .tf file that you name, it formats the heredocs of VCL.

  vcl fmt -w .            rewrite every file here and below
  vcl fmt -d main.vcl     show what would change
  vcl fmt --check .       in CI: name the unformatted files, and fail`,
		Flags: []cli.Flag{
			switchFlag("write", "rewrite the files", "w"),
			switchFlag("list", "name the files that differ", "l"),
			switchFlag("diff", "show the changes as a unified diff", "d"),
			switchFlag("check", "name the files that differ, and exit 1 if any do"),
			switchFlag("skip-templates",
				"skip templates that do not parse even if they are named, as in a Git hook"),
			&cli.StringFlag{
				Name: "stdin-filename", Usage: "treat stdin as the file at `PATH`, for messages and to find vcl.toml",
			},
			configFlag(),
		},
		Action: runFmt,
	}
}

// A fmtRun is one call of "vcl fmt".
type fmtRun struct {
	write, list, diff, check bool
	config, stdinName        string
	// needsInput is set if stdin is only judged for want of a path. A CI job has
	// an empty one, which must not pass for its files being formatted.
	needsInput bool

	out      *terminal
	options  map[string]format.Options // by folder
	encoding source.Encoding           // of the last file, if that was stdin
	found    bool                      // a file does not parse, or fails --check
}

func runFmt(c *cli.Context) error {
	r := &fmtRun{
		write: c.Bool("write"), diff: c.Bool("diff"), check: c.Bool("check"),
		list:   c.Bool("list") || c.Bool("check") && !c.Bool("diff"),
		config: c.String("config"), stdinName: cmp.Or(c.String("stdin-filename"), "<stdin>"),
		out: stdout(), options: map[string]format.Options{},
	}
	operands := c.Args().Slice()
	if len(operands) == 0 {
		operands = []string{"-"}
		r.needsInput = (r.list || r.diff) && !c.IsSet("stdin-filename")
	}
	if r.write && slices.Contains(operands, "-") {
		return errors.New("-w cannot rewrite stdin; name a file or a folder, as in: vcl fmt -w main.vcl")
	}
	paths, failures := vclFiles(operands)
	collectLate()
	named, told := map[string]bool{}, map[string]bool{}
	for _, path := range operands {
		named[path] = !c.Bool("skip-templates")
	}
	for _, path := range paths {
		// A bad vcl.toml fails every file alike.
		if err := r.file(path, named[path]); err != nil && !told[err.Error()] {
			failures, told[err.Error()] = append(failures, err), true
		}
	}
	if r.found {
		failures = append(failures, errFound)
	}
	return errors.Join(failures...)
}

// vclFiles replaces each folder among paths by the VCL files within it.
func vclFiles(paths []string) (files []string, failures []error) {
	for _, root := range paths {
		if info, err := os.Stat(root); root == "-" || err != nil || !info.IsDir() {
			files = append(files, root) // reading it will say what is wrong
			continue
		}
		found, err := project.Disk().Find(root, project.VCLFile|project.UnitTestFile)
		if files = append(files, found...); err != nil {
			failures = append(failures, err)
		} else if len(found) == 0 {
			failures = append(failures, fmt.Errorf("found no *.vcl file in %s", root))
		}
	}
	return files, failures
}

func (r *fmtRun) file(path string, named bool) error {
	file, err := r.read(path)
	if err != nil {
		return err
	}
	options, err := r.optionsFor(file.Name)
	if err != nil {
		return err
	}
	formatFile := format.File
	if project.KindOf(file.Name) == project.TerraformFile {
		formatFile = formatHeredocs
	}
	formatted, err := formatFile(file, options)
	switch {
	case err != nil && !named && project.IsTemplate(file):
		fmt.Fprintf(os.Stderr, "vcl: skipped %s, a template with placeholders in its code\n", diag.Printable(path))
		return nil
	case err != nil:
		complain(err)
		r.found = true
		return nil
	case !r.write && !r.list && !r.diff:
		return r.out.code(r.encoding, formatted)
	case formatted == file.Text:
		return nil
	}
	r.found = r.found || r.check
	if r.write {
		if err := atomicfile.Replace(path, formatted); err != nil {
			return err
		}
	}
	return r.report(file, formatted)
}

func (r *fmtRun) read(path string) (*source.File, error) {
	if r.encoding = (source.Encoding{}); path != "-" {
		return project.Disk().Read(path)
	}
	noInput := errors.New(`there is nothing to check: name the files or their folder, as in "vcl fmt --check ."`)
	if newTerminal(os.Stdin).interactive() {
		if r.needsInput {
			return nil, noInput
		}
		fmt.Fprintln(os.Stderr, "vcl: reading stdin; to format files, name them or their folder")
	}
	stdin := bufio.NewReader(os.Stdin)
	head, err := stdin.Peek(4)
	if r.encoding = source.EncodingOf(string(head)); len(head) == 0 && r.needsInput {
		return nil, noInput
	} else if errors.Is(err, io.EOF) { // a terminal says so only once
		return project.ReadFrom(r.stdinName, bytes.NewReader(head))
	}
	return project.ReadFrom(r.stdinName, stdin)
}

func (r *fmtRun) optionsFor(path string) (format.Options, error) {
	options, known := r.options[filepath.Dir(path)]
	if known {
		return options, nil
	}
	config, err := project.FindConfig(project.Disk(), path, r.config)
	if err != nil {
		return options, err
	}
	if config != nil {
		options = format.Options(config.Fmt)
	}
	r.options[filepath.Dir(path)] = options
	return options, nil
}

// report shows a file that differs, as -l and -d ask.
func (r *fmtRun) report(file *source.File, formatted string) error {
	if r.list {
		if _, err := fmt.Fprintln(r.out, diag.Printable(file.Name)); err != nil {
			return err
		}
	}
	if !r.diff {
		return nil
	}
	return r.out.diff(file.Name, file.Text, formatted)
}

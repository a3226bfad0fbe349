package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/written"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner"
)

func budgetFlag() cli.Flag {
	return &cli.IntFlag{Name: "budget", Value: testrunner.DefaultBudget, Usage: "let a search try `N` cases at most",
		Action: func(_ *cli.Context, budget int) error {
			if budget < 1 {
				return errors.New("--budget counts cases: give 1 or more")
			}
			return nil
		},
	}
}

func mainFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "main", Usage: usage, TakesFile: true}
}

// newSearch returns a search that the scripts under some paths seed. It shows
// its progress until stderr().progress("") is called.
func newSearch(c *cli.Context, seedPaths ...string) testrunner.Search {
	collectSeldom()
	status, warned := stderr(), map[string]bool{}
	s := testrunner.Search{
		Budget: c.Int("budget"),
		Progress: func(tried, budget int) {
			status.progress(fmt.Sprintf("searching: %d cases of at most %d", tried, budget))
		},
		Warn: func(warnings diag.List) {
			for _, d := range warnings {
				if !warned[d.Message] { // two versions mostly lack the same
					warned[d.Message] = true
					status.diagnostics(diag.List{d})
				}
			}
		},
	}
	// Seeds are only hints, and vcl test says what is wrong with a script that cannot be read.
	files, _ := testrunner.Find(seedPaths...)
	for _, f := range files {
		if project.KindOf(f.Path) != project.ScriptFile {
			continue
		}
		if script, err := project.Disk().Read(f.Path); err == nil && !written.IsUntouched(script.Text) {
			s.Seeds = append(s.Seeds, script)
		}
	}
	return s
}

// folderOf returns the folder of a service's file, or the path itself if it is a folder.
func folderOf(path string) string {
	if info, err := os.Stat(cmp.Or(path, ".")); err == nil && info.IsDir() {
		return cmp.Or(path, ".")
	}
	return filepath.Dir(path)
}

// save writes scripts to a folder for a command, and says on stderr what it did.
func save(dir, command string, scripts []testrunner.Script, removeStale bool) ([]string, error) {
	var files []written.File
	for _, script := range scripts {
		files = append(files, written.File(script))
	}
	outcome, err := written.Save(dir, command, files, removeStale)
	for _, path := range outcome.Kept {
		complain(fmt.Errorf("%s is not as %s wrote it, so it stays as it is", path, command))
	}
	for _, path := range outcome.Removed {
		complain(fmt.Errorf("removed %s, which an earlier run wrote", path))
	}
	return outcome.Paths, err
}

package main

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/cmd/vcl/internal/revision"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner"
)

// versions returns the two sides of "vcl diff". A revision is read at the path of the other side.
func versions(ctx context.Context, c *cli.Context) (before, after testrunner.Target, err error) {
	names := [2]string{c.Args().Get(0), c.Args().Get(1)}
	var sides [2]testrunner.Target
	working := testrunner.Target{Name: "the working tree", Path: c.String("main"), Project: projectOptions(c)}
	var revisions []int
	for i, name := range names {
		info, err := os.Stat(name)
		switch sides[i] = working; {
		case name == "":
		case err != nil:
			revisions = append(revisions, i)
		case info.IsDir():
			sides[i].Name, sides[i].Path = name, filepath.Join(name, c.String("main"))
		case strings.EqualFold(filepath.Ext(name), ".json"):
			sides[i].Name, sides[i].Path, sides[i].Project.Terraform = name, "", name
		default:
			sides[i].Name, sides[i].Path = name, name
		}
	}
	for _, i := range revisions {
		like := sides[1-i]
		if like.Files != nil {
			like = working
		}
		if sides[i], err = atRevision(ctx, names[i], like); err != nil {
			return before, after, fmt.Errorf("%s is no file or folder, and cannot be read from git: %w", names[i], err)
		}
	}
	return sides[0], sides[1], nil
}

// atRevision returns the service that was where one is on disk.
func atRevision(ctx context.Context, name string, onDisk testrunner.Target) (testrunner.Target, error) {
	tree, err := revision.Open(ctx, name)
	if err != nil {
		return onDisk, err
	}
	here, err := os.Getwd()
	inTree := func(path string) string {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsAbs(path) {
			path = relative
		}
		if path == "" {
			return ""
		}
		return filepath.Join(tree.Here, path)
	}
	// Settings that git does not have are those of both versions, or all that they say would look new.
	borrowed, o := map[string]string{}, onDisk.Project
	borrow := func(path string) string {
		if _, missing := fs.Stat(tree, filepath.ToSlash(inTree(path))); missing != nil && path != "" {
			if file, err := project.Disk().Read(path); err == nil {
				borrowed[inTree(path)] = file.Text
				complain(fmt.Errorf("%s has no %s, so the one on disk is used for it too", name, path))
			}
		}
		return inTree(path)
	}
	if borrow(cmp.Or(o.Config, configNear(onDisk.Path))); o.Config != "" {
		o.Config = inTree(o.Config)
	}
	o.Terraform, o.Include, o.VariableFiles = inTree(o.Terraform), nil, nil
	for _, dir := range onDisk.Project.Include {
		o.Include = append(o.Include, inTree(dir))
	}
	for _, path := range onDisk.Project.VariableFiles {
		o.VariableFiles = append(o.VariableFiles, borrow(path))
	}
	files := project.FS(tree).WithBuffers(borrowed)
	return testrunner.Target{Name: name, Files: files, Path: inTree(cmp.Or(onDisk.Path, ".")), Project: o}, err
}

// configNear returns the path of the vcl.toml that governs a path, or "".
func configNear(path string) string {
	if config, err := project.FindConfig(project.Disk(), cmp.Or(path, "."), ""); err == nil && config != nil {
		return config.Path
	}
	return ""
}

// seedFolder returns where the scripts of the service at a path are looked for.
func seedFolder(path string) string { return folderOf(cmp.Or(configNear(path), path)) }

package localserve

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
)

// A Load is one attempt to put the service's files into effect.
type Load struct {
	// Changed holds the absolute paths that were saved. It is empty at the start.
	Changed []string
	// Warnings are what the checker found in a service that it accepted.
	Warnings diag.List
	// Err says why the last good version is still serving.
	Err     error
	Elapsed time.Duration
}

// A CompileError says that the service was read, and that its code is at fault.
type CompileError struct {
	// Err is a [diag.List] or a [diag.Diagnostic] if the faults have a place.
	Err error
}

func (e *CompileError) Error() string { return e.Err.Error() }
func (e *CompileError) Unwrap() error { return e.Err }

func (s *Server) reloadOnSave(ctx context.Context) {
	for {
		changed, err := s.watcher.Wait(ctx)
		if err != nil {
			return
		}
		s.reload(changed)
	}
}

func (s *Server) reload(changed []string) {
	defer survive("a reload", func(err error) { s.announce(Load{Changed: changed, Err: err}) })
	s.announce(s.load(changed))
}

func (s *Server) announce(load Load) {
	if s.config.Loaded != nil {
		s.config.Loaded(load)
	}
}

func (s *Server) load(changed []string) Load {
	start := time.Now()
	load := Load{Changed: changed}
	service, err := s.config.Load()
	if err != nil {
		load.Err = err
		s.watch(slices.Concat(s.watched, remedies(err)))
	} else {
		load.Warnings, load.Err = s.deploy(service)
		s.watched = service.Paths()
		s.watch(s.watched)
	}
	load.Elapsed = time.Since(start)
	return load
}

// remedies returns where else a save might fix a service that could not be
// read: a config may name a file that is yet to be written.
func remedies(err error) []string {
	if list, ok := errors.AsType[diag.List](err); ok && len(list) > 0 {
		err = list[0]
	}
	if d, ok := errors.AsType[diag.Diagnostic](err); ok && d.Span.File != nil {
		return []string{filepath.Dir(d.Span.File.Name)}
	}
	return nil
}

func (s *Server) watch(paths []string) {
	if s.watcher == nil {
		return
	}
	if err := s.watcher.Watch(paths); err != nil {
		s.report(err)
	}
}

func (s *Server) deploy(service *project.Service) (warnings diag.List, err error) {
	program, found := check.Service(service)
	worst := max(found.Worst(), diag.Warning)
	found = slices.DeleteFunc(found, func(d diag.Diagnostic) bool { return d.Severity < worst })
	if worst == diag.Error {
		return nil, &CompileError{found}
	}
	files, err := openLogs(service.LogFiles)
	if err != nil {
		return nil, err
	}
	if err := s.edge.Deploy(program); err != nil {
		closeLogs(files)
		return nil, &CompileError{err}
	}
	s.logs.replace(files)
	s.outages.down.Clear() // or it would keep old programs alive
	return found, nil
}

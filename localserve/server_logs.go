package localserve

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
)

// logFiles holds the open file of each logging endpoint that has one.
type logFiles struct {
	mu    sync.RWMutex
	files map[string]*logFile
}

type logFile struct {
	*os.File
	complaint sync.Once
}

func openLogs(paths map[string]string) (map[string]*logFile, error) {
	files := map[string]*logFile{}
	for endpoint, path := range paths {
		_ = os.MkdirAll(filepath.Dir(path), 0o777) // if this fails, opening says why
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			closeLogs(files)
			return nil, fmt.Errorf("cannot open the log of endpoint %s: %w", endpoint, err)
		}
		files[endpoint] = &logFile{File: file}
	}
	return files, nil
}

func closeLogs(files map[string]*logFile) {
	for _, file := range files {
		_ = file.Close() // each write has reported for itself
	}
}

func (l *logFiles) replace(files map[string]*logFile) {
	l.mu.Lock()
	defer l.mu.Unlock()
	closeLogs(l.files)
	l.files = files
}

// write reports whether a file took the line. It complains of each file once.
func (l *logFiles) write(endpoint, line string, complain func(error)) bool {
	l.mu.RLock()
	defer l.mu.RUnlock()
	file := l.files[endpoint]
	if file == nil {
		return false
	}
	_, err := file.WriteString(line + "\n")
	if err != nil {
		file.complaint.Do(func() { complain(fmt.Errorf("cannot log to endpoint %s: %w", endpoint, err)) })
	}
	return err == nil
}

func (s *Server) log(endpoint, line string) {
	if !s.logs.write(endpoint, line, s.report) && s.config.Edge.Log != nil {
		s.config.Edge.Log(endpoint, line)
	}
}

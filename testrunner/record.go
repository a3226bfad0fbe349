package testrunner

import (
	"context"
	"os"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/testrunner/internal/script"
)

// Record returns a script that makes the chosen request again, and has passed.
// History holds the requests around it, of which one may have filled the cache.
func (r *Runner) Record(ctx context.Context, chosen *trace.Trace, history []*trace.Trace) (string, error) {
	tempDir, err := os.MkdirTemp("", "vcl-test-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(tempDir)
	options := script.Options{Services: r.services, TempDir: tempDir, Timeout: r.options.Timeout}
	return script.Record(ctx, "request"+scriptSuffix, chosen, history, options)
}

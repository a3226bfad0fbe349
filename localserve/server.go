package localserve

import (
	"context"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/vcl/vcl/localserve/internal/admin"
	"github.com/vcl/vcl/localserve/internal/front"
	"github.com/vcl/vcl/localserve/internal/origin"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/project"
)

// probeTick is how often the edge is asked whether a health probe is due.
const probeTick = 100 * time.Millisecond

// A ServerConfig says what a [Server] runs, and where.
// Its functions may be called from many goroutines at once.
type ServerConfig struct {
	// Edge configures the edge. Its Log is given only the lines that no file
	// of the service takes.
	Edge Options
	// Load reads the service: at the start, and after each save of its files.
	Load func() (*project.Service, error)

	// HTTP, HTTPS and Admin are addresses to listen on, or empty for none.
	HTTP, HTTPS, Admin string
	// CertFile and KeyFile hold the certificate for HTTPS, in PEM.
	// Without them, one is made and signed on the spot.
	CertFile, KeyFile string
	// OriginCAFile, if set, holds certificates in PEM that origins are trusted
	// by, beside the system's.
	OriginCAFile string
	// AdminToken is what the admin port, and a purge that needs a key, must be
	// given. It is required if other machines can reach that port.
	AdminToken string

	// Loaded, if set, is told how each load went, but for a first that fails.
	Loaded func(Load)
	// Report, if set, is told of trouble that no trace shows, and of each
	// [*OriginError].
	Report func(error)
	// WriteTest, if set, lets the inspector turn a request of its history into a script.
	WriteTest func(chosen *trace.Trace, history []*trace.Trace) (string, error)
}

// A Server is an [Edge] on the network. It follows its service's files as they
// are saved, probes its backends, and answers Fastly's API on an admin port.
type Server struct {
	config  ServerConfig
	edge    *Edge
	clock   skewedClock
	origins *origin.Transport
	outages watchedOrigins
	tasks   guardedTasks
	logs    logFiles
	watcher *Watcher
	watched []string

	listeners  [numPorts]net.Listener
	front      front.Server
	admin      http.Server
	inspection inspection

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Start loads the service and serves it until [Server.Shutdown]. The error is
// a [*CompileError], a [*ListenError], or whatever kept files from being read.
func Start(config ServerConfig) (*Server, error) {
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{config: config, origins: origin.New(), stop: stop}
	s.edge = New(s.edgeOptions())
	s.front = front.Server{Handler: s.edge, Report: s.report}
	if err := s.start(ctx); err != nil {
		stop()
		s.release()
		return nil, err
	}
	return s, nil
}

func (s *Server) edgeOptions() Options {
	options := s.config.Edge
	s.clock.base, options.Clock = options.Clock, &s.clock
	if options.Transport == nil {
		s.outages.transport, s.outages.report = s.origins, s.report
		options.Transport = &s.outages
	}
	if options.Scheduler == nil {
		s.tasks.report, options.Scheduler = s.report, &s.tasks
	}
	options.purgeToken = s.config.AdminToken
	options.Log = s.log
	if s.config.Admin != "" {
		s.inspection.observe(&options)
	}
	return options
}

func (s *Server) start(ctx context.Context) error {
	if path := s.config.OriginCAFile; path != "" {
		if err := s.origins.Trust(path); err != nil {
			return err
		}
	}
	var err error
	if s.watcher, err = NewWatcher(); err != nil {
		s.report(err) // a server that cannot reload is still of use
	}
	first := s.load(nil)
	if first.Err != nil {
		return first.Err
	}
	certificate, err := s.certificate()
	if err != nil {
		return err
	}
	guard, err := s.listen()
	if err != nil {
		return err
	}
	s.announce(first)

	if listener := s.listeners[HTTPPort]; listener != nil {
		s.front.Start(listener)
	}
	if listener := s.listeners[HTTPSPort]; listener != nil {
		s.front.StartTLS(listener, certificate)
	}
	if listener := s.listeners[AdminPort]; listener != nil {
		s.startAdmin(listener, guard)
	}
	if s.watcher != nil {
		s.background.Go(func() { s.reloadOnSave(ctx) })
	}
	s.background.Go(func() { s.probe(ctx) })
	return nil
}

func (s *Server) startAdmin(listener net.Listener, guard admin.Guard) {
	mux := http.NewServeMux()
	s.registerInspector(mux)
	s.admin.Handler = guard.Protect(admin.Register(mux, s.edge, s.edge.store, s.clock.Now))
	s.admin.ReadHeaderTimeout = time.Minute
	s.background.Go(func() { _ = s.admin.Serve(listener) }) // it returns at shutdown
}

func (s *Server) probe(ctx context.Context) {
	ticker := time.NewTicker(probeTick)
	defer ticker.Stop()
	for ctx.Err() == nil {
		s.edge.RunProbes()
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
	}
}

func (s *Server) report(err error) {
	if s.config.Report != nil {
		s.config.Report(err)
	}
}

// Edge returns the edge that is being served.
func (s *Server) Edge() *Edge { return s.edge }

// Shutdown stops listening and waits for the requests in flight. If ctx ends
// first, it cuts them off and returns the context's error. Fetches that no
// client is waiting for are cut off either way.
func (s *Server) Shutdown(ctx context.Context) error {
	s.stop()
	err := s.front.Shutdown(ctx)
	// A browser's spare connections would hold up a graceful end for seconds.
	_ = s.admin.Close()
	s.background.Wait()
	s.origins.Close()
	if err == nil {
		err = s.tasks.wait(ctx)
	}
	s.release()
	return err
}

func (s *Server) release() {
	for _, listener := range s.listeners {
		if listener != nil {
			_ = listener.Close() // perhaps for the second time
		}
	}
	if s.watcher != nil {
		_ = s.watcher.Close() // nothing more is wanted from it
	}
	s.origins.Close()
	s.logs.replace(nil)
}

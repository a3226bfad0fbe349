package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner"
)

const (
	// drainTime is how long requests in flight have to finish after Ctrl-C.
	drainTime = 10 * time.Second
	// noticeable is how long a drain may take before it is explained.
	noticeable = 200 * time.Millisecond
	maxNodes   = 64
)

func serveCommand() *cli.Command {
	return &cli.Command{
		Name:      "serve",
		Usage:     "run the service as a local edge, and reload it on each save",
		ArgsUsage: "[FILE | DIR]",
		Description: `Runs a main file, a folder or the service of the nearest vcl.toml as a caching proxy
on a POP of separate nodes. It connects to the real backends unless --origin or
--backend says otherwise. The admin port has the request inspector and Fastly's
purge, dictionary and ACL API.

  vcl serve                                          the configured service
  vcl serve main.vcl --origin http://127.0.0.1:3000  with every backend pointed at one origin
  vcl serve --shield F_origin --tls 127.0.0.1:6443   with a shield POP, HTTPS and HTTP/2
  curl -i -H 'Vcl-Trace: 1' http://127.0.0.1:6081/   see a request's flow`,
		Flags: append(projectFlags(),
			&cli.StringFlag{Name: "listen", Value: "127.0.0.1:6081", Usage: "take requests on `ADDR`"},
			&cli.StringFlag{
				Name: "admin", Value: "127.0.0.1:6082", Usage: "put the inspector and the API on `ADDR`, or off",
			},
			&cli.StringFlag{
				Name: "admin-token", Usage: "require `TOKEN` on the admin port", EnvVars: []string{"VCL_ADMIN_TOKEN"},
			},
			&cli.IntFlag{
				Name: "nodes", Value: localserve.DefaultNodes,
				Usage: "give a POP `N` cache nodes; 1 turns clustering off",
			},
			&cli.StringSliceFlag{Name: "backend", Usage: "point one backend elsewhere, or define it: `NAME=URL`"},
			&cli.StringFlag{Name: "origin", Usage: "point every backend at `URL`"},
			&cli.StringFlag{Name: "origin-ca", Usage: "trust the origin certificates in `FILE`", TakesFile: true},
			&cli.StringSliceFlag{
				Name: "shield", Usage: "put a shield POP in front of `BACKEND`; BACKEND=POP chooses which",
			},
			&cli.StringFlag{Name: "tls", Usage: "serve HTTPS and HTTP/2 on `ADDR` too"},
			&cli.StringFlag{Name: "cert", Usage: "use the PEM certificate in `FILE` for --tls", TakesFile: true},
			&cli.StringFlag{Name: "key", Usage: "use the PEM key in `FILE` for --tls", TakesFile: true},
			&cli.Int64Flag{
				Name: "cache-size", Value: localserve.DefaultCacheBytes >> 20,
				Usage: "limit all the caches together to `MIB` mebibytes",
			},
			switchFlag("quiet", "print no line for each request", "q"),
		),
		Action: runServe,
	}
}

func runServe(c *cli.Context) error {
	view := newServeView()
	config, err := serverConfig(c, view)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(c.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()
	server, err := localserve.Start(config)
	if err != nil {
		return explainStart(err)
	}
	boundHeap(config.Edge.CacheBytes)
	view.started(server)
	<-ctx.Done()

	stop() // so that a second Ctrl-C ends the process at once
	drain(server, view)
	return nil
}

func drain(server *localserve.Server, view *serveView) {
	ctx, cancel := context.WithTimeout(context.Background(), drainTime)
	defer cancel()
	notice := time.AfterFunc(noticeable, func() {
		view.say(fmt.Sprintf("waiting up to %v for the requests in flight; Ctrl-C again ends at once", drainTime))
	})
	defer notice.Stop()
	if server.Shutdown(ctx) != nil {
		view.say(fmt.Sprintf("cut off the requests that were still running after %v", drainTime))
	}
}

// boundHeap makes the collector work harder near a full cache, since left
// alone it lets the process grow to twice that size. GOMEMLIMIT outranks it.
func boundHeap(cacheBytes int64) {
	const allElse = 64 << 20
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(cacheBytes + cacheBytes/4 + allElse)
	}
}

func serverConfig(c *cli.Context, view *serveView) (config localserve.ServerConfig, err error) {
	nodes, cacheSize := c.Int("nodes"), c.Int64("cache-size")
	switch {
	case c.NArg() > 1:
		return config, errors.New("vcl serve runs one service; name its main file or its vcl.toml")
	case c.String("listen") == "" && c.String("tls") == "":
		return config, errors.New("--listen needs an address, such as 127.0.0.1:6081")
	case nodes < 1 || nodes > maxNodes:
		return config, fmt.Errorf("--nodes must be from 1 to %d", maxNodes)
	case cacheSize < 1 || cacheSize > 1<<20:
		return config, errors.New("--cache-size must be from 1 to 1048576 MiB")
	case (c.IsSet("cert") || c.IsSet("key")) && !c.IsSet("tls"):
		return config, errors.New("--cert and --key are for HTTPS; add --tls 127.0.0.1:6443")
	case c.IsSet("key") && !c.IsSet("cert"):
		return config, errors.New("--key needs --cert FILE")
	}
	config = localserve.ServerConfig{
		Edge: localserve.Options{Nodes: nodes, CacheBytes: cacheSize << 20, Log: view.logLine},
		HTTP: address(c.String("listen")), HTTPS: address(c.String("tls")), Admin: address(c.String("admin")),
		CertFile: c.String("cert"), KeyFile: c.String("key"), AdminToken: c.String("admin-token"),
		OriginCAFile: c.String("origin-ca"),
		Loaded:       view.loaded, Report: view.trouble, WriteTest: testWriter(c),
	}
	if config.Admin == "off" {
		config.Admin = ""
	}
	if !c.Bool("quiet") {
		config.Edge.Detail, config.Edge.Observe = trace.States, view.request
	}
	config.Load, err = serviceLoader(c)
	return config, err
}

// testWriter records against the service as it is then on disk.
func testWriter(c *cli.Context) func(*trace.Trace, []*trace.Trace) (string, error) {
	options := testrunner.Options{Main: cmp.Or(c.Args().First(), "."), Project: projectOptions(c), Timeout: time.Minute}
	return func(chosen *trace.Trace, history []*trace.Trace) (string, error) {
		script, err := testrunner.New(options).Record(c.Context, chosen, history)
		if c.NArg() > 0 {
			script = "# Run with: vcl test --main " + diag.Printable(options.Main) + "\n" + script
		}
		return script, err
	}
}

// address takes a bare port for one on loopback.
func address(text string) string {
	if _, err := strconv.Atoi(text); err == nil {
		return "127.0.0.1:" + text
	}
	return text
}

// explainStart adds the way out, such as the flag that fixes a port.
func explainStart(err error) error {
	if _, broken := errors.AsType[*localserve.CompileError](err); broken {
		complain(err)
		return errFound
	}
	if errors.Is(err, project.ErrNoVCL) {
		return fmt.Errorf("%w; name the main file, or start a service with vcl init", err)
	}
	refused, ok := errors.AsType[*localserve.ListenError](err)
	if !ok {
		return err
	}
	if errors.Is(err, localserve.ErrTokenNeeded) {
		return fmt.Errorf("%w; pass --admin-token TOKEN, or --admin 127.0.0.1:6082", err)
	}
	flag := [...]string{localserve.HTTPPort: "--listen", localserve.HTTPSPort: "--tls",
		localserve.AdminPort: "--admin"}[refused.Port]
	_, portText, _ := net.SplitHostPort(refused.Addr)
	port, _ := strconv.Atoi(portText)
	if port < 1024 || port > 65000 {
		port = 8080 + int(refused.Port)
	}
	return fmt.Errorf("%w; choose another address, such as %s 127.0.0.1:%d", err, flag, port+10)
}

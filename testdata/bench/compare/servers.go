//go:build unix

package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/vcl/vcl/testdata/bench"
)

const anyLoopbackPort = "127.0.0.1:0"

// startOrigin answers everything with a page of 1,000 bytes.
func startOrigin() (net.Listener, error) {
	listener, err := net.Listen("tcp", anyLoopbackPort)
	if err != nil {
		return nil, err
	}
	page := strings.Repeat("x", 1000)
	go func() {
		_ = fasthttp.Serve(listener, func(c *fasthttp.RequestCtx) { c.SetBodyString(page) }) // until it is closed
	}()
	return listener, nil
}

// A server is a cache under test.
type server struct {
	url  string
	stop func()
}

// startServer runs a command whose last argument is to be a free address.
func startServer(ctx context.Context, program string, args ...string) (server, error) {
	probe, err := net.Listen("tcp", anyLoopbackPort)
	if err != nil {
		return server{}, err
	}
	address := probe.Addr().String()
	command := exec.CommandContext(ctx, program, append(args, address)...)
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	if err := cmp.Or(probe.Close(), command.Start()); err != nil {
		return server{}, err
	}
	s := server{"http://" + address, func() { _, _ = command.Cancel(), command.Wait() }}
	if err := s.await(ctx, "X-Cache", "HIT"); err != nil {
		s.stop()
		return server{}, fmt.Errorf("%s: %w", command, err)
	}
	return s, nil
}

// await asks for a page until its response has a header.
func (s server) await(ctx context.Context, header, value string) error {
	for start := time.Now(); ctx.Err() == nil && time.Since(start) < time.Minute; time.Sleep(time.Millisecond) {
		if resp, err := http.Get(s.url + "/page"); err == nil {
			_, _ = io.Copy(io.Discard, resp.Body) // only to keep the connection
			if resp.Body.Close(); resp.Header.Get(header) == value {
				return nil
			}
		}
	}
	return fmt.Errorf("no response had %s: %s", header, value)
}

func (c *comparison) startVCL(ctx context.Context, service string, origin net.Listener) (server, error) {
	path, err := c.write(filepath.Join("serve", "main.vcl"), service)
	if err != nil {
		return server{}, err
	}
	return startServer(ctx, c.vcl, "serve", path, "--origin", "http://"+origin.Addr().String(),
		"--quiet", "--admin", "off", "--listen")
}

func (c *comparison) reload(ctx context.Context) error {
	origin, err := startOrigin()
	if err != nil {
		return err
	}
	defer origin.Close()
	service, version := bench.Routes(500), 0
	edge, err := c.startVCL(ctx, service, origin)
	if err != nil {
		return err
	}
	defer edge.stop()
	ms, err := medians(c.runs, func() (float64, error) {
		version++
		edited := fmt.Sprintf("%ssub vcl_deliver {\n  #FASTLY deliver\n  set resp.http.Version = \"%d\";\n}\n",
			service, version)
		start := time.Now()
		_, err := c.write(filepath.Join("serve", "main.vcl"), edited)
		err = cmp.Or(err, edge.await(ctx, "Version", strconv.Itoa(version)))
		return milliseconds(start), err
	})
	if err == nil {
		fmt.Printf("| save to new code serving, 10,500 lines | %.0f ms | | |\n", ms[0])
	}
	return err
}

func (c *comparison) serving(ctx context.Context) error {
	if c.varnishd == "" {
		return nil
	}
	origin, err := startOrigin()
	if err != nil {
		return err
	}
	defer origin.Close()
	ours, err := c.startVCL(ctx, bench.Hit, origin)
	if err != nil {
		return err
	}
	defer ours.stop()
	_, port, _ := net.SplitHostPort(origin.Addr().String())
	path, err := c.write("varnish.vcl", strings.Replace(bench.VarnishHit, "8000", port, 1))
	// Varnish drops its privileges, and must still read the folder.
	if err = cmp.Or(err, os.Chmod(c.dir, 0o755)); err != nil {
		return err
	}
	theirs, err := startServer(ctx, c.varnishd, "-F", "-f", path, "-n",
		filepath.Join(c.dir, "varnish"), "-T", "none", "-s", "malloc,256m", "-a")
	if err != nil {
		return err
	}
	defer theirs.stop()
	for _, load := range []struct{ work, path string }{{"cache hits", "/page"}, {"passes", "/cart/1"}} {
		const rounds = 5
		rates, err := medians(rounds, c.rate(ctx, ours.url+load.path), c.rate(ctx, theirs.url+load.path))
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %.0f a second | Varnish, %.0f a second | %.2f of it |\n",
			load.work, rates[0], rates[1], rates[0]/rates[1])
	}
	return nil
}

// rate measures requests a second, and fails if any went wrong.
func (c *comparison) rate(ctx context.Context, url string) func() (float64, error) {
	return func() (float64, error) {
		out, err := exec.CommandContext(ctx, c.wrk, "-t1", "-c32",
			fmt.Sprintf("-d%ds", max(c.load/time.Second, 1)), url).Output()
		if err != nil {
			return 0, fmt.Errorf("%s: %w", c.wrk, err)
		}
		_, rate, found := strings.Cut(string(out), "Requests/sec:")
		if !found || strings.Contains(string(out), "Non-2xx") || strings.Contains(string(out), "Socket errors") {
			return 0, fmt.Errorf("the load on %s did not go well:\n%s", url, out)
		}
		return strconv.ParseFloat(strings.Fields(rate)[0], 64)
	}
}

package pull

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/diag"
)

// DefaultEndpoint is Fastly's API.
const DefaultEndpoint = "https://api.fastly.com"

const (
	maxAnswer    = 64 << 20
	maxAttempts  = 7
	maxWait      = 2 * time.Minute
	maxRedirects = 5
	maxPages     = 10_000
	perPage      = 100
	// redacted takes the place of the token, should the service hold it.
	redacted = "REDACTED_API_TOKEN"
	// shortestToken is the length below which a token could be any word.
	shortestToken = 8
)

var errNotFound = errors.New("404 Not Found")

// A Client reads Fastly's API. It can send only GET, and only to its endpoint.
type Client struct {
	// Wait passes the time that the API asks for after a 429.
	Wait func(context.Context, time.Duration) error

	endpoint *url.URL
	token    string
	http     *http.Client
	// sawToken says that an answer held the token, which was taken out.
	sawToken bool
}

// NewClient returns a client for the API at endpoint.
func NewClient(endpoint, token string) (*Client, error) {
	base, err := url.Parse(endpoint)
	if err != nil || !isWebAddress(base) {
		return nil, errors.New("FASTLY_API_ENDPOINT must be a URL such as " + DefaultEndpoint)
	}
	if base.Scheme == "http" && !isLoopback(base.Hostname()) {
		return nil, errors.New("FASTLY_API_ENDPOINT would take the token unencrypted to another machine: use https")
	}
	c := &Client{Wait: Sleep, endpoint: base, token: token}
	c.http = &http.Client{Timeout: time.Minute, CheckRedirect: c.checkRedirect}
	return c, nil
}

func isWebAddress(u *url.URL) bool {
	isHTTP := u.Scheme == "https" || u.Scheme == "http"
	return isHTTP && u.Hostname() != "" && u.User == nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}

// Sleep waits, unless the context ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// checkRedirect is needed since net/http sends Fastly-Key wherever it is led.
func (c *Client) checkRedirect(next *http.Request, via []*http.Request) error {
	if next.URL.Scheme != c.endpoint.Scheme || next.URL.Host != c.endpoint.Host {
		return fmt.Errorf("it redirects to %s://%s, which is not sent the token", next.URL.Scheme, next.URL.Host)
	}
	if len(via) > maxRedirects {
		return errors.New("it redirects without end")
	}
	return nil
}

// A path is the segments of a resource's address, not yet escaped.
type path []string

func (p path) String() string {
	var out strings.Builder
	for _, segment := range p {
		out.WriteString("/" + url.PathEscape(segment))
	}
	return out.String()
}

func (p path) with(segments ...string) path { return slices.Concat(p, segments) }

// get returns the body and the headers of an answer, and backs off while it is a 429.
func (c *Client) get(ctx context.Context, p path, query string) ([]byte, http.Header, error) {
	for attempt := 1; ; attempt++ {
		resp, body, err := c.send(ctx, p, query)
		switch {
		case err != nil:
		case resp.StatusCode == http.StatusOK:
			return body, resp.Header, nil
		case resp.StatusCode != http.StatusTooManyRequests:
			err = statusError(resp.StatusCode, body)
		case attempt == maxAttempts:
			err = fmt.Errorf("the API's rate limit still holds after %d tries; try again later", attempt)
		default:
			err = c.backOff(ctx, retryDelay(resp.Header, attempt, time.Now()))
		}
		if err != nil {
			return nil, nil, fmt.Errorf("GET %s: %w", p, err)
		}
	}
}

func (c *Client) backOff(ctx context.Context, delay time.Duration) error {
	if delay > maxWait {
		return fmt.Errorf("the API's rate limit is used up; try again in %s", delay.Round(time.Second))
	}
	return c.Wait(ctx, delay)
}

func (c *Client) send(ctx context.Context, p path, query string) (*http.Response, []byte, error) {
	address := c.endpoint.Scheme + "://" + c.endpoint.Host +
		strings.TrimRight(c.endpoint.EscapedPath(), "/") + p.String()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, nil, err
	}
	req.URL.RawQuery = query
	req.Header = http.Header{"Fastly-Key": {c.token}, "Accept": {"application/json"}, "User-Agent": {"vcl-pull"}}
	resp, err := c.http.Do(req)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, nil, failure.Err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxAnswer+1))
	if len(body) > maxAnswer {
		err = fmt.Errorf("the answer is larger than %d MiB", maxAnswer>>20)
	}
	if token := []byte(c.token); len(token) >= shortestToken && bytes.Contains(body, token) {
		body = bytes.ReplaceAll(body, token, []byte(redacted))
		c.sawToken = c.sawToken || resp.StatusCode == http.StatusOK
	}
	return resp, body, err
}

// retryDelay takes the API's word for when to come back, or else doubles the wait each time.
func retryDelay(header http.Header, attempt int, now time.Time) time.Duration {
	after := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	backoff := time.Second << (attempt - 1)
	if date, err := http.ParseTime(after); err == nil {
		return max(date.Sub(now), backoff)
	}
	// The reset is that of the hourly limit on writes, so a distant one says nothing of a read.
	reset, err := strconv.ParseInt(header.Get("Fastly-RateLimit-Reset"), 10, 64)
	if until := time.Unix(reset, 0).Sub(now); err == nil && until <= maxWait {
		return max(until, backoff)
	}
	return backoff
}

func statusError(status int, body []byte) error {
	var reason struct{ Msg, Detail scalar }
	_ = json.Unmarshal(body, &reason) // a proxy's page gives none
	err := fmt.Errorf("%d %s", status, http.StatusText(status))
	if status == http.StatusNotFound {
		err = errNotFound
	}
	if text := cmp.Or(reason.Detail, reason.Msg); text != "" {
		err = fmt.Errorf("%w (%.200s)", err, text)
	}
	if status == http.StatusUnauthorized || status == http.StatusForbidden {
		err = fmt.Errorf("%w; FASTLY_API_TOKEN must be a token that may read this service", err)
	}
	return err
}

// safeToPrint returns an error without the token, and without what would steer a terminal.
func (c *Client) safeToPrint(err error) error {
	text := err.Error()
	if len(c.token) >= shortestToken {
		text = strings.ReplaceAll(text, c.token, redacted)
	}
	return errors.New(diag.Printable(text))
}

func decode[T any](p path, body []byte) (value T, err error) {
	if err = json.Unmarshal(body, &value); err != nil {
		err = fmt.Errorf("GET %s: the answer is not what Fastly's API gives: %w", p, err)
	}
	return value, err
}

func getOne[T any](ctx context.Context, c *Client, p path) (value T, err error) {
	body, _, err := c.get(ctx, p, "")
	if err != nil {
		return value, err
	}
	return decode[T](p, body)
}

package script

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/rig"
	"github.com/vcl/vcl/testrunner/report"
)

// maxParallel bounds -parallel: each answer wakes all who wait, so a queue
// costs the square of its length.
const maxParallel = 10_000

// A client is what a script remembers between its requests.
type client struct {
	rounds []round
	// resetAt counts the rounds before the latest reset.
	resetAt int
	// jar is nil while cookies are off.
	jar *rig.Jar
}

// A round is the requests that one command made.
type round struct {
	command   *archive.Command
	exchanges []*rig.Exchange
}

// last returns the requests of the latest command that made any.
func (c *client) last() []*rig.Exchange {
	if len(c.rounds) == c.resetAt {
		return nil
	}
	return c.rounds[len(c.rounds)-1].exchanges
}

// A request is what a command asks clients to send.
type request struct {
	rig.Request
	parallel int
	follow   bool
}

func newRequest(method string) *request {
	return &request{Request: rig.Request{Method: method}, parallel: 1}
}

func (r *request) flags(c call) flags {
	known := messageFlags(c, &r.Header, &r.Body)
	known["-node"] = into(&r.Node, oneOf("node", "1", "2", "3", "primary", "secondary"))
	known["-pop"] = into(&r.POP, parseToken)
	known["-parallel"] = into(&r.parallel, between(1, maxParallel))
	known["-compressed"] = option{on: &r.Compressed}
	known["-follow"] = option{on: &r.follow}
	known["-ip"] = into(&r.IP, func(text string) (netip.Addr, error) {
		addr, err := netip.ParseAddr(text)
		if err != nil {
			return addr, fmt.Errorf("%s is not an IP address", explain.Show(text))
		}
		return addr, nil
	})
	return known
}

func (s *session) cmdRequest(c call) error {
	req, url, err := parseRequest(c)
	if err != nil {
		return err
	}
	req.Jar = s.client.jar
	return s.send(c, req, url)
}

func parseRequest(c call) (req *request, url string, err error) {
	req = newRequest(strings.ToUpper(c.name))
	operands, err := req.flags(c).parse(c.args)
	switch {
	case err != nil:
		return nil, "", err
	case c.name == "request" && len(operands) == 2:
		req.Method, err = parseToken(operands[0])
	case c.name == "request" || len(operands) != 1:
		return nil, "", errUsage
	}
	return req, operands[len(operands)-1], err
}

// send makes a command's requests, and leaves the body as its standard output.
func (s *session) send(c call, req *request, url string) (err error) {
	if req.follow && req.parallel > 1 {
		return report.Failf("-follow cannot go with -parallel")
	}
	req.URL, err = rig.ParseURL(url)
	if err = cmp.Or(err, s.needService()); err != nil {
		return err
	}
	s.rig.Reseed(len(s.client.rounds) - s.client.resetAt) // or two placements could not be compared
	s.rig.Origins.Peak = 0

	requests, exchanges := make([]rig.Request, req.parallel), make([]*rig.Exchange, 1)
	for i := range requests {
		requests[i] = req.Request
		requests[i].Node = s.placement.node(req.Node, len(s.client.rounds), i)
	}
	if req.follow {
		exchanges[0], err = s.rig.Follow(s.ctx, requests[0])
	} else {
		exchanges, err = s.rig.Send(s.ctx, requests...)
	}
	if err != nil {
		return err
	}
	s.client.rounds = append(s.client.rounds, round{c.at, exchanges})

	// An archive's files end in a newline, so cmp can match only what does too.
	body := string(exchanges[0].Response.Body)
	if body != "" && !strings.HasSuffix(body, "\n") {
		body += "\n"
	}
	_, err = fmt.Fprint(c.ts.Stdout(), body)
	return err
}

func (s *session) cmdCookies(c call) error {
	switch strings.Join(c.args, " ") {
	case "on":
		s.client.jar = s.rig.NewJar()
	case "off":
		s.client.jar = nil
	default:
		return errUsage
	}
	return nil
}

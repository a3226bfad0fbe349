package search

import (
	"net/http"
	"net/netip"
	"slices"
	"time"

	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// earlyFollowUps is how many of the first kept cases get their follow-ups at once.
// One of them is likely to be the service's ordinary request.
const earlyFollowUps = 6

// queueFollowUps queues, for each newly kept case, what no condition asks for by
// name and yet changes what Fastly does: other answers, and a second request.
func (s *Search) queueFollowUps() {
	for ; s.followedUp < len(s.Kept); s.followedUp++ {
		c, p := s.Kept[s.followedUp], later
		inFocus := slices.ContainsFunc(s.versions, func(v *version) bool { return v.focused[c] })
		if s.followedUp < earlyFollowUps || inFocus {
			p = soon
		}
		if !c.IsOneRequest() {
			continue
		}
		for _, edit := range append(followUps(), variations()...) {
			s.enqueue(p, c.With(edit))
		}
	}
}

// OtherClient is the address of whoever comes second.
func OtherClient() netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, 2}) }

// followUps returns edits that have origins fail, or add a request after the case's own.
func followUps() []cases.Edit {
	return []cases.Edit{
		cases.Again,
		cases.AnswerStatus(http.StatusNotFound),
		cases.Answering(Unavailable),
		cases.Answering(Unreachable),
		failingOnce(Unavailable),
		failingOnce(Unreachable),
		whenStale(Unavailable),
		whenStale(Unreachable),
		func(c *cases.Case) {
			other := c.Repeat()
			other.Node, other.IP = "2", OtherClient()
		},
		func(c *cases.Case) {
			request := c.Last().Request
			Purge(c.Repeat())
			c.Repeat().Request = request
		},
		func(c *cases.Case) { c.Repeat().PurgeAll = true },
	}
}

// variations returns edits that make the request, or its answer, one of another common kind.
func variations() []cases.Edit {
	method := func(name string) cases.Edit { return func(c *cases.Case) { c.Last().Method = name } }
	page := cases.Answering(func(r *mock.Rule) {
		r.Body = []byte("hello")
		cases.SetHeader(&r.Header, "Content-Type", "text/html")
	})
	return []cases.Edit{
		func(c *cases.Case) { c.Last().URL.TLS = true },
		method(http.MethodPost),
		method(http.MethodHead),
		method("PURGE"),
		func(c *cases.Case) { c.Last().POP = "SYD" },
		func(c *cases.Case) {
			path, query := cases.SplitURL(c.Last().URL.Path)
			c.Last().URL.Path = cases.JoinURL(path, cases.Query.With(query, "q", "a%2Cb"))
		},
		cases.Sending("Cookie", Plausible("Cookie")),
		cases.Sending("Authorization", Plausible("Authorization")),
		both(page, cases.Sending("Accept-Encoding", "gzip, br")),
		both(page, cases.Sending("Range", Plausible("Range"))),
		both(cases.AnswerHeader("ETag", Plausible("ETag")), cases.Sending("If-None-Match", Plausible("ETag"))),
		cases.AnswerHeader("Set-Cookie", Plausible("Set-Cookie")),
		cases.AnswerHeader("Cache-Control", "private"),
		cases.AnswerHeader("Cache-Control", "no-store"),
		cases.AnswerHeader("Cache-Control", "max-age=60"),
		both(method(http.MethodGet), cases.AnswerHeader("Cache-Control", "max-age=0")),
		both(cases.AnswerHeader("Surrogate-Key", "page"), cases.AnswerHeader("Surrogate-Control", "max-age=600")),
		cases.AnswerStatus(http.StatusInternalServerError),
		cases.Answering(func(r *mock.Rule) {
			r.Status = http.StatusFound
			cases.SetHeader(&r.Header, "Location", Plausible("Location"))
		}),
		WithInclude,
		asFragment,
		whileRevalidating,
	}
}

func both(a, b cases.Edit) cases.Edit { return func(c *cases.Case) { a(c); b(c) } }

// Unavailable makes an origin answer 503.
func Unavailable(r *mock.Rule) {
	*r = mock.Rule{Path: r.Path, Backend: r.Backend, Status: http.StatusServiceUnavailable}
}

// Unreachable makes an origin refuse connections.
func Unreachable(r *mock.Rule) {
	*r = mock.Rule{Path: r.Path, Backend: r.Backend, Status: http.StatusOK, Fail: mock.Refuse}
}

// failingOnce has only the first fetch fail, which shows whether there is a second.
func failingOnce(fail func(*mock.Rule)) cases.Edit {
	return func(c *cases.Case) {
		failure := cases.PlainAnswer()
		fail(&failure)
		failure.Times = 1
		c.Last().Answers = append(c.Last().Answers, failure)
	}
}

// Purge makes a round an authorised purge of its URL, from a client that knows nothing else.
func Purge(s *cases.Round) {
	s.Method, s.Header, s.Body = "PURGE", nil, nil
	cases.SetHeader(&s.Header, "Fastly-Key", cases.PurgeToken)
}

// afterExpiry puts before the last round one that leaves an object, which is stale by then.
func afterExpiry(c *cases.Case, control string) {
	c.Repeat().Advance = 2 * time.Minute
	filler := &c.Rounds[len(c.Rounds)-2]
	c.Last().Down = filler.Down
	filler.Answers, filler.Down = []mock.Rule{cases.PlainAnswer()}, nil
	filler.Answers[0].Body = []byte("old")
	cases.SetHeader(&filler.Answers[0].Header, "Cache-Control", control)
}

// MakeStale has the last round find a stale object, which may be served after an error.
func MakeStale(c *cases.Case) { afterExpiry(c, "max-age=60, stale-if-error=3600") }

func whenStale(fail func(*mock.Rule)) cases.Edit { return both(MakeStale, cases.Answering(fail)) }

func whileRevalidating(c *cases.Case) { afterExpiry(c, "max-age=60, stale-while-revalidate=3600") }

// WithInclude has the origin's first answer hold an ESI include.
func WithInclude(c *cases.Case) {
	round := c.Last()
	page := round.Answers[len(round.Answers)-1]
	page.Header, page.Body, page.Times = page.Header.Clone(), includeTag("/fragment"), 1
	if _, typed := cases.Header(page.Header, "Content-Type"); !typed {
		cases.SetHeader(&page.Header, "Content-Type", "text/html")
	}
	round.Answers = append(round.Answers, page)
}

// asFragment gives the case's answers to an ESI include, in a page that is itself ordinary.
func asFragment(c *cases.Case) {
	WithInclude(c)
	page := &c.Last().Answers[len(c.Last().Answers)-1]
	page.Status, page.Fail = http.StatusOK, cases.PlainAnswer().Fail
}

func includeTag(url string) []byte { return []byte(`<esi:include src="` + url + `"/>`) }

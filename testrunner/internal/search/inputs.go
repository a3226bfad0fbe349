package search

import (
	"bytes"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/sim"
)

// onRequest edits the request of the solver's round, and the others that repeat it.
func (s *solver) onRequest(edit func(*cases.Round)) []cases.Edit {
	var rounds []int
	for i, other := range s.c.Rounds {
		if own := s.c.Rounds[s.round]; other.URL == own.URL && other.Method == own.Method {
			rounds = append(rounds, i)
		}
	}
	return []cases.Edit{func(c *cases.Case) {
		for _, i := range rounds {
			edit(&c.Rounds[i])
		}
	}}
}

// request returns edits that give a part of the client's request a value.
func (s *solver) request(ref lineage.Ref, w want) []cases.Edit {
	switch name, isHeader := ref.Header(); {
	case isHeader:
		return s.requestHeader(name, w)
	case w.unset:
		return nil
	case ref.Member() == "method":
		method := strings.TrimPrefix(strings.ToUpper(w.text), "FASTLY")
		return s.onRequest(func(round *cases.Round) { round.Method = method })
	case !strings.HasPrefix(w.text, "/"):
		return nil
	case s.trace.Cause == trace.Include:
		round, tag := s.round, includeTag(s.trace.Request.URL)
		return []cases.Edit{func(c *cases.Case) {
			c.Rounds[round].EditAnswers(func(r *mock.Rule) {
				r.Body = bytes.Replace(r.Body, tag, includeTag(w.text), 1)
			})
		}}
	}
	url := strings.NewReplacer(" ", "%20", "\t", "%09").Replace(w.text)
	return s.onRequest(func(round *cases.Round) { round.URL.Path = url })
}

func (s *solver) requestHeader(name string, w want) []cases.Edit {
	sent := s.onRequest(func(round *cases.Round) {
		if cases.SetHeader(&round.Header, name, strings.TrimSpace(w.text)); w.unset {
			cases.UnsetHeader(&round.Header, name)
		}
	})
	switch lower := strings.ToLower(name); {
	case lower == "host":
		if w.unset || w.text == "" {
			return nil
		}
		return s.onRequest(func(round *cases.Round) { round.URL.Host = w.text })
	case lower == "fastly-ssl":
		return s.useTLS(!w.unset)
	case lower == "fastly-client-ip":
		return append(s.platform("client.ip", w), sent...)
	case lower == "fastly-ff":
		return append(s.shield(!w.unset), sent...)
	case lower == "fastly-orig-accept-encoding":
		return s.requestHeader("Accept-Encoding", w)
	case lower == "content-length":
		size, _ := strconv.Atoi(w.text)
		return s.platform("req.body", want{text: strings.Repeat("a", min(max(size, 0), builtin.MaxWorkspace/16))})
	case lower == "fastly-check-sha1" && s.site.builtin:
		return nil // Fastly answers that itself, before all of the user's code
	case lower == "transfer-encoding" || strings.HasPrefix(lower, "vcl-"):
		return nil
	}
	return sent
}

func (s *solver) useTLS(on bool) []cases.Edit {
	return s.onRequest(func(round *cases.Round) { round.URL.TLS = on })
}

func (s *solver) shield(on bool) []cases.Edit {
	if !s.mayShield() {
		return nil
	}
	return []cases.Edit{func(c *cases.Case) { c.Shielded = on }}
}

// answer returns edits that give a part of an origin's answer a value.
func (s *solver) answer(source lineage.Source, w want) []cases.Edit {
	if s.site.builtin && source.Ref.Member() == "status" && w.text == "550" {
		return nil // Fastly's own signal to itself, which no origin sends
	}
	edit := answerEdit(source, w)
	if edit == nil {
		return s.platform(source.Ref, w)
	}
	round := s.round
	if source.Kind == lineage.Cache {
		return []cases.Edit{func(c *cases.Case) {
			for i := range c.Rounds[:round+1] {
				c.Rounds[i].EditAnswers(edit)
			}
		}}
	}
	edits := []cases.Edit{func(c *cases.Case) { c.Rounds[round].EditAnswers(edit) }}
	var earlier []*trace.Exchange
	for i := range s.events[:source.Event] {
		if s.events[i].Kind == trace.Origin {
			earlier = append(earlier, s.events[i].Exchange)
		}
	}
	if len(earlier) == 0 && s.trace.Cause == trace.Client {
		// The first fetch alone, so that a retry can go better.
		return append(edits, func(c *cases.Case) {
			addAnswer(&c.Rounds[round], edit, func(r *mock.Rule) { r.Times = 1 })
		})
	}
	// A later fetch alone, so that the earlier ones still lead to it.
	fetch := s.events[source.Event].Exchange
	backend, otherBackend := fetch.Backend, len(earlier) > 0 && earlier[len(earlier)-1].Backend != fetch.Backend
	path, _ := cases.SplitURL(fetch.Request.URL)
	otherPath := len(earlier) == 0 || !strings.HasPrefix(earlier[len(earlier)-1].Request.URL, path)
	return slices.Insert(edits, 0, func(c *cases.Case) {
		addAnswer(&c.Rounds[round], edit, func(r *mock.Rule) {
			switch {
			case otherBackend:
				r.Backend = backend
			case otherPath && strings.HasPrefix(path, "/"):
				r.Path = path
			default:
				c.Rounds[round].Answers[0], *r = *r, c.Rounds[round].Answers[0]
				r.Times = len(earlier)
			}
		})
	})
}

// addAnswer adds a rule that is like the first but for an edit, and that matches less.
func addAnswer(round *cases.Round, edit, narrow func(*mock.Rule)) {
	const maxAnswers = 5
	if len(round.Answers) >= maxAnswers {
		return
	}
	rule := round.Answers[0]
	rule.Header = rule.Header.Clone()
	edit(&rule)
	narrow(&rule)
	same := func(r mock.Rule) bool {
		return r.Path == rule.Path && r.Backend == rule.Backend && r.Times == rule.Times
	}
	if i := slices.IndexFunc(round.Answers, same); i > 0 && rule.Times == 0 {
		edit(&round.Answers[i])
	} else {
		round.Answers = append(round.Answers, rule)
	}
}

func answerEdit(source lineage.Source, w want) func(*mock.Rule) {
	number, _ := quantity(w.text)
	control := func(directive string) func(*mock.Rule) {
		return func(r *mock.Rule) {
			now, _ := cases.Header(r.Header, "Cache-Control")
			cases.SetHeader(&r.Header, "Cache-Control",
				cases.Directives.With(now, directive, strconv.Itoa(int(number))))
		}
	}
	name, isHeader := source.Ref.Header()
	switch member := source.Ref.Member(); {
	case source.Kind == lineage.Failure:
		return func(r *mock.Rule) { r.Fail = failureNamed(w.text) }
	case isHeader && strings.EqualFold(name, "Content-Length"):
		return func(r *mock.Rule) { r.Body = bytes.Repeat([]byte("a"), min(max(int(number), 0), 1<<12)) }
	case isHeader && w.unset:
		return func(r *mock.Rule) { cases.UnsetHeader(&r.Header, name) }
	case isHeader && !strings.EqualFold(name, "Transfer-Encoding"):
		return func(r *mock.Rule) { cases.SetHeader(&r.Header, name, strings.TrimSpace(w.text)) }
	case member == "status" && number >= http.StatusOK && number <= 999:
		return func(r *mock.Rule) { r.Status, r.Fail = int(number), "" }
	case member == "response":
		return func(r *mock.Rule) { r.Reason = w.text }
	case member == "cacheable":
		return func(r *mock.Rule) { r.Status = either(w.holds(), http.StatusOK, http.StatusForbidden) }
	case member == "ttl" && number >= 0:
		return control("max-age")
	case member == "grace" || member == "stale_if_error":
		return control("stale-if-error")
	case member == "stale_while_revalidate":
		return control("stale-while-revalidate")
	}
	return nil
}

func failureNamed(response string) mock.Failure {
	switch {
	case strings.Contains(response, "timeout"):
		return mock.Timeout
	case strings.Contains(response, "read"):
		return mock.Reset
	}
	return mock.Refuse
}

// platform returns edits for a variable that Fastly sets.
func (s *solver) platform(ref lineage.Ref, w want) []cases.Edit {
	number, _ := quantity(w.text)
	holds, round := number != 0, s.round
	// These edits add rounds of their own, so only a case that has one can take them.
	ifOneRound := func(edits ...cases.Edit) []cases.Edit {
		if len(s.c.Rounds) > 1 {
			return nil
		}
		return edits
	}
	switch name := string(ref); name {
	case "client.ip", "client.identity":
		addr, err := netip.ParseAddr(w.text)
		if err != nil {
			return nil
		}
		return s.onRequest(func(round *cases.Round) { round.IP = addr })
	case "req.is_ipv6":
		return s.platform("client.ip", want{text: either(holds, "2001:db8::9", "203.0.113.9")})
	case "req.is_ssl", "req.protocol", "server.port":
		return s.useTLS(!s.trace.TLS)
	case "req.is_purge":
		return s.request("req.method", want{text: either(holds, "PURGE", "GET")})
	case "req.body", "req.postbody":
		return s.onRequest(func(round *cases.Round) {
			round.Method, round.Body = unlessUsual(http.MethodGet, round.Method, http.MethodPost), []byte(w.text)
			if name == "req.postbody" {
				cases.SetHeader(&round.Header, "Content-Type", "application/x-www-form-urlencoded")
			}
		})
	case "server.datacenter", "server.pop":
		return s.onRequest(func(round *cases.Round) { round.POP = w.text })
	case "fastly.ff.visits_this_service", "fastly.ff.visits_this_pop", "req.backend.is_shield", "req.backend.is_origin":
		return s.shield(!s.c.Shielded)
	case "req.backend.healthy":
		return s.health(s.service.Program.Backends, holds)
	case "req.backend", "req.backend.name", "beresp.backend.name":
		return s.shield(strings.Contains(w.text, "shield"))
	case "req.is_esi_subreq", "req.esi_level", "req.topurl":
		return ifOneRound(WithInclude)
	case "stale.exists", "resp.stale", "resp.stale.is_error":
		return ifOneRound(MakeStale, whenStale(Unavailable), whenStale(Unreachable))
	case "req.is_background_fetch", "resp.stale.is_revalidating":
		return ifOneRound(whileRevalidating)
	case "obj.hits", "obj.age", "obj.lastuse", "obj.entered", "fastly_info.state":
		aged := func(c *cases.Case) { c.Repeat().Advance = time.Duration(max(number, 1)) * time.Second }
		posted := func(c *cases.Case) { c.Last().Method = http.MethodPost }
		return ifOneRound(cases.Again, aged, whileRevalidating, posted, cases.Answering(Unreachable))
	case "obj.status":
		return []cases.Edit{func(c *cases.Case) { c.Rounds[round].EditAnswers(Unreachable) }}
	case "now", "now.sec", "time.start", "time.start.sec":
		wait := time.Unix(int64(number), 0).Sub(s.trace.Start)
		if wait <= 0 || number > float64(sim.Start().AddDate(100, 0, 0).Unix()) {
			return nil
		}
		return []cases.Edit{func(c *cases.Case) { c.Rounds[round].Advance += wait }}
	}
	if !onlyFastlyKnows(string(ref)) || w.unset {
		return nil
	}
	return []cases.Edit{func(c *cases.Case) { c.SetOverride(cases.Override{Variable: string(ref), Value: w.text}) }}
}

// onlyFastlyKnows reports whether a variable can have any value for any request.
// To override another, such as req.restarts, would reach code by a lie.
func onlyFastlyKnows(name string) bool {
	return slices.ContainsFunc([]string{
		"client.", "geoip.", "tls.", "quic.", "transport.", "waf.", "fastly.bot.", "fastly.ddos", "fastly.is_staging",
		"fastly_info.is_h", "fastly_info.h2", "server.region", "server.billing_region", "req.proto", "req.customer_id",
	}, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// health makes each of some backends sick, and then all of them.
func (s *solver) health(backends []*check.Backend, healthy bool) (edits []cases.Edit) {
	round := s.round
	down := func(names ...string) cases.Edit { return func(c *cases.Case) { c.Rounds[round].Down = names } }
	if healthy {
		return []cases.Edit{down()}
	}
	var all []string
	for len(backends) > 0 {
		b := backends[0]
		if backends = backends[1:]; b.Director != nil {
			for _, member := range b.Director.Members {
				backends = append(slices.Clip(backends), member.Backend)
			}
		} else if !slices.Contains(all, b.Name) {
			all = append(all, b.Name)
			edits = append(edits, down(append(slices.Clone(s.c.Rounds[round].Down), b.Name)...))
		}
	}
	return slices.Insert(edits, min(len(edits), 1), down(all...))
}

// keptOutside reports whether an ACL can change with no deploy.
func (s *solver) keptOutside(acl *check.ACL) bool {
	named := func(a project.ACL) bool { return a.Name == acl.Name }
	return len(acl.Entries) == 0 || slices.ContainsFunc(s.service.Program.Service.ACLs, named)
}

// isDictionary reports whether a table can change with no deploy.
func (s *solver) isDictionary(table *check.Table) bool {
	named := func(d project.Dictionary) bool { return d.Name == table.Name }
	return len(table.Entries) == 0 || slices.ContainsFunc(s.service.Program.Service.Dictionaries, named)
}

package cases

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"slices"
	"sync"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// A Service runs cases on one program. It is safe for concurrent use.
//
// A case may name a backend, a table or an ACL that the service lacks, as one
// made for another version does. That part of the case is then left out.
type Service struct {
	Program *check.Program
	// Shielded returns the program with a shield before every backend.
	Shielded func() (*check.Program, error)
	// Renamed holds this service's name for what another version calls otherwise.
	Renamed map[Name]string

	declared map[Name]bool
	mu       sync.Mutex
	// idle holds rigs by their program, for compiling costs more than most cases.
	idle map[*check.Program][]*rig.Rig
}

// A Name is something declared that a case can mention.
type Name struct {
	Kind Kind
	Text string
}

// A Kind is a sort of declaration, as a script's conditions spell it.
type Kind string

// The kinds.
const (
	Backend Kind = "backend"
	Table   Kind = "table"
	ACL     Kind = "acl"
)

// Names returns all that a program declares of those kinds, in order.
func Names(program *check.Program) []Name {
	var names []Name
	for _, b := range program.Backends {
		names = append(names, Name{Backend, b.Name})
	}
	for _, t := range program.Tables {
		names = append(names, Name{Table, t.Name})
	}
	for _, a := range program.ACLs {
		names = append(names, Name{ACL, a.Name})
	}
	return names
}

// NewService returns the service of a program that has no errors.
func NewService(program *check.Program, shielded func() (*check.Program, error)) *Service {
	s := &Service{
		Program: program, Shielded: sync.OnceValues(shielded),
		Renamed: map[Name]string{}, declared: map[Name]bool{}, idle: map[*check.Program][]*rig.Rig{},
	}
	for _, name := range Names(program) {
		s.declared[name] = true
	}
	return s
}

// Own returns what this service calls something, and whether it has it.
func (s *Service) Own(kind Kind, name string) (string, bool) {
	name = cmp.Or(s.Renamed[Name{kind, name}], name)
	return name, s.declared[Name{kind, name}]
}

// Plain is the package's [Plain], with the health checks overruled: an origin
// that answers every path alike would fail many of them.
func (s *Service) Plain() *Case {
	c := Plain()
	for _, b := range s.Program.Backends {
		if b.Probe != nil {
			c.Healthy = append(c.Healthy, b.Name)
		}
	}
	return c
}

// A Result is what came of a case.
type Result struct {
	Rounds []*Outcome
	// Err says why a script would fail with no expectation in it. Rounds then
	// holds those that came before.
	Err error
}

// Last returns the outcome of the last round.
func (r *Result) Last() *Outcome { return r.Rounds[len(r.Rounds)-1] }

// Run runs a case, and traces it in that much detail.
func (s *Service) Run(ctx context.Context, c *Case, detail trace.Detail) *Result {
	program, result := s.Program, &Result{}
	if c.Shielded {
		if program, result.Err = s.Shielded(); result.Err != nil {
			return result
		}
	}
	r, err := s.takeRig(program, detail)
	if result.Err = err; err == nil {
		result.Err = s.setUp(ctx, r, c)
	}
	for i := 0; result.Err == nil && i < len(c.Rounds); i++ {
		var outcome *Outcome
		if outcome, result.Err = s.runRound(ctx, r, &c.Rounds[i], i); result.Err == nil {
			result.Rounds = append(result.Rounds, outcome)
		}
	}
	if err == nil {
		r.Reset()
		s.mu.Lock()
		defer s.mu.Unlock()
		s.idle[program] = append(s.idle[program], r)
	}
	return result
}

// RunAfter runs a case on an earlier version, deploys this one over its caches,
// and makes the last request again.
func (s *Service) RunAfter(ctx context.Context, earlier *Service, c *Case) (*Outcome, error) {
	before, after, err := earlier.Program, s.Program, error(nil)
	if c.Shielded {
		var errAfter error
		before, err = earlier.Shielded()
		after, errAfter = s.Shielded()
		err = cmp.Or(err, errAfter)
	}
	r := rig.New(rig.Options{Detail: trace.States})
	if err == nil {
		err = cmp.Or(r.Deploy(before), earlier.setUp(ctx, r, c))
	}
	for i := 0; err == nil && i < len(c.Rounds); i++ {
		_, err = earlier.runRound(ctx, r, &c.Rounds[i], i)
	}
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(r.Deploy(after), s.setUp(ctx, r, c)); err != nil {
		return nil, err
	}
	return s.runRound(ctx, r, c.With().Repeat(), len(c.Rounds)-1)
}

func (s *Service) takeRig(program *check.Program, detail trace.Detail) (r *rig.Rig, err error) {
	s.mu.Lock()
	if idle := s.idle[program]; len(idle) > 0 {
		r, s.idle[program] = idle[len(idle)-1], idle[:len(idle)-1]
	}
	s.mu.Unlock()
	if r == nil {
		r = rig.New(rig.Options{})
		err = r.Deploy(program)
	}
	r.Edge.SetDetail(detail)
	return r, err
}

func (s *Service) setUp(ctx context.Context, r *rig.Rig, c *Case) error {
	// In a script, the first command that needs the service starts it and its health checks.
	// If that is the request, origins already have their rules.
	var err error
	if c.needsServiceBeforeRequest() {
		err = r.Probe(ctx)
	}
	err = errors.Join(err, s.setHealth(r, c.Healthy, localserve.Up))
	for _, item := range c.Items {
		if table, ok := s.Own(Table, item.Table); ok && item.Deleted {
			err = errors.Join(err, r.Edge.DeleteItem(table, item.Key))
		} else if ok {
			err = errors.Join(err, r.Edge.SetItem(table, item.Key, item.Value))
		}
	}
	for _, entry := range c.Entries {
		if acl, ok := s.Own(ACL, entry.ACL); ok {
			added := project.ACLEntry{Prefix: netip.PrefixFrom(entry.Addr, entry.Addr.BitLen())}
			err = errors.Join(err, r.EditACL(acl, added, true))
		}
	}
	r.Edge.FixDraws(c.Draws...)
	return errors.Join(err, override(r, c.Overrides))
}

// needsServiceBeforeRequest reports whether the case's script starts with a command to the edge.
func (c *Case) needsServiceBeforeRequest() bool {
	first := &c.Rounds[0]
	settings := len(c.Healthy) + len(c.Items) + len(c.Entries) + len(c.Overrides) + len(c.Draws) +
		len(first.Down) + len(first.Overrides)
	return settings > 0 || c.Shielded || first.PurgeAll || first.PurgeKey != ""
}

func override(r *rig.Rig, overrides []Override) (err error) {
	for _, o := range overrides {
		err = errors.Join(err, r.Edge.Override(o.Variable, o.Value))
	}
	return err
}

func (s *Service) setHealth(r *rig.Rig, backends []string, health localserve.Health) (err error) {
	for _, name := range backends {
		if backend, ok := s.Own(Backend, name); ok {
			err = errors.Join(err, r.Edge.SetHealth(backend, health))
		}
	}
	return err
}

func (s *Service) runRound(ctx context.Context, r *rig.Rig, round *Round, number int) (*Outcome, error) {
	err := cmp.Or(
		r.Advance(ctx, round.Advance),
		s.setHealth(r, round.Down, localserve.Down),
		override(r, round.Overrides))
	if err != nil {
		return nil, err
	}
	if round.PurgeKey != "" {
		r.Edge.PurgeKey(round.PurgeKey, round.SoftPurge)
	}
	if round.PurgeAll {
		r.Edge.PurgeAll()
	}
	for _, rule := range round.Answers {
		backend, ok := s.Own(Backend, rule.Backend)
		if rule.Backend = backend; ok || backend == "" {
			r.Origins.Rules = append(r.Origins.Rules, &rule)
		}
	}
	if err := r.Probe(ctx); err != nil {
		return nil, err
	}
	requests := slices.Repeat([]rig.Request{round.Request}, max(round.Parallel, 1))
	for i := range requests {
		requests[i].Node = cmp.Or(round.Node, rig.DeliveryNode(i))
	}
	r.Reseed(number)
	fetches := len(r.Origins.Requests)
	exchanges, err := r.Send(ctx, requests...)
	if err != nil {
		return nil, err
	}
	return newOutcome(r, exchanges[0], fetches), nil
}

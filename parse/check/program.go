// Package check turns a project into one typed program.
//
// It splices includes, expands the #FASTLY macros, resolves names, and checks
// types and scopes. Its errors are those of Fastly's compiler. The [Program]
// it returns makes every conversion explicit and every name a pointer, so the
// lint rules and the engine look nothing up.
package check

import (
	"iter"
	"slices"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// A Program is a checked service. After errors it is still well formed, with
// a [Bad] in place of whatever made no sense, and may be linted but not run.
type Program struct {
	Service *project.Service
	// Trees holds each of the user's files once, in the order met.
	Trees []*parse.Tree
	// Generated says that this is Fastly's output, with its macros expanded.
	Generated bool
	// Partial says that an include at the top level is outside the files, and may
	// declare or use anything.
	Partial bool

	// States holds each state's subroutine. None is nil: a state that the user
	// left out has its macro, or the boilerplate.
	States [builtin.NumStates]*Sub
	// Subs holds the custom subroutines, callees before their callers.
	Subs []*Sub

	Backends     []*Backend // directors too
	Tables       []*Table
	ACLs         []*ACL
	RateCounters []*RateCounter
	PenaltyBoxes []*PenaltyBox
	// DefaultBackend is the backend that a request starts with, or nil.
	DefaultBackend *Backend

	errors diag.List
}

// Err returns the errors that checking found, as a [diag.List], or nil.
// A program with errors has gaps: it can be read, but not run.
func (p *Program) Err() error {
	if len(p.errors) == 0 {
		return nil
	}
	return p.errors
}

// Decls yields everything that has a name, locals too.
func (p *Program) Decls() iter.Seq[*Decl] {
	return func(yield func(*Decl) bool) {
		for _, sub := range slices.Concat(p.States[:], p.Subs) {
			if !yield(&sub.Decl) || !yieldDecls(yield, sub.Locals) {
				return
			}
		}
		_ = yieldDecls(yield, p.Backends) && yieldDecls(yield, p.Tables) && yieldDecls(yield, p.ACLs) &&
			yieldDecls(yield, p.RateCounters) && yieldDecls(yield, p.PenaltyBoxes)
	}
}

func yieldDecls[T declared](yield func(*Decl) bool, items []T) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !yield(item.declaration()) })
}

// A Decl is what every declared name has.
type Decl struct {
	Name string
	// Index is the position in the program's list of its kind,
	// or for a local in its subroutine's.
	Index int
	// NameSpan covers the name, and Span the whole declaration.
	// They are zero when no file declares it.
	NameSpan, Span source.Span
	// Uses holds the span of each mention of it, which may be in a Builtin file.
	Uses []source.Span
	// External marks a name that is used but declared nowhere,
	// and is taken to exist outside the files.
	External bool
}

// A Sub is a subroutine.
type Sub struct {
	Decl
	// Scope holds the states that can reach it or, if it is Unreached, those
	// that would allow all that it does. It may run in any one of those.
	Scope builtin.Scope
	// Unreached says that no state calls it.
	Unreached bool
	// Snippet marks a snippet that no macro or include takes, most often for
	// want of a scope. It is Unreached, and has no NameSpan.
	Snippet bool
	Result  builtin.Type // Void unless it is typed
	Params  []*Local
	Locals  []*Local // Params first
	// Bodies has one entry, unless a state's subroutine is defined several
	// times or the sub is external. They run in order.
	Bodies []*Block
	// Custom is false for a state's subroutine that the user did not define.
	Custom bool
}

// A Local is a local variable or a parameter.
type Local struct {
	Decl
	Type builtin.Type
}

// A Table is a table or a dictionary.
type Table struct {
	Decl
	Type    builtin.Type
	Entries []TableEntry
}

// A TableEntry is a key and its value: a literal of the table's type,
// a [*BackendRef] or an [*ACLRef].
type TableEntry struct {
	Key   string
	Value Expr
}

// An ACL is a list of networks, of which the longest that matches decides.
type ACL struct {
	Decl
	Entries []project.ACLEntry
}

// A RateCounter counts events by key.
type RateCounter struct{ Decl }

// A PenaltyBox holds keys for a while.
type PenaltyBox struct{ Decl }

// A Backend is an origin or a director. Omitted properties hold Fastly's
// defaults, and the project's redirections are applied.
type Backend struct {
	Decl
	// Director is nil for an origin. The fields below it are an origin's,
	// but a shield director has Declared.TLS too.
	Director *Director

	// Declared is the origin as Fastly would know it. VCL and the Host header go
	// by that, while connections go to Host and Port, which may be redirected.
	Declared Endpoint
	// ShareKey opens the backend's string form. If it is empty, the service's ID does.
	ShareKey string

	Host, Port          string
	HostHeader          string
	AlwaysUseHostHeader bool
	TLS                 *TLS // nil for plain HTTP
	Timeouts            Timeouts
	KeepAlive           time.Duration
	MaxConnections      int
	Probe               *Probe // nil when there is none, or a dummy
	// Shield is the shield director that the recv macro puts before it, or nil.
	Shield *Backend

	// handWritten marks a declaration that Fastly would accept in custom VCL.
	// Any other stands in for a backend of the service's settings.
	handWritten bool
	// adjustedOnly marks a name that the VCL uses and that only a flag adjusts.
	adjustedOnly bool
}

// An Endpoint is where an origin is reached.
type Endpoint struct {
	Host, Port string
	TLS        bool
}

// UsesTLS reports whether Fastly would reach b over TLS, wherever it is redirected.
// A director that chooses is like its first member.
func (b *Backend) UsesTLS() bool {
	if b.Director != nil && len(b.Director.Members) > 0 {
		return b.Director.Members[0].Backend.UsesTLS()
	}
	return b.Declared.TLS
}

// IsShield reports whether b is a shield director. A nil b is not.
func (b *Backend) IsShield() bool {
	return b != nil && b.Director != nil && b.Director.Kind == ShieldDirector
}

// Timeouts bound the stages of a fetch. A zero Fetch is no bound.
type Timeouts struct {
	Connect, FirstByte, BetweenBytes, Fetch time.Duration
}

// TLS is how a backend's connections are secured.
type TLS struct {
	CheckCert                 bool
	CertHostname, SNIHostname string
	MinVersion, MaxVersion    string // such as "1.2", or empty
	Ciphers                   string
}

// A Probe is a health check.
type Probe struct {
	// Request holds the request line and the header lines.
	Request                    []string
	ExpectedStatus             int
	Interval, Timeout          time.Duration
	Window, Threshold, Initial int
}

// A Director chooses among backends.
type Director struct {
	Kind    DirectorKind
	Members []Member
	// Quorum is the percentage of the weight that must be healthy.
	Quorum  float64
	Retries int
	// ByClient and Seed shape a consistent hash.
	ByClient bool
	Seed     uint64
	// POP is the code of a shield director's POP, such as "IAD".
	POP string
}

// A DirectorKind is a way of choosing.
type DirectorKind uint8

// The kinds of director.
const (
	RandomDirector DirectorKind = iota
	HashDirector
	ClientDirector
	FallbackDirector
	ConsistentHashDirector
	ShieldDirector
)

// A Member is one of a director's choices.
type Member struct {
	Backend *Backend
	Weight  int // 1 where the kind has no weights
	ID      string
}

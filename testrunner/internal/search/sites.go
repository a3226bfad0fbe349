package search

import (
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/pcre"
	"github.com/vcl/vcl/testrunner/internal/cases"
)

// A version is a service with what the search knows of it.
type version struct {
	service *cases.Service
	options *Options
	sites   []*site
	// byNode finds a site in the service's own program.
	byNode map[check.Node]*site
	// shielded is byNode for the program with shields, or nil if it has errors.
	shielded func() map[check.Node]*site
	// writers holds the statements that can change a variable, by [variableName].
	writers map[string][]*site
	// focused holds the kept cases that ran a statement of the focus.
	focused  map[*cases.Case]bool
	examples sync.Map // *pcre.Pattern to []string
}

// A site is a place in the code that a case can run in more than one way.
type site struct {
	node check.Node
	kind goalKind
	// within is the statement that holds an expression, or nil for a statement.
	within *site
	// focus marks what the caller cares most about, and builtin what Fastly wrote.
	focus, builtin bool
	// witness is the first case that ran a statement.
	witness *cases.Case
	// goals has one for each outcome.
	goals []goal
	// visitors are the kept cases that brought different values here.
	visitors []visitor
	// nearMissesTried counts the visitors that have had their near misses.
	nearMissesTried int
}

// A goalKind says how much a site's outcomes matter.
type goalKind uint8

const (
	noGoal     goalKind = iota
	branchGoal          // a test, or a switch: its outcomes run other code
	valueGoal           // a header that may be missing, a look-up that may fail: they give other values
)

func newVersion(service *cases.Service, o *Options) *version {
	v := &version{
		service: service, options: o,
		writers: map[string][]*site{}, focused: map[*cases.Case]bool{},
	}
	v.byNode = map[check.Node]*site{}
	walkSites(service.Program, func(_ position, n check.Node, within check.Stmt) {
		s := &site{node: n, within: v.byNode[within], builtin: n.Span().File.Builtin}
		var outcomes int
		s.kind, outcomes = kindOf(n)
		if s.builtin && s.kind == branchGoal {
			s.kind = valueGoal
		}
		s.goals = make([]goal, outcomes)
		if stmt, ok := n.(check.Stmt); ok {
			s.within, s.focus = nil, o.Focus != nil && o.Focus(stmt)
			for _, name := range written(stmt) {
				v.writers[name] = append(v.writers[name], s)
			}
		} else {
			s.focus = s.within != nil && s.within.focus
		}
		v.sites, v.byNode[n] = append(v.sites, s), s
	})
	v.shielded = sync.OnceValue(func() map[check.Node]*site {
		nodes := map[check.Node]*site{}
		for n, own := range Unshield(service) {
			nodes[n] = v.byNode[own]
		}
		return nodes
	})
	return v
}

// kindOf says whether a node has outcomes worth telling apart, and how many.
func kindOf(n check.Node) (kind goalKind, outcomes int) {
	switch n := n.(type) {
	case *check.Switch:
		return branchGoal, len(n.Cases) + 1
	case *check.Set:
		if _, isHeader := n.Target.(*check.Header); isHeader {
			return valueGoal, 2
		}
	case *check.Add, *check.Unset:
		return valueGoal, 2
	case *check.Logical, *check.Not, *check.BoolLit:
	case *check.Header:
		return valueGoal, 2
	case check.Expr:
		if n.Type() == builtin.Bool {
			return branchGoal, 2
		}
		if call, ok := n.(*check.FuncCall); ok && (mayMiss(call) || mayChange(call)) {
			return valueGoal, 2
		}
	}
	return noGoal, 0
}

// mayMiss reports whether a function looks for something that may not be there.
func mayMiss(call *check.FuncCall) bool {
	name := call.Func.Name
	return strings.HasPrefix(name, "table.lookup") || strings.HasPrefix(name, "accept.") ||
		slices.Contains([]string{"subfield", "querystring.get", "std.strstr", "setcookie.get_value_by_name"}, name)
}

// mayChange reports whether a function returns its first argument, or a tidier form of it.
func mayChange(call *check.FuncCall) bool {
	name := call.Func.Name
	editsQuery := strings.HasPrefix(name, "querystring.") && len(call.Args) > 0
	return editsQuery || strings.HasPrefix(name, "std.replace") ||
		slices.Contains([]string{
			"regsub", "regsuball", "boltsort.sort", "std.tolower", "std.toupper", "urldecode", "urlencode",
			"url.normalize", "json.escape", "xml_escape",
		}, name)
}

// written returns the [variableName]s of what a statement can change.
func written(s check.Stmt) []string {
	switch s := s.(type) {
	case *check.Set:
		return []string{variableName(s.Target)}
	case *check.Add:
		return []string{variableName(s.Target)}
	case *check.Error:
		return []string{"status", "response"}
	case *check.ESI:
		return []string{"is_esi_subreq", "esi_level", "topurl"}
	case *check.Exit:
		if s.Action == builtin.ReturnRestart {
			return []string{"restarts"}
		}
		return []string{"state"}
	}
	return nil
}

// variableName is the same for a variable in every message, since values travel
// between them: "status" is beresp.status, obj.status and resp.status.
func variableName(e check.Expr) string {
	switch e := e.(type) {
	case *check.Header:
		return "http." + strings.ToLower(e.Name)
	case *check.LocalRef:
		return e.Local.Name
	case *check.Variable:
		_, member, _ := strings.Cut(e.Def.Name, ".")
		member, _, _ = strings.Cut(member, ".")
		return member
	}
	return ""
}

// statement returns the site of a statement of the program without shields, or nil.
func (v *version) statement(s check.Stmt) *site { return v.byNode[s] }

// sitesFor returns the sites of the program that runs a case.
func (v *version) sitesFor(c *cases.Case) map[check.Node]*site {
	if c.Shielded {
		return v.shielded()
	}
	return v.byNode
}

// mayShield reports whether the search may suppose a shield. Where a config or
// a plan describes the service, it is known which backends have one.
func (v *version) mayShield() bool { return !v.service.Program.Service.Described }

func (v *version) examplesOf(p *pcre.Pattern) []string {
	if known, ok := v.examples.Load(p); ok {
		return known.([]string)
	}
	examples := p.Examples(maxIdeas)
	v.examples.Store(p, examples)
	return examples
}

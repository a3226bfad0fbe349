package check

import (
	"math"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var directorKinds = [...]string{"random", "hash", "client", "fallback", "chash", "shield"}

func (k DirectorKind) String() string { return directorKinds[k] }

const maxVirtualNodes = 1 << 23

func (df *definer) defineDirector(b *Backend, decl *parse.DirectorDecl) {
	d := b.Director
	kind := slices.Index(directorKinds[:], decl.Kind.Text)
	if kind < 0 {
		df.errorf(ruleDeclaration, df.span(decl.Kind), "%s is not a kind of director", decl.Kind.Text).
			help("use " + joinWords(directorKinds[:ShieldDirector], "or")).
			suggest(df.nearest(decl.Kind.Text, slices.Values(directorKinds[:])))
		return
	}
	d.Kind, d.Retries = DirectorKind(kind), len(decl.Body.Members)
	p := df.properties("a "+d.Kind.String()+" director", decl.Body)
	switch d.Kind {
	case RandomDirector:
		p.number("retries", math.MaxInt32, &d.Retries)
	case ConsistentHashDirector:
		d.ByClient = p.choice("key", "object", "client") == "client"
		p.number("vnodes_per_node", maxVirtualNodes, new(int)) // the engine hashes without a ring
		if seed, ok := p.constant("seed", builtin.Integer).(*IntegerLit); ok {
			d.Seed = uint64(seed.Value)
		}
	case ShieldDirector:
		shield := decl.Name.Text
		p.text("shield", &shield)
		b.Declared.TLS = strings.HasPrefix(b.Name, tlsShieldPrefix)
		p.flag("is_ssl", &b.Declared.TLS)
		d.POP = popCode(shield)
		df.refuseMembers(decl.Body)
	}
	if d.Kind != FallbackDirector && d.Kind != ShieldDirector {
		d.Quorum = df.quorum(p.value("quorum"))
	}
	p.close(diag.Error, df.span(decl.Name))
	if d.Kind != ShieldDirector {
		for _, body := range decl.Body.Members {
			df.addMember(d, body)
		}
	}
}

func (df *definer) quorum(e parse.Expr) float64 {
	if lit, ok := e.(*parse.PercentLit); ok && 0 <= lit.Value && lit.Value <= 100 {
		return lit.Value
	}
	if e != nil {
		df.errorf(ruleType, df.span(e), ".quorum must be a percentage from 0%% to 100%%, with no quotes")
	}
	return 0
}

func (df *definer) addMember(d *Director, body *parse.Properties) {
	df.refuseMembers(body)
	p := df.properties("a member of a "+d.Kind.String()+" director", body)
	member := Member{Weight: 1}
	p.require("backend")
	ref, ok := p.constant("backend", builtin.Backend).(*BackendRef)
	switch d.Kind {
	case RandomDirector, HashDirector, ClientDirector:
		p.require("weight")
		p.number("weight", math.MaxInt32, &member.Weight)
	case ConsistentHashDirector:
		p.require("id")
		p.text("id", &member.ID)
		p.number("weight", math.MaxInt32, &member.Weight)
	}
	p.close(diag.Error, df.span(body))
	if ok {
		member.Backend = ref.Backend
		d.Members = append(d.Members, member)
	}
}

// refuseDirectorCycles reports a director that can choose itself, and cuts the cycle.
func refuseDirectorCycles(rp *reporter, all []*Backend) {
	states := map[*Backend]visitState{}
	var visit func(*Backend)
	visit = func(b *Backend) {
		if b.Director == nil || states[b] != unvisited {
			return
		}
		states[b] = visiting
		b.Director.Members = slices.DeleteFunc(b.Director.Members, func(m Member) bool {
			if states[m.Backend] == visiting {
				rp.errorf(ruleDeclaration, b.NameSpan, "director %s contains itself, through its member %s",
					b.Name, m.Backend.Name)
				return true
			}
			visit(m.Backend)
			return false
		})
		states[b] = visited
	}
	for _, b := range all {
		visit(b)
	}
}

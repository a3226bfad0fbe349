package edge

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/pierrec/xxHash/xxHash64"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/localserve/internal/vm"
)

// homePOP takes the requests that name no other.
const homePOP = "LHR"

// A pop is a site with its cache nodes.
type pop struct {
	code  string
	nodes []*node
	fixed bool
	down  atomic.Bool // as a shield
}

// A node is one machine.
type node struct {
	vm.Server
	name  string // within its POP
	pop   *pop
	cache *cache.Cache
	addr  netip.Addr
	hop   string // its entry in Fastly-FF
	seed  uint64
}

// serviceHash opens each entry that this service's nodes add to Fastly-FF.
func serviceHash() string {
	sum := sha256.Sum256([]byte(vm.ServiceID))
	return base64.StdEncoding.EncodeToString(sum[:])
}

// pop returns the POP with that code, building it on first use.
func (e *Edge) pop(code string) *pop {
	e.mu.Lock()
	defer e.mu.Unlock()
	if p := e.pops[code]; p != nil {
		return p
	}
	p := &pop{code: code, fixed: e.config.FixedPlacement}
	for i, name := range e.nodeNames() {
		server := serverAt(code, i)
		p.nodes = append(p.nodes, &node{
			Server: server,
			name:   name,
			pop:    p,
			cache:  e.memory.NewCache(),
			addr:   netip.AddrFrom4([4]byte{167, 82, byte(len(e.pops)), byte(i + 1)}), // one of Fastly's ranges
			hop:    serviceHash() + "!" + code + "!" + server.Identity,
			seed:   xxHash64.Checksum([]byte(server.Identity), 0),
		})
	}
	e.pops[code] = p
	return p
}

// serverAt names a POP's ith node.
func serverAt(code string, i int) vm.Server {
	hostname := fmt.Sprintf("cache-%s%d", strings.ToLower(code), 1001+i)
	return vm.Server{POP: code, Hostname: hostname, Identity: hostname + "-" + code}
}

func (e *Edge) nodeNames() []string {
	if e.config.FixedPlacement {
		return []string{"1", "2", "3", "primary", "secondary"}
	}
	names := make([]string, e.config.Nodes)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

// anyNode returns the node that a request to p lands on when nothing steers it.
func (e *Edge) anyNode(p *pop) *node {
	if p.fixed {
		return p.nodes[0]
	}
	return p.nodes[e.config.Rand.IntN(len(p.nodes))]
}

// nodeOfConnection returns the node of p at which a client's connection ends. Like
// a load balancer it goes by the client's address and port, so each connection
// keeps its node, and a new one lands at random.
func (e *Edge) nodeOfConnection(p *pop, client netip.AddrPort) *node {
	if p.fixed || client.Port() == 0 {
		return e.anyNode(p)
	}
	addr := client.Addr().As16()
	return p.nodes[xxHash64.Checksum(addr[:], uint64(client.Port()))%uint64(len(p.nodes))]
}

func (p *pop) node(name string) *node {
	for _, n := range p.nodes {
		if n.name == name {
			return n
		}
	}
	return nil
}

// owners returns the two nodes that rank highest for a key, by rendezvous
// hashing. The POP must have two.
func (p *pop) owners(key cache.Key) (primary, secondary *node) {
	if p.fixed {
		return p.node("primary"), p.node("secondary")
	}
	text := binary.LittleEndian.AppendUint64(key.Digest[:], uint64(key.Block))
	var best, second uint64
	for _, n := range p.nodes {
		switch score := xxHash64.Checksum(text, n.seed); {
		case primary == nil || score > best:
			primary, best, secondary, second = n, score, primary, best
		case secondary == nil || score > second:
			secondary, second = n, score
		}
	}
	return primary, secondary
}

// A Holding is what one node has in its cache.
type Holding struct {
	POP, Node string
	Items     []cache.Item
}

// Objects returns every node's cache, by POP and node, with the items by URL.
func (e *Edge) Objects() []Holding {
	e.mu.Lock()
	defer e.mu.Unlock()
	var holdings []Holding
	for _, code := range slices.Sorted(maps.Keys(e.pops)) {
		for _, n := range e.pops[code].nodes {
			items := n.cache.Items()
			slices.SortFunc(items, func(a, b cache.Item) int {
				return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.URL, b.URL),
					cmp.Compare(a.Key.Block, b.Key.Block), a.Fetched.Compare(b.Fetched))
			})
			holdings = append(holdings, Holding{code, n.name, items})
		}
	}
	return holdings
}

// CacheBytes returns how much memory the caches hold, and their bound.
func (e *Edge) CacheBytes() (used, limit int64) { return e.memory.Used(), e.config.CacheBytes }

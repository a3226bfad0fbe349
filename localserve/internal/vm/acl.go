package vm

import (
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/vcl/vcl/parse/project"
)

// An acl is an access control list that can be replaced while requests read it.
type acl struct {
	name     string
	declared []project.ACLEntry
	networks atomic.Pointer[networks]
}

type networks struct {
	entries  []project.ACLEntry
	admitted map[netip.Prefix]bool
	// lengths holds the mask lengths in use, longest first.
	lengths []int
}

// newACL keeps the edits of an earlier deploy, unless the declaration has changed too.
func newACL(name string, declared []project.ACLEntry, earlier *acl) *acl {
	a := &acl{name: name, declared: declared}
	if earlier != nil && slices.Equal(earlier.declared, declared) {
		a.networks.Store(earlier.networks.Load())
	} else {
		a.replace(declared)
	}
	return a
}

func (a *acl) replace(entries []project.ACLEntry) {
	n := &networks{entries: entries, admitted: make(map[netip.Prefix]bool, len(entries))}
	for _, e := range entries {
		n.admitted[e.Prefix.Masked()] = !e.Negated
		if !slices.Contains(n.lengths, e.Prefix.Bits()) {
			n.lengths = append(n.lengths, e.Prefix.Bits())
		}
	}
	slices.Sort(n.lengths)
	slices.Reverse(n.lengths)
	a.networks.Store(n)
}

// admits lets the longest network that holds addr decide.
func (a *acl) admits(addr netip.Addr) bool {
	if a == nil || !addr.IsValid() {
		return false
	}
	n := a.networks.Load()
	for _, length := range n.lengths {
		if length > addr.BitLen() {
			continue
		}
		if admitted, listed := n.admitted[netip.PrefixFrom(addr, length).Masked()]; listed {
			return admitted
		}
	}
	return false
}

func (a *acl) stringForm() String {
	if a == nil {
		return String{}
	}
	return text(a.name)
}

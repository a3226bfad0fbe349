package admin

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strconv"

	"github.com/vcl/vcl/parse/project"
)

// An entry is a line of an ACL, with what only the API knows about it.
type entry struct {
	id, comment string
	ip          netip.Addr
	subnet      *int
	negated     bool
	times       times
}

type entryRecord struct {
	ID        string          `json:"id"`
	ACLID     string          `json:"acl_id"`
	ServiceID string          `json:"service_id"`
	IP        netip.Addr      `json:"ip"`
	Subnet    *int            `json:"subnet"`
	Negated   json.RawMessage `json:"negated"`
	Comment   string          `json:"comment"`
	times
}

func (e entry) network() netip.Prefix {
	return netip.PrefixFrom(e.ip, *cmp.Or(e.subnet, new(e.ip.BitLen()))).Masked()
}

// record spells negated as Fastly does: a string when read, a number when written.
func (e entry) record(r *http.Request) entryRecord {
	negated := "0"
	if e.negated {
		negated = "1"
	}
	if r.Method == http.MethodGet {
		negated = strconv.Quote(negated)
	}
	return entryRecord{
		e.id, r.PathValue("name"), r.PathValue("service"), e.ip, e.subnet, []byte(negated), e.comment, e.times,
	}
}

func (a *api) newEntry(t times) entry {
	a.lastID++
	return entry{id: fmt.Sprintf("entry%017d", a.lastID), times: t} // as long as Fastly's
}

// loadACL returns a copy of an ACL's entries. A reload may have changed them,
// so the store has the last word, and an entry is recognised by its network.
func (a *api) loadACL(name string) ([]entry, error) {
	lines, err := a.store.ACL(name)
	if err != nil {
		return nil, err
	}
	known := map[netip.Prefix]entry{}
	for _, e := range a.entries[name] {
		known[e.network()] = e
	}
	entries := make([]entry, len(lines))
	for i, line := range lines {
		e, ok := known[line.Prefix.Masked()]
		if !ok {
			e = a.newEntry(timesAt(a.started))
			if e.ip = line.Prefix.Addr(); !line.Prefix.IsSingleIP() {
				e.subnet = new(line.Prefix.Bits())
			}
		}
		e.negated = line.Negated
		entries[i] = e
	}
	a.entries[name] = entries
	return slices.Clone(entries), nil
}

func (a *api) listEntries(r *http.Request) (any, error) {
	entries, err := a.loadACL(r.PathValue("name"))
	if err != nil {
		return nil, err
	}
	records := make([]entryRecord, len(entries))
	for i, e := range entries {
		records[i] = e.record(r)
	}
	return paginate(r, records, orders[entryRecord]{
		"id":         by(func(e entryRecord) string { return e.ID }),
		"ip":         func(a, b entryRecord) int { return a.IP.Compare(b.IP) },
		"subnet":     by(func(e entryRecord) int { return *cmp.Or(e.Subnet, new(e.IP.BitLen())) }),
		"negated":    by(func(e entryRecord) string { return string(e.Negated) }),
		"comment":    by(func(e entryRecord) string { return e.Comment }),
		"updated_at": by(func(e entryRecord) timestamp { return e.Updated }),
	})
}

func (a *api) getEntry(r *http.Request) (any, error) {
	entries, err := a.loadACL(r.PathValue("name"))
	if err != nil {
		return nil, err
	}
	i, err := indexOfEntry(entries, r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	return entries[i].record(r), nil
}

func indexOfEntry(entries []entry, id string) (int, error) {
	i := slices.IndexFunc(entries, func(e entry) bool { return e.id == id })
	if i < 0 {
		return 0, notFound("the ACL has no entry %q", id)
	}
	return i, nil
}

type entryWrite struct {
	op     operation
	id     string
	fields fields
}

func (a *api) writeEntry(op operation) endpoint {
	return func(r *http.Request) (any, error) {
		f, err := readFields(r)
		if err != nil {
			return nil, err
		}
		written, err := a.editACL(r.PathValue("name"), entryWrite{op, r.PathValue("id"), f})
		return written.record(r), err
	}
}

func (a *api) deleteEntry(r *http.Request) (any, error) {
	_, err := a.editACL(r.PathValue("name"), entryWrite{op: remove, id: r.PathValue("id")})
	return done, err
}

func (a *api) batchEntries(r *http.Request) (any, error) {
	batch, err := readBatch(r, "entries")
	if err != nil {
		return nil, err
	}
	writes := make([]entryWrite, len(batch))
	for i, f := range batch {
		writes[i] = entryWrite{operation(f["op"].text), f["id"].text, f}
	}
	_, err = a.editACL(r.PathValue("name"), writes...)
	return done, err
}

// editACL makes all of the writes or none, and returns the last entry written.
func (a *api) editACL(name string, writes ...entryWrite) (last entry, err error) {
	entries, err := a.loadACL(name)
	if err != nil {
		return entry{}, err
	}
	for _, write := range writes {
		if entries, last, err = a.applyToACL(entries, write); err != nil {
			return entry{}, err
		}
	}
	lines := make([]project.ACLEntry, len(entries))
	for i, e := range entries {
		lines[i] = project.ACLEntry{Prefix: e.network(), Negated: e.negated}
	}
	if err := a.store.SetACL(name, lines); err != nil {
		return entry{}, err
	}
	a.entries[name] = entries
	return last, nil
}

func (a *api) applyToACL(entries []entry, w entryWrite) ([]entry, entry, error) {
	switch w.op {
	case create:
		entries = append(entries, a.newEntry(timesAt(a.now())))
		w.id = entries[len(entries)-1].id
	case update, remove:
	default:
		return nil, entry{}, badRequest("op must be create, update or delete, not %q", w.op)
	}
	i, err := indexOfEntry(entries, w.id)
	if err != nil {
		return nil, entry{}, err
	}
	if w.op == remove {
		return slices.Delete(entries, i, i+1), entry{}, nil
	}
	e := &entries[i]
	if err := e.set(w.fields); err != nil {
		return nil, entry{}, err
	}
	network := e.network()
	if slices.ContainsFunc(entries, func(other entry) bool { return other.id != e.id && other.network() == network }) {
		return nil, entry{}, duplicate("the ACL already has an entry for %s", network)
	}
	e.times.Updated = stamp(a.now())
	return entries, *e, nil
}

// set changes only what the fields name.
func (e *entry) set(f fields) (err error) {
	if ip := f["ip"]; ip.given || !e.ip.IsValid() {
		if e.ip, err = netip.ParseAddr(ip.text); err != nil || e.ip.Zone() != "" {
			return badRequest("ip must be an address such as 192.0.2.0, not %q", ip.text)
		}
	}
	if subnet := f["subnet"]; subnet.text != "" {
		bits, err := strconv.Atoi(subnet.text)
		if err != nil {
			return badRequest("subnet must be a number of bits, not %q", subnet.text)
		}
		e.subnet = &bits
	} else if subnet.given {
		e.subnet = nil
	}
	if !e.network().IsValid() {
		return badRequest("the subnet of %s must be from 0 to %d", e.ip, e.ip.BitLen())
	}
	if negated := f["negated"]; negated.text != "" {
		if e.negated, err = strconv.ParseBool(negated.text); err != nil {
			return badRequest("negated must be 0 or 1, not %q", negated.text)
		}
	}
	if comment := f["comment"]; comment.given {
		e.comment = comment.text
	}
	return nil
}

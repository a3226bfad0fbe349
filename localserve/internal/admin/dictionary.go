package admin

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"unicode/utf8"

	"github.com/vcl/vcl/parse/builtin"
)

type itemName struct{ dictionary, key string }

type itemRecord struct {
	DictionaryID string `json:"dictionary_id"`
	ServiceID    string `json:"service_id"`
	Key          string `json:"item_key"`
	Value        string `json:"item_value"`
	*times
}

type itemWrite struct {
	op         operation
	key, value string
}

func (a *api) item(r *http.Request, key, value string) itemRecord {
	name := r.PathValue("name")
	t := cmp.Or(a.itemTimes[itemName{name, key}], timesAt(a.started))
	return itemRecord{name, r.PathValue("service"), key, value, &t}
}

// items returns a dictionary's items in the order of their keys.
func (a *api) items(r *http.Request) ([]itemRecord, error) {
	items, err := a.store.Items(r.PathValue("name"))
	records := make([]itemRecord, 0, len(items))
	for _, key := range slices.Sorted(maps.Keys(items)) {
		records = append(records, a.item(r, key, items[key]))
	}
	return records, err
}

func (a *api) listItems(r *http.Request) (any, error) {
	records, err := a.items(r)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(records, by(func(i itemRecord) int { return i.serial }))
	return paginate(r, records, orders[itemRecord]{
		"item_key":   by(func(i itemRecord) string { return i.Key }),
		"item_value": by(func(i itemRecord) string { return i.Value }),
		"updated_at": by(func(i itemRecord) timestamp { return i.Updated }),
	})
}

func (a *api) dictionaryInfo(r *http.Request) (any, error) {
	records, err := a.items(r)
	digest, updated := sha256.New(), stamp(a.started)
	for _, item := range records {
		fmt.Fprintf(digest, "%q%q", item.Key, item.Value)
		updated = max(updated, item.Updated)
	}
	return struct {
		Count   int       `json:"item_count"`
		Digest  string    `json:"digest"`
		Updated timestamp `json:"last_updated"`
	}{len(records), fmt.Sprintf("%x", digest.Sum(nil)), updated}, err
}

func (a *api) getItem(r *http.Request) (any, error) {
	items, err := a.store.Items(r.PathValue("name"))
	if err != nil {
		return nil, err
	}
	key := r.PathValue("key")
	value, ok := items[key]
	if !ok {
		return nil, noSuchItem(key)
	}
	return a.item(r, key, value), nil
}

func noSuchItem(key string) error { return notFound("the dictionary has no item %q", key) }

func (a *api) writeItem(op operation) endpoint {
	return func(r *http.Request) (any, error) {
		f, err := readFields(r)
		if err != nil {
			return nil, err
		}
		write := itemWrite{op, cmp.Or(r.PathValue("key"), f["item_key"].text), f["item_value"].text}
		if err := a.editDictionary(r.PathValue("name"), write); err != nil {
			return nil, err
		}
		record := a.item(r, write.key, write.value)
		if op == upsert {
			record.times = nil
		}
		return record, nil
	}
}

func (a *api) deleteItem(r *http.Request) (any, error) {
	return done, a.editDictionary(r.PathValue("name"), itemWrite{op: remove, key: r.PathValue("key")})
}

func (a *api) batchItems(r *http.Request) (any, error) {
	batch, err := readBatch(r, "items")
	if err != nil {
		return nil, err
	}
	writes := make([]itemWrite, len(batch))
	for i, f := range batch {
		writes[i] = itemWrite{operation(f["op"].text), f["item_key"].text, f["item_value"].text}
	}
	return done, a.editDictionary(r.PathValue("name"), writes...)
}

// editDictionary tries the writes on a copy, so that it makes all or none.
func (a *api) editDictionary(name string, writes ...itemWrite) error {
	before, err := a.store.Items(name)
	if err != nil {
		return err
	}
	after := map[string]string{}
	maps.Copy(after, before)
	for _, write := range writes {
		if err := write.apply(after); err != nil {
			return err
		}
	}
	if len(after) > max(len(before), builtin.MaxDictionaryItems) {
		return badRequest("a dictionary holds at most %d items", builtin.MaxDictionaryItems)
	}
	// Deletions go first, to make room.
	for key := range before {
		if _, kept := after[key]; !kept {
			err = cmp.Or(err, a.store.DeleteItem(name, key))
			delete(a.itemTimes, itemName{name, key})
		}
	}
	for _, write := range writes {
		if value, kept := after[write.key]; kept {
			err = cmp.Or(err, a.store.SetItem(name, write.key, value))
			_, existed := before[write.key]
			a.touch(itemName{name, write.key}, existed)
		}
	}
	return err
}

func (a *api) touch(name itemName, existed bool) {
	t := timesAt(a.now())
	if before := a.itemTimes[name]; existed {
		t.Created, t.serial = cmp.Or(before.Created, stamp(a.started)), before.serial
	} else {
		a.lastID++
		t.serial = a.lastID
	}
	a.itemTimes[name] = t
}

func (w itemWrite) apply(items map[string]string) error {
	_, exists := items[w.key]
	switch {
	case !slices.Contains([]operation{create, update, upsert, remove}, w.op):
		return badRequest("op must be create, update, upsert or delete, not %q", w.op)
	case w.key == "" || utf8.RuneCountInString(w.key) > builtin.MaxDictionaryKey:
		return badRequest("item_key must have from 1 to %d characters", builtin.MaxDictionaryKey)
	case utf8.RuneCountInString(w.value) > builtin.MaxDictionaryValue:
		return badRequest("item_value may have at most %d characters", builtin.MaxDictionaryValue)
	case exists && w.op == create:
		return duplicate("the dictionary already has an item %q", w.key)
	case !exists && w.op == update, !exists && w.op == remove:
		return noSuchItem(w.key)
	case w.op == remove:
		delete(items, w.key)
	default:
		items[w.key] = w.value
	}
	return nil
}

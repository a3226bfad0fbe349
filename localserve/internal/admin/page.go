package admin

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// A page is part of a list, with the links to its neighbours.
type page struct {
	records any
	links   []string
}

// orders holds the fields by which a list can be sorted, besides its creation.
type orders[T any] map[string]func(a, b T) int

func by[T any, F cmp.Ordered](field func(T) F) func(a, b T) int {
	return func(a, b T) int { return cmp.Compare(field(a), field(b)) }
}

// paginate takes records in the order of their creation.
func paginate[T any](r *http.Request, records []T, others orders[T]) (page, error) {
	query := r.URL.Query()
	switch field := query.Get("sort"); {
	case field == "", field == "created", field == "created_at":
	case others[field] != nil:
		slices.SortStableFunc(records, others[field])
	case others[field+"_at"] != nil:
		slices.SortStableFunc(records, others[field+"_at"])
	default:
		known := strings.Join(slices.Sorted(maps.Keys(others)), ", ")
		return page{}, badRequest("sort must be created or one of %s, not %q", known, field)
	}
	number, err1 := positive(query, "page", 1)
	size, err2 := positive(query, "per_page", 100)
	if err := errors.Join(err1, err2); err != nil {
		return page{}, err
	}
	if query.Get("direction") == "descend" {
		slices.Reverse(records)
	}
	last := (len(records)-1)/size + 1
	if number > last || len(records) == 0 {
		return page{records: []T{}}, nil
	}
	link := func(number int, rel string) string {
		query.Set("page", strconv.Itoa(number))
		return fmt.Sprintf("<http://%s%s?%s>; rel=%q", r.Host, r.URL.EscapedPath(), query.Encode(), rel)
	}
	records = records[(number-1)*size:]
	p := page{records: records[:min(size, len(records))]}
	if number < last {
		p.links = []string{link(number+1, "next") + ", " + link(last, "last")}
	}
	return p, nil
}

func positive(query url.Values, name string, otherwise int) (int, error) {
	if !query.Has(name) {
		return otherwise, nil
	}
	n, err := strconv.Atoi(query.Get(name))
	if err != nil || n < 1 {
		return 0, badRequest("%s must be a number from 1", name)
	}
	return n, nil
}

package pull

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// firstPage asks for a list that the API gives in pages.
func firstPage() url.Values { return url.Values{"page": {"1"}, "per_page": {strconv.Itoa(perPage)}} }

// getList returns the items of all the pages of a list. Some routes link to
// their next page, some only number them, and some ignore the page asked for.
func getList[T any](ctx context.Context, c *Client, p path, query url.Values) ([]T, error) {
	var all []T
	var previous []byte
	asked := map[string]bool{}
	for wasLinked := true; ; {
		if asked[query.Encode()] || len(asked) == maxPages {
			return nil, fmt.Errorf("GET %s: its pages do not end", p)
		}
		asked[query.Encode()] = true
		body, header, err := c.get(ctx, p, query.Encode())
		if err != nil {
			return nil, err
		}
		items, err := decode[[]T](p, body)
		if err != nil || !wasLinked && bytes.Equal(body, previous) { // the list has no pages after all
			return all, err
		}
		all, previous = append(all, items...), body
		page, _ := strconv.Atoi(query.Get("page"))
		if next := nextQuery(header); next != nil {
			query, wasLinked = next, true
		} else if page > 0 && len(items) == perPage && header.Get("Link") == "" {
			query.Set("page", strconv.Itoa(page+1)) // a full page may not be the last
			wasLinked = false
		} else {
			return all, nil
		}
	}
}

// nextQuery returns the query of the link to the next page, or nil. The link's
// host and path are never used, so no link can lead the token elsewhere.
func nextQuery(header http.Header) url.Values {
	for link := range strings.SplitSeq(strings.Join(header.Values("Link"), ","), "<") {
		target, parameters, _ := strings.Cut(link, ">")
		if strings.Contains(strings.NewReplacer(`"`, "", " ", "").Replace(strings.ToLower(parameters)), "rel=next") {
			_, query, _ := strings.Cut(target, "?")
			values, _ := url.ParseQuery(query) // what cannot be read asks for a page again, which is an error
			return values
		}
	}
	return nil
}

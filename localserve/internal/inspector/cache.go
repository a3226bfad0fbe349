package inspector

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/internal/cache"
	"github.com/vcl/vcl/parse/diag"
)

// maxObjects is how many of each node's objects are listed.
const maxObjects = 200

type caches struct {
	Used  int64  `json:"used"`
	Limit int64  `json:"limit"`
	Nodes []node `json:"nodes"`
}

type node struct {
	Name    string   `json:"name"`
	Count   int      `json:"count"`
	Objects []object `json:"objects"`
}

type object struct {
	URL           string `json:"url"`
	Key           string `json:"key"`
	Variant       string `json:"variant"`
	SurrogateKeys string `json:"surrogateKeys"`
	Status        int    `json:"status"`
	Condition     string `json:"condition"`
	// The lifetimes are in seconds. TTL is what is left, and negative once stale.
	TTL                  float64 `json:"ttl"`
	StaleWhileRevalidate float64 `json:"staleWhileRevalidate"`
	StaleIfError         float64 `json:"staleIfError"`
	Hits                 int64   `json:"hits"`
	Bytes                int     `json:"bytes"`
}

func (in *Inspector) cache(*http.Request) (all caches, _ error) {
	all.Used, all.Limit = in.Edge.CacheBytes()
	now := in.Now()
	for _, holding := range in.Edge.Objects() {
		n := node{Name: holding.POP + " node " + holding.Node, Count: len(holding.Items), Objects: []object{}}
		for _, item := range holding.Items[:min(n.Count, maxObjects)] {
			n.Objects = append(n.Objects, in.describe(item, now))
		}
		all.Nodes = append(all.Nodes, n)
	}
	return all, nil
}

func (in *Inspector) describe(item cache.Item, now time.Time) object {
	o := object{
		URL: diag.Printable(item.Host + item.URL), Key: strings.ToUpper(hex.EncodeToString(item.Key.Digest[:])),
		SurrogateKeys: diag.Printable(strings.Join(item.SurrogateKeys, " ")), Status: item.Status, Hits: item.Hits,
		TTL: item.Expires.Sub(now).Seconds(), StaleWhileRevalidate: item.StaleWhileRevalidate.Seconds(),
		StaleIfError: item.StaleIfError.Seconds(),
	}
	var varied []string
	if item.Key.Block > 0 {
		varied = append(varied, fmt.Sprint("block ", item.Key.Block))
	}
	for _, v := range item.Variant {
		varied = append(varied, v.Name.String()+": "+v.Value)
	}
	o.Variant = diag.Printable(strings.Join(varied, "; "))
	if !item.IsMarker() {
		o.Bytes = item.Body.Size()
	}
	switch {
	case item.Generation != in.Edge.Generation():
		o.Condition = "old generation"
	case !item.Fresh(now):
		o.Condition = "stale"
	case item.IsMarker():
		o.Condition = "hit-for-pass"
	default:
		o.Condition = "fresh"
	}
	return o
}

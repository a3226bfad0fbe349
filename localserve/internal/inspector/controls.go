package inspector

import (
	"errors"
	"fmt"
	"time"

	"github.com/vcl/vcl/localserve/internal/edge"
	"github.com/vcl/vcl/localserve/internal/wire"
)

const maxAdvance = 366 * 24 * time.Hour

type purgeCommand struct {
	Kind, Target string
	Soft         bool
}

func (in *Inspector) purge(c purgeCommand) (string, error) {
	switch {
	case c.Kind == "all":
		in.Edge.PurgeAll()
		return "purged everything", nil
	case c.Kind == "key" && c.Target != "":
		in.Edge.PurgeKey(c.Target, c.Soft)
		return "purged the key " + c.Target, nil
	case c.Kind != "url":
		return "", errors.New("name a surrogate key, a URL or all")
	}
	scheme, target := wire.CutScheme(c.Target)
	host, path := wire.CutHost(target)
	if host == "" {
		return "", errors.New("a URL needs its host, as in 127.0.0.1:6081/news")
	}
	_, err := in.Edge.PurgeURL(host, path, scheme != wire.HTTP, c.Soft)
	return "purged " + c.Target, err
}

func (in *Inspector) advance(c struct{ By string }) (string, error) {
	by, err := time.ParseDuration(c.By)
	if err != nil || by <= 0 || by > maxAdvance {
		return "", fmt.Errorf("%q is not a duration of up to a year, such as 90s or 24h", c.By)
	}
	in.Advance(by)
	return "moved the clock on by " + by.String(), nil
}

func (in *Inspector) health(c struct {
	Name string
	Down bool
}) (string, error) {
	if c.Down {
		return "marked " + c.Name + " down", in.Edge.SetHealth(c.Name, edge.Down)
	}
	return "left " + c.Name + " to its health check", in.Edge.SetHealth(c.Name, edge.Probed)
}

type backend struct {
	Name    string `json:"name"`
	Address string `json:"address"`
	Healthy bool   `json:"healthy"`
	Down    bool   `json:"down"` // by a control
}

func (in *Inspector) backends() []backend {
	all := []backend{}
	for _, b := range in.Edge.Backends() {
		if b.Shield {
			b.Address = "shield POP"
		}
		all = append(all, backend{b.Name, b.Address, b.Healthy, b.Forced == edge.Down})
	}
	return all
}

package rig

import (
	"net/http"
	"net/http/cookiejar"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/testrunner/internal/memconn"
)

// A Jar keeps cookies between requests, as a browser does. A nil Jar keeps none.
//
// Package cookiejar knows the rules for domains, paths and Secure, but it reads
// the real clock and refuses values that browsers take. So it is given each
// cookie without an expiry, and with a place in cookies for its value.
type Jar struct {
	now     func() time.Time
	index   *cookiejar.Jar
	cookies []cookie
}

type cookie struct {
	pair    string
	expires time.Time // or zero
}

// NewJar returns an empty jar whose cookies expire by the rig's clock.
func (r *Rig) NewJar() *Jar {
	index, _ := cookiejar.New(nil) // it never fails
	return &Jar{now: r.World.Now, index: index}
}

func (j *Jar) store(response message.Header, from URL) {
	if j == nil {
		return
	}
	for _, set := range memconn.SetCookies(response) {
		c, err := http.ParseSetCookie("c=" + strconv.Itoa(len(j.cookies)) + ";" + set.Attributes)
		if err != nil {
			continue // as a browser does
		}
		expires := c.Expires
		if c.MaxAge != 0 {
			const longest = 400 * 24 * 60 * 60 // seconds, to which browsers cut it
			expires = j.now().Add(time.Duration(min(c.MaxAge, longest)) * time.Second)
		}
		j.cookies = append(j.cookies, cookie{set.Name + "=" + set.Value, expires})
		c.Name, c.MaxAge, c.Expires = set.Name, 0, time.Time{}
		j.index.SetCookies(from.parsed(), []*http.Cookie{c})
	}
}

// addTo puts the cookies for a URL after any that the request has.
func (j *Jar) addTo(request *message.Header, to URL) {
	if j == nil {
		return
	}
	var pairs []string
	for _, match := range j.index.Cookies(to.parsed()) {
		at, _ := strconv.Atoi(match.Value) // store wrote it
		if c := j.cookies[at]; c.expires.IsZero() || c.expires.After(j.now()) {
			pairs = append(pairs, c.pair)
		}
	}
	if len(pairs) == 0 {
		return
	}
	name := message.NewName("Cookie")
	if own, given := request.Lookup(name); given {
		pairs = append([]string{own}, pairs...)
	}
	request.Set(name, strings.Join(pairs, "; "))
}

// Package agent says what kind of client sent a User-Agent, in the terms of
// Fastly's client.browser, client.class, client.os and client.platform variables.
package agent

import (
	"strings"
	"sync"

	"github.com/medama-io/go-useragent"
)

// An Agent is what a User-Agent tells. What it does not tell is empty.
type Agent struct {
	Browser, BrowserVersion string
	OS, OSVersion           string
	Vendor, Model           string
	Device                  Device
	// Bot is a robot's name.
	Bot string
}

// A Device is a kind of hardware, by Fastly's name for it.
type Device string

// The devices.
const (
	Desktop     Device = "Desktop"
	Phone       Device = "Mobile Phone"
	Tablet      Device = "Tablet"
	TV          Device = "TV"
	Console     Device = "Games Console"
	MediaPlayer Device = "Media Player"
	EReader     Device = "eReader"
)

// The parser takes tens of milliseconds to build, and few services need it.
var parser = sync.OnceValue(useragent.NewParser)

// maxLength is far above any real User-Agent.
const maxLength = 1 << 10

// Parse reads a User-Agent.
func Parse(header string) *Agent {
	if header == "" {
		return &Agent{}
	}
	header = header[:min(len(header), maxLength)]
	if name := botName(header); name != "" {
		return &Agent{Bot: name}
	}
	parsed := parser().Parse(header)
	a := &Agent{
		Browser: string(parsed.Browser()), BrowserVersion: parsed.BrowserVersion(), OS: string(parsed.OS()),
		OSVersion: osVersion(header),
	}
	switch {
	case parsed.IsTV():
		a.Device = TV
	case parsed.IsTablet():
		a.Device = Tablet
	case parsed.IsMobile():
		a.Device = Phone
	case parsed.IsDesktop():
		a.Device = Desktop
	}
	for _, p := range products {
		if strings.Contains(header, p.mark) {
			a.Vendor, a.Model, a.Device = p.vendor, p.mark, p.device
			break
		}
	}
	return a
}

// products are those that name themselves.
var products = [...]struct {
	mark, vendor string
	device       Device
}{
	{"PlayStation", "Sony", Console},
	{"Xbox", "Microsoft", Console},
	{"Nintendo", "Nintendo", Console},
	{"Roku", "Roku", MediaPlayer},
	{"AppleTV", "Apple", MediaPlayer},
	{"CrKey", "Google", MediaPlayer},
	{"Kindle", "Amazon", EReader},
	{"iPad", "Apple", Tablet},
	{"iPod", "Apple", MediaPlayer},
	{"iPhone", "Apple", Phone},
	{"Macintosh", "Apple", Desktop},
}

// botName returns the word by which a robot owns up, such as Googlebot.
// The library knows no names, and takes any tool for a robot.
func botName(header string) string {
	for word := range strings.FieldsFuncSeq(header, func(r rune) bool { return strings.ContainsRune(" ;(),", r) }) {
		name, _, _ := strings.Cut(word, "/")
		lower := strings.ToLower(name)
		if lower == "cubot" || strings.HasPrefix(lower, "cubot_") || strings.ContainsAny(lower, ":@") {
			continue // a make of phone, and the robot's address
		}
		for _, mark := range [...]string{"bot", "spider", "crawler", "slurp", "externalhit"} {
			if strings.Contains(lower, mark) {
				return name
			}
		}
	}
	return ""
}

func osVersion(header string) string {
	for _, mark := range [...]string{"Android ", "iPhone OS ", "CPU OS ", "Mac OS X ", "Windows NT "} {
		if _, rest, ok := strings.Cut(header, mark); ok {
			version := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789._"))]
			return strings.ReplaceAll(version, "_", ".")
		}
	}
	return ""
}

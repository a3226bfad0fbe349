package rules

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var badArgument = &Rule{
	Name:     "bad-argument",
	Severity: diag.Warning,
	Summary:  "a literal is outside the range or the format that Fastly documents",
	Doc: `A function that is given a bad value does not stop the request. It sets fastly.error at
most and returns a fallback, so a rate limit with a window of 30 never limits anyone.

| for | Fastly takes |
| --- | --- |
| ratelimit.* | a window of 1, 10 or 60; a limit from 10 to 70,000,000; a delta up to 100,000; a penalty from 1m to 1h |
| randombool, randomint | a chance between 0 and 1; the lower bound first |
| std.strtol, std.itoa, std.strtof | a base from 2 to 36; 10 or 16 for a FLOAT |
| http_status_matches | whole statuses with commas between, and no ranges |
| accept.*_lookup | choices with colons between |
| querystring.filter | names joined by querystring.filtersep() |
| header.get, header.set, header.unset | a name without "req.http." |
| std.prefixof, std.suffixof | the subject first, and then what to look for |
| time.units, time.runits | "s", "ms", "us" or "ns" |
| crypto.* | a key and an IV in hex, of the cipher's sizes |
| a status | three digits |
| bereq.first_byte_timeout | up to 600s |

    if (ratelimit.check_rate(client.ip, hits, 1, 10, 100, banned, 5m)) {
      error 429;
    }

A rate limit below 10 works, less exactly, and is a note.`,
	run: func(p *pass) {
		for _, call := range p.funcCalls() {
			if len(call.Args) > 0 {
				arguments{p, call}.check()
			}
		}
		for _, name := range [...]string{"obj.status", "beresp.status", "resp.status"} {
			for _, write := range p.Lvalue(name).Writes {
				if status, ok := write.Value.(*check.IntegerLit); ok && write.Replaces() &&
					(status.Value < 100 || status.Value > 999) {
					p.reportf(status.Span(), "%d is no status: a status has three digits", status.Value).
						helpf("write one from 100 to 999")
				}
			}
		}
		for _, write := range p.Lvalue("bereq.first_byte_timeout").Writes {
			if timeout, ok := write.Value.(*check.RTimeLit); ok && timeout.Value > 10*time.Minute {
				p.reportf(timeout.Span(), "Fastly waits at most 600s for the first byte").helpf("write 600s or less")
			}
		}
	},
}

// arguments checks the literal arguments of one call.
type arguments struct {
	*pass
	call *check.FuncCall
}

func (a arguments) check() {
	switch name := a.call.Func.Name; name {
	case "ratelimit.check_rate":
		a.rate(2)
		a.penalty(6)
	case "ratelimit.check_rates":
		a.rate(2)
		a.rate(6)
		a.penalty(10)
	case "ratelimit.penaltybox_add":
		a.penalty(2)
	case "ratelimit.ratecounter_increment":
		a.between(2, "delta", 0, maxRateDelta)
	case "randombool", "randombool_seeded":
		a.chance()
	case "randomint", "randomint_seeded":
		a.ordered(0)
	case "fastly.hash":
		a.ordered(2)
	case "std.strtol":
		if base, _ := a.integer(1); base != 0 {
			a.between(1, "base", 2, 36)
		}
	case "std.itoa":
		a.between(1, "base", 2, 36)
	case "std.strtof":
		a.among(1, "base", "0, 10 or 16", 0, 10, 16)
	case "std.prefixof", "std.suffixof":
		a.subjectFirst()
	case "crypto.encrypt_hex", "crypto.decrypt_hex", "crypto.encrypt_base64", "crypto.decrypt_base64":
		a.cipher()
	default:
		a.formats(name)
	}
}

// formats checks the arguments that are texts with a syntax of their own.
func (a arguments) formats(function string) {
	switch function {
	case "http_status_matches":
		a.text(1, "takes whole statuses with commas between", `write them out, or compare the status with ">=" and "<"`,
			isStatusList)
	case "accept.language_lookup", "accept.language_filter_basic", "accept.charset_lookup", "accept.encoding_lookup",
		"accept.media_lookup":
		a.text(0, "takes choices with colons between", `write them as in "en:de:fr"`, func(list string) bool {
			return !strings.ContainsAny(list, ",| ")
		})
	case "querystring.filter", "querystring.filter_except":
		a.text(1, "takes this as one name", "join the names with querystring.filtersep()", func(names string) bool {
			return !strings.ContainsAny(names, ",& ")
		})
	case "querystring.get", "querystring.set", "querystring.add":
		a.text(1, "takes a parameter's bare name", `leave out the "?", "&" or "="`, func(name string) bool {
			return !strings.ContainsAny(name, "?&=")
		})
	case "header.get", "header.set", "header.unset":
		a.text(1, "takes a header's bare name", `leave out the part up to ".http."`, func(name string) bool {
			return !strings.Contains(name, ".http.")
		})
	case "time.units", "time.runits":
		a.text(0, `takes "s", "ms", "us" or "ns"`, "write one of those", func(unit string) bool {
			return slices.Contains([]string{"s", "ms", "us", "ns"}, unit)
		})
	case "uuid.version3", "uuid.version5":
		a.text(0, "takes a UUID as its namespace", "use uuid.dns(), uuid.url() or a UUID of your own",
			func(id string) bool {
				return len(id) == 36 && isHex(strings.ReplaceAll(id, "-", ""))
			})
	}
}

const (
	maxRateDelta = 100_000
	minRateLimit = 10
	maxRateLimit = 70_000_000
)

func (a arguments) integer(index int) (value int64, isLiteral bool) {
	if index < len(a.call.Args) {
		if lit, ok := a.call.Args[index].(*check.IntegerLit); ok {
			return lit.Value, true
		}
	}
	return 0, false
}

func (a arguments) refuse(index int, what, help string) *finding {
	return a.reportf(a.call.Args[index].Span(), "%s %s", a.call.Func.Name, what).helpf("%s", help)
}

func (a arguments) text(index int, what, help string, fits func(string) bool) {
	if lit := textArgument(a.call, index); lit != nil && !fits(lit.Value) {
		a.refuse(index, what, help)
	}
}

func (a arguments) between(index int, name string, least, most int64) {
	if value, ok := a.integer(index); ok && (value < least || value > most) {
		a.refuse(index, fmt.Sprintf("takes a %s from %d to %d", name, least, most), "write a value in that range")
	}
}

func (a arguments) among(index int, name, spelled string, allowed ...int64) {
	if value, ok := a.integer(index); ok && !slices.Contains(allowed, value) {
		a.refuse(index, fmt.Sprintf("takes a %s of %s", name, spelled), "write one of those")
	}
}

// rate checks a delta, and the window and the limit that follow it.
func (a arguments) rate(delta int) {
	a.between(delta, "delta", 0, maxRateDelta)
	a.among(delta+1, "window", "1, 10 or 60", 1, 10, 60)
	if limit, ok := a.integer(delta + 2); ok && limit > 0 && limit < minRateLimit {
		a.refuse(delta+2, "is not exact below 10 requests a second",
			"count each request several times, with a larger delta and limit").harmless()
	} else {
		a.between(delta+2, "limit", minRateLimit, maxRateLimit)
	}
}

func (a arguments) penalty(index int) {
	if index >= len(a.call.Args) {
		return
	}
	if ttl, ok := a.call.Args[index].(*check.RTimeLit); ok && (ttl.Value < time.Minute || ttl.Value > time.Hour) {
		a.refuse(index, "takes a penalty from 1m to 1h", "write a time in that range")
	}
}

// chance allows 0 in 100 and 100 in 100, which switch an experiment off and on.
func (a arguments) chance() {
	numerator, isLiteral := a.integer(0)
	if denominator, ok := a.integer(1); ok && (denominator <= 0 || isLiteral && numerator > denominator) {
		a.refuse(1, "takes a numerator, and then a denominator that is no smaller",
			"write (1, 100) for one time in a hundred")
	}
}

func (a arguments) ordered(index int) {
	from, isLiteral := a.integer(index)
	if to, ok := a.integer(index + 1); ok && isLiteral && from > to {
		a.refuse(index, "takes the lower bound first", "swap the two")
	}
}

func (a arguments) subjectFirst() {
	if len(a.call.Args) == 2 && textArgument(a.call, 0) != nil && textArgument(a.call, 1) == nil {
		a.refuse(0, "takes the subject first, so this looks for the variable in the literal", "swap the two")
	}
}

func (a arguments) cipher() {
	const cipherAt, modeAt, keyAt, ivAt = 0, 1, 3, 4
	if len(a.call.Args) <= ivAt {
		return
	}
	cipher, isWord := a.call.Args[cipherAt].(*check.Word)
	mode, ok := a.call.Args[modeAt].(*check.Word)
	if !ok || !isWord {
		return
	}
	bits, _ := strconv.Atoi(strings.TrimPrefix(cipher.Value, "aes"))
	hex := func(index int, name string, digits int) {
		a.text(index, fmt.Sprintf("takes %s of %d hex digits here", name, digits), "write it in hex, with no prefix",
			func(text string) bool {
				return len(text) == digits && isHex(text)
			})
	}
	hex(keyAt, "a key", bits/4)
	if mode.Value != "gcm" {
		hex(ivAt, "an IV", 32)
	}
}

func isHex(text string) bool { return strings.Trim(text, "0123456789abcdefABCDEF") == "" }

func isStatusList(list string) bool {
	for item := range strings.SplitSeq(strings.TrimPrefix(strings.TrimSpace(list), "!"), ",") {
		if item = strings.TrimSpace(item); item != "" && (len(item) != 3 || !isNumber(item)) {
			return false
		}
	}
	return true
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

package stdlib

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Unix is std.integer2time.
func Unix(seconds int64) time.Time { return time.Unix(seconds, 0).UTC() }

// ParseTime is std.time.
func ParseTime(s string, fallback time.Time) time.Time {
	s = strings.TrimSpace(s)
	whole, fraction, _ := strings.Cut(s, ".")
	if seconds, err := strconv.ParseInt(whole, 10, 64); err == nil && seconds >= 0 {
		if nanoseconds, err := strconv.ParseUint((fraction + "000000000")[:9], 10, 32); err == nil {
			return Unix(seconds).Add(time.Duration(nanoseconds))
		}
	}
	for _, layout := range [...]string{
		"Mon, _2 Jan 2006 15:04:05 GMT", "Monday, _2-Jan-06 15:04:05 GMT", time.ANSIC,
		"Mon, _2 Jan 06 15:04:05 GMT", "Mon, _2-Jan-2006 15:04:05 GMT", "Mon, _2 Jan 2006 15:04:05 -0700",
		"Mon, _2 Jan 2006 15:04:05 UTC", time.DateTime, "2006-01-02T15:04:05", time.RFC3339,
	} {
		if t, err := time.Parse(layout, s); err == nil {
			return t.UTC()
		}
	}
	return fallback
}

// HexToTime is time.hex_to_time. What cannot be read or divided gives the epoch.
func HexToTime(divisor int64, dividend string) (time.Time, error) {
	n, err := ParseInt(dividend, 16)
	if err != nil {
		return Unix(0), err
	}
	if divisor == 0 {
		return Unix(0), errDomain
	}
	return Unix(n / divisor).Add(time.Duration(float64(n%divisor) / float64(divisor) * float64(time.Second))), nil
}

// ElapsedRatio is time.interval_elapsed_ratio.
func ElapsedRatio(now, start, end time.Time) float64 {
	since := func(t time.Time) float64 {
		return float64(t.Unix()-start.Unix()) + float64(t.Nanosecond()-start.Nanosecond())/1e9
	}
	return since(now) / since(end)
}

// TimeUnits is time.units.
func TimeUnits(unit string, t time.Time) (string, error) {
	return inUnits(unit, "", t.Unix(), int64(t.Nanosecond()))
}

// DurationUnits is time.runits.
func DurationUnits(unit string, d time.Duration) (string, error) {
	seconds, nanoseconds := int64(d/time.Second), int64(d%time.Second)
	if d < 0 {
		return inUnits(unit, "-", -seconds, -nanoseconds)
	}
	return inUnits(unit, "", seconds, nanoseconds)
}

// inUnits always prints seconds: the unit chooses only how many decimals.
func inUnits(unit, sign string, seconds, nanoseconds int64) (string, error) {
	full := fmt.Sprintf("%s%d.%09d", sign, seconds, nanoseconds)
	switch unit {
	case "s":
		return full[:len(full)-10], nil
	case "ms":
		return full[:len(full)-6], nil
	case "us":
		return full[:len(full)-3], nil
	case "ns":
		return full, nil
	}
	return "", errInvalid
}

// ParseTimeDelta is parse_time_delta. It gives -1 for what it cannot read.
func ParseTimeDelta(s string) int64 {
	sign, s := cutSign(strings.TrimLeft(s, cSpace))
	digits, s := cutDigits(s, 10)
	scale := int64(1)
	switch Lower(s[:min(len(s), 1)]) {
	case "d":
		scale = 24 * 60 * 60
	case "h":
		scale = 60 * 60
	case "m":
		scale = 60
	}
	n, err := strconv.ParseInt(sign+digits, 10, 64)
	if err != nil || n < 0 || n > math.MaxInt64/scale {
		return -1
	}
	return n * scale
}

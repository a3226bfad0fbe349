package stdlib

import (
	"strconv"
	"strings"
	"time"
)

// Strftime is strftime, in the C locale and UTC, with glibc's flags - _ 0 and ^.
// An unknown conversion stands for itself.
func Strftime(format string, t time.Time) string {
	t = t.UTC()
	var out strings.Builder
	for {
		before, after, _ := strings.Cut(format, "%")
		rest := strings.TrimLeft(after, "-_0^EO")
		if rest == "" {
			return out.String() + format
		}
		flags := after[:len(after)-len(rest)]
		field, ok := numericField(rest[0], flags, t)
		if !ok {
			field, ok = textField(rest[0], t)
		}
		if !ok {
			field = "%" + flags + rest[:1]
		} else if strings.Contains(flags, "^") {
			field = Upper(field)
		}
		out.WriteString(before)
		out.WriteString(field)
		format = rest[1:]
	}
}

func numericField(conversion byte, flags string, t time.Time) (string, bool) {
	isoYear, isoWeek := t.ISOWeek()
	day, sinceMonday, hour12 := t.YearDay()-1, (int(t.Weekday())+6)%7, (t.Hour()+11)%12+1
	for _, f := range [...]struct {
		conversion   byte
		value, width int
		pad          string
	}{
		{'C', t.Year() / 100, 2, "0"}, {'Y', t.Year(), 1, "0"}, {'y', t.Year() % 100, 2, "0"},
		{'G', isoYear, 1, "0"}, {'g', isoYear % 100, 2, "0"}, {'V', isoWeek, 2, "0"},
		{'m', int(t.Month()), 2, "0"}, {'d', t.Day(), 2, "0"}, {'e', t.Day(), 2, " "}, {'j', day + 1, 3, "0"},
		{'U', (day + 7 - int(t.Weekday())) / 7, 2, "0"}, {'W', (day + 7 - sinceMonday) / 7, 2, "0"},
		{'u', sinceMonday + 1, 1, "0"}, {'w', int(t.Weekday()), 1, "0"},
		{'H', t.Hour(), 2, "0"}, {'k', t.Hour(), 2, " "}, {'I', hour12, 2, "0"}, {'l', hour12, 2, " "},
		{'M', t.Minute(), 2, "0"}, {'S', t.Second(), 2, "0"},
	} {
		if f.conversion == conversion {
			if i := strings.LastIndexAny(flags, "-_0"); i >= 0 {
				f.pad = [...]string{"", " ", "0"}[strings.IndexByte("-_0", flags[i])]
			}
			return Pad(strconv.Itoa(f.value), int64(f.width), f.pad), true
		}
	}
	return "", false
}

func textField(conversion byte, t time.Time) (string, bool) {
	if conversion == 's' {
		return strconv.FormatInt(t.Unix(), 10), true
	}
	for _, f := range [...]struct{ conversions, layout string }{
		{"a", "Mon"}, {"A", "Monday"}, {"bh", "Jan"}, {"B", "January"}, {"c", time.ANSIC},
		{"Dx", "01/02/06"}, {"F", time.DateOnly}, {"p", "PM"}, {"P", "pm"}, {"r", "03:04:05 PM"},
		{"R", "15:04"}, {"TX", time.TimeOnly}, {"z", "-0700"}, {"Z", "GMT"}, {"n", "\n"}, {"t", "\t"}, {"%", "%"},
	} {
		if strings.IndexByte(f.conversions, conversion) >= 0 {
			return t.Format(f.layout), true
		}
	}
	return "", false
}

package stdlib

import (
	"testing"
	"time"
)

// The expected texts are glibc's.
func TestStrftime(t *testing.T) {
	const format = "%a %A %b %B %c %C %d %D %e %F %g %G %h %H %I %j %k %l %m %M %p %P %r %R %s %S %T %u %U %V %w %W " +
		"%x %X %y %Y %z %% %-d %_m %0e %^a %Ey"
	for seconds, want := range map[int64]string{
		0: "Thu Thursday Jan January Thu Jan  1 00:00:00 1970 19 01 01/01/70  1 1970-01-01 70 1970 Jan 00 " +
			"12 001  0 12 01 00 AM am 12:00:00 AM 00:00 0 00 00:00:00 4 00 01 4 00 01/01/70 00:00:00 70 1970 +0000 % " +
			"1  1 01 THU 70",
		1609686245: "Sun Sunday Jan January Sun Jan  3 15:04:05 2021 20 03 01/03/21  3 2021-01-03 20 2020 Jan 15 03 " +
			"003 15  3 01 04 PM pm 03:04:05 PM 15:04 1609686245 05 15:04:05 7 01 53 0 00 01/03/21 15:04:05 21 2021 " +
			"+0000 % 3  1 03 SUN 21",
		1735560000: "Mon Monday Dec December Mon Dec 30 12:00:00 2024 20 30 12/30/24 30 2024-12-30 25 2025 Dec 12 12 " +
			"365 12 12 12 00 PM pm 12:00:00 PM 12:00 1735560000 00 12:00:00 1 52 01 1 53 12/30/24 12:00:00 24 2024 " +
			"+0000 % 30 12 30 MON 24",
	} {
		expect(t, want)(Strftime(format, Unix(seconds)))
	}
	expect(t, "%Q 100%")(Strftime("%Q 100%", Unix(0)))
}

func TestParseTime(t *testing.T) {
	// The first three are the forms of RFC 9110, 5.6.7.
	for _, s := range []string{
		"Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994",
		"1994-11-06 08:49:37", "1994-11-06T09:49:37+01:00", "784111777", "784111777.00",
	} {
		expect(t, "784111777")(ParseTime(s, Unix(1)).Unix())
	}
	for _, s := range []string{"", "soon", "12.x", "Sun, 31 Nov 1994 08:49:37 GMT"} {
		expect(t, "1")(ParseTime(s, Unix(1)).Unix())
	}
}

func TestTimeArithmetic(t *testing.T) {
	expect(t, "1970-01-01 00:00:16 +0000 UTC <nil>")(HexToTime(16, "100"))
	expect(t, "1970-01-01 00:00:00 +0000 UTC EDOM")(HexToTime(0, "100"))
	expect(t, "1.5")(ElapsedRatio(Unix(40), Unix(10), Unix(30)))
	expect(t, "7.001000 <nil>")(TimeUnits("us", Unix(7).Add(time.Millisecond)))
	expect(t, "-0.250 <nil>")(DurationUnits("ms", -time.Second/4))
	expect(t, " EINVAL")(DurationUnits("h", time.Hour))
	expect(t, "172800 300 7 -1 -1")(ParseTimeDelta("2D"), ParseTimeDelta("5m30s"), ParseTimeDelta("7"),
		ParseTimeDelta("-1s"), ParseTimeDelta("999999999999999999d"))
}

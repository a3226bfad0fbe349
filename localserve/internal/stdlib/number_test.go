package stdlib

import (
	"math"
	"testing"
)

func TestParseNumbersAsC(t *testing.T) {
	expect(t, "-31 <nil>")(ParseInt("\t-0X1fg", 0))
	expect(t, "0 <nil>")(ParseInt("0xg", 16))
	expect(t, "-9223372036854775808 ERANGE")(ParseInt("-99999999999999999999", 10))
	expect(t, "0 ERANGE")(ParseInt("1", 1))
	expect(t, "0.5 <nil>")(ParseFloat(" .5e+x", 10))
	expect(t, "-10.6875 <nil>")(ParseFloat("-0xA.B", 0))
	expect(t, "-Inf <nil>")(ParseFloat("-Infinity", 10))
	expect(t, "+Inf ERANGE")(ParseFloat("1e999", 10))
	expect(t, "0 EPARSENUM")(ParseFloat(".", 10))
}

func TestFormatNumbers(t *testing.T) {
	expect(t, " EINVAL")(FormatInt(1, 37))
	expect(t, "-8000000000000000 <nil>")(FormatIntWith(math.MinInt64, "0123456789abcdef"))
	expect(t, "a <nil>")(FormatIntWith(0, "ab"))
	expect(t, " EINVAL")(FormatIntWith(1, "a"))
	expect(t, "true false true")(StatusMatches(404, "200, 404"), StatusMatches(404, "!200,404"),
		StatusMatches(500, "!200"))
}

func TestMath(t *testing.T) {
	expect(t, "NaN EDOM")(Checked(math.Log)(-1))
	expect(t, "-Inf ERANGE")(Checked(math.Log)(0))
	expect(t, "NaN <nil>")(Checked(math.Log)(math.NaN()))
	expect(t, "3 -2 0")(RoundHalfUp(2.5), RoundHalfUp(-2.5), RoundHalfUp(0.49999999999999994))
	expect(t, "2 -3")(RoundHalfDown(2.5), RoundHalfDown(-2.5))
	expect(t, "true false false")(IsSubnormal(5e-324), IsSubnormal(0), IsNormal(5e-324))
}

func TestSeededNumbersCoverTheirRange(t *testing.T) {
	drawn, hashed := map[int64]bool{}, map[int64]bool{}
	for seed := range int64(100) {
		drawn[SeededInt(-1, 1, seed)], hashed[HashBetween("key", seed, 5, 7)] = true, true
		expect(t, "false true")(SeededBool(0, 3, seed), SeededBool(3, 3, seed))
	}
	expect(t, "map[-1:true 0:true 1:true] map[5:true 6:true 7:true]")(drawn, hashed)
}

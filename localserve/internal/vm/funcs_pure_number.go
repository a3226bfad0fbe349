package vm

import (
	"math"
	"time"

	"github.com/vcl/vcl/localserve/internal/stdlib"
)

func numberFunctions() []function {
	return []function{
		{"fastly.hash", pure4(stdlib.HashBetween)},
		{"http_status_matches", pure2(stdlib.StatusMatches)},
		{"randombool_seeded", pure3(stdlib.SeededBool)},
		{"randomint_seeded", pure3(stdlib.SeededInt)},
		{"std.atof", fallible1(func(s string) (float64, error) { return stdlib.ParseFloat(s, 10) })},
		{"std.atoi", pure1(stdlib.Atoi)},
		{"std.itoa", optional(textOrError2(stdlib.FormatInt), int64(10))},
		{"std.itoa_charset", textOrError2(stdlib.FormatIntWith)},
		{"std.strtof", fallible2(stdlib.ParseFloat)},
		{"std.strtol", fallible2(stdlib.ParseInt)},
	}
}

func mathFunctions() []function {
	checked := func(f func(float64) float64) binding { return fallible1(stdlib.Checked(f)) }
	return []function{
		{"math.acos", checked(math.Acos)},
		{"math.acosh", checked(math.Acosh)},
		{"math.asin", checked(math.Asin)},
		{"math.asinh", checked(math.Asinh)},
		{"math.atan", checked(math.Atan)},
		{"math.atanh", checked(math.Atanh)},
		{"math.cos", checked(math.Cos)},
		{"math.cosh", checked(math.Cosh)},
		{"math.exp", checked(math.Exp)},
		{"math.exp2", checked(math.Exp2)},
		{"math.log", checked(math.Log)},
		{"math.log10", checked(math.Log10)},
		{"math.log2", checked(math.Log2)},
		{"math.sin", checked(math.Sin)},
		{"math.sinh", checked(math.Sinh)},
		{"math.sqrt", checked(math.Sqrt)},
		{"math.tan", checked(math.Tan)},
		{"math.tanh", checked(math.Tanh)},
		{"math.atan2", pure2(math.Atan2)},
		{"math.ceil", pure1(math.Ceil)},
		{"math.floor", pure1(math.Floor)},
		{"math.round", pure1(math.Round)},
		{"math.roundeven", pure1(math.RoundToEven)},
		{"math.roundhalfdown", pure1(stdlib.RoundHalfDown)},
		{"math.roundhalfup", pure1(stdlib.RoundHalfUp)},
		{"math.trunc", pure1(math.Trunc)},
		{"math.is_finite", pure1(stdlib.IsFinite)},
		{"math.is_infinite", pure1(func(x float64) bool { return math.IsInf(x, 0) })},
		{"math.is_nan", pure1(math.IsNaN)},
		{"math.is_normal", pure1(stdlib.IsNormal)},
		{"math.is_subnormal", pure1(stdlib.IsSubnormal)},
	}
}

func timeFunctions() []function {
	return []function{
		{"parse_time_delta", pure1(stdlib.ParseTimeDelta)},
		{"std.integer2time", pure1(stdlib.Unix)},
		{"std.time", pure2(stdlib.ParseTime)},
		{"strftime", pure2(stdlib.Strftime)},
		{"time.add", pure2(time.Time.Add)},
		{"time.hex_to_time", fallible2(stdlib.HexToTime)},
		{"time.interval_elapsed_ratio", pure3(stdlib.ElapsedRatio)},
		{"time.is_after", pure2(time.Time.After)},
		{"time.runits", textOrError2(stdlib.DurationUnits)},
		{"time.sub", pure2(func(t time.Time, d time.Duration) time.Time { return t.Add(-d) })},
		{"time.units", textOrError2(stdlib.TimeUnits)},
	}
}
